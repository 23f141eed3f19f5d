//! What a row says, in the same terms whatever its layout.

mod entry;
mod price;
mod subscription;

pub(crate) use entry::{Entry, Note, Outcome};
pub(crate) use price::{Cost, PriceRow, TierRow};
pub(crate) use subscription::{Charge, DiscountRow, Ending, Item, SubscriptionRow};
