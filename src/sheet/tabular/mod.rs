//! Reading a table's rows, in planshift's layout or a vendor's.

mod cells;
mod price;
mod subscription;
mod survey;
mod woocommerce;

pub(super) use cells::Cells;
pub(super) use price::read as price;
pub(super) use subscription::{join_items, read as subscription};
pub(super) use survey::Survey;
