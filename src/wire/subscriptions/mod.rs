//! Subscriptions, new and as they stand.

mod discount;
mod signup;
mod subscription;

pub(crate) use discount::{NewDiscount, split};
pub(crate) use signup::{NewAddOn, NewSubscription};
pub(crate) use subscription::{Subscription, SubscriptionPatch};
