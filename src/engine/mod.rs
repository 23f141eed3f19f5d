//! The proration engine: pure functions with no I/O, clock or async.
//!
//! [`Subscription::change_plan`] takes a subscription, the target plan, a request and the present instant. It
//! returns the record of what is owed and the subscription that results. A preview drops that subscription
//! and a commit keeps it, so the two cannot disagree.
//!
//! ```
//! use planshift::engine::*;
//!
//! let usd: Currency = "USD".parse()?;
//! let monthly = Interval::new(BillingPeriod::Monthly, 1)?;
//! let plan = |id: &str, amount: &str| -> Result<Plan, Refusal> {
//!     Plan::new(id.parse()?, id, vec![Price::new(monthly, Money::parse(amount, usd)?)])
//! };
//! let (basic, pro) = (plan("basic", "10.00")?, plan("pro", "30.00")?);
//!
//! let signup = Signup::new("acme".parse()?, usd, RatePlanSignup::new(&basic, monthly));
//! let subscription = Subscription::start(&signup, "2025-04-01T09:00:00Z".parse()?)?;
//!
//! // 15 of April's 30 days are left: half of 10.00 comes back, and a new month costs 30.00.
//! let request = ChangeRequest::new(monthly);
//! let decision = subscription.change_plan(&pro, &request, "2025-04-16T09:00:00Z".parse()?)?;
//! assert_eq!(decision.record.amounts.credit.to_string(), "5.00");
//! assert_eq!(decision.record.amounts.first_billing.to_string(), "25.00");
//! assert_eq!(decision.record.next_interval_starts.to_string(), "2025-05-16");
//!
//! // Time alone moves the subscription on.
//! let june = decision.next.standing("2025-06-01T00:00:00Z".parse()?);
//! assert_eq!(june.next_bill.map(|bill| bill.date.to_string()), Some("2025-06-16".into()));
//! # Ok::<(), Refusal>(())
//! ```

mod amount;
mod bills;
mod calendar;
mod change;
mod classify;
mod currency;
mod draft;
mod grid;
mod instant;
mod keyword;
mod lifecycle;
mod money;
mod percent;
mod plan;
mod proration;
mod rate_plan;
mod record;
mod refusal;
mod request;
mod revert;
mod rounding;
mod signup;
mod subscription;
mod text;

#[cfg(test)]
mod properties;

pub use amount::Amount;
pub use bills::{Bill, Standing, Status};
pub use calendar::{ProrationUnit, Zone};
pub use classify::{ChangeType, SubType};
pub use currency::Currency;
pub use draft::Decision;
pub use grid::{BillingCycle, BillingPeriod, Interval};
pub use instant::{Instant, Moment};
pub use money::Money;
pub use percent::Percent;
pub use plan::{BillingTiming, Grade, Plan, Price};
pub use rate_plan::{BillingCadence, Quantity};
pub use record::{Amounts, ChangeKind, Line, LineKind, Record};
pub use refusal::Refusal;
pub use request::{AnchorMode, ChangeRequest, EffectivePolicy, Prorate, ProrationBehavior, Selector, Timing};
pub use rounding::Rounding;
pub use signup::{RatePlanSignup, Signup};
pub use subscription::Subscription;
pub use text::Id;

pub(crate) use calendar::Calendar;
pub(crate) use grid::Anchor;
pub(crate) use keyword::{keywords, text_form};
pub(crate) use lifecycle::{AddOnRequest, LeaveRequest, MAX_ADD_ONS};
pub(crate) use plan::Listing;
pub(crate) use rate_plan::{RatePlan, Span, Terms};
pub(crate) use request::ChangeAt;
pub(crate) use subscription::{Contract, Pending, State};
pub(crate) use text::{Label, Metadata};
