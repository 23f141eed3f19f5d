//! One cell's text as a value.

mod conventions;
pub(super) mod dates;
pub(crate) mod numbers;
pub(crate) mod periods;
pub(crate) mod text;
pub(super) mod words;

pub(super) use conventions::{Conventions, Orders};
pub(crate) use conventions::{DateOrder, DecimalMark, Units};
pub(crate) use words::Standing;
