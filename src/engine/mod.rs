//! The proration engine: pure functions with no I/O, clock or async.
//!
//! [`Subscription::apply`] takes a subscription, an [`Order`], the catalog and the present instant. It returns the
//! record of what is owed, its bills, and the subscription that results. A preview drops that subscription and a
//! commit keeps it, so the two cannot disagree. [`Subscription::change_plan`] is an order of one action.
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
//!
//! // A third seat is a step up, so it is billed now: 2 more seats for 15 of the month's 30 days.
//! let mut seats = ChangeAction::default();
//! seats.quantity = Some(3.try_into()?);
//! let order = Order::new(vec![Action::Change(seats)]);
//! let decision = decision.next.apply(&order, &[&basic, &pro], "2025-05-01T09:00:00Z".parse()?)?;
//! assert_eq!(decision.record.due_now.to_string(), "30.00");
//!
//! // Save it with serde, and issue each renewal's bill once.
//! let saved = serde_json::to_string(&decision.next).unwrap();
//! let loaded: Subscription = serde_json::from_str(&saved).unwrap();
//! let passage = loaded.issue_bills("2025-05-20T00:00:00Z".parse()?, 100);
//! assert_eq!(passage.bills[0].total.to_string(), "90.00");
//! # Ok::<(), Refusal>(())
//! ```

// Each folder imports only from those listed before it.
mod values;

mod time;

mod catalog;

mod request;

mod record;

mod state;

mod order;

#[cfg(test)]
mod properties;

pub use catalog::{
    classify::{ChangeType, SubType},
    discount::{Coupon, Lasts, Off},
    plan::{Grade, Plan},
    price::{BillingTiming, Price, Tariff},
    terms::BillingCadence,
    tiers::{Tier, TiersMode},
};
pub use order::apply::Decision;
pub use record::{
    amounts::Amounts,
    bill::{Bill, BillReason},
    change::{Displacement, Outcome, Record},
    line::{Line, LineKind},
};
pub use request::{
    accepted::{Statement, Statements},
    action::{Action, AddAction, ChangeAction, Pricing, Selector, TermsAction},
    options::{AnchorMode, EffectivePolicy, Prorate, ProrationBehavior, Timing},
    order::{ChangeKind, Order},
};
pub use state::{
    passage::Passage,
    signup::{RatePlanSignup, Signup},
    standing::{Holding, Standing, Status},
    subscription::Subscription,
};
pub use time::{
    calendar::ProrationUnit,
    fraction::DayCount,
    grid::{BillingCycle, BillingPeriod, Interval},
    instant::{Instant, Moment},
    zone::Zone,
};
pub use values::{
    amount::Amount,
    currency::Currency,
    money::Money,
    percent::{Percent, PriceChange},
    quantity::Quantity,
    refusal::Refusal,
    rounding::Rounding,
    text::{Id, Label},
};

// The defaults of `/change` are an adapter's, which the engine itself does not know.
pub use crate::compat::change_request::ChangeRequest;

#[cfg_attr(not(feature = "service"), allow(unused_imports))]
pub(crate) use {
    catalog::{
        discount::Discount,
        plan::{Listing, Product},
        terms::Terms,
        tiers::{TierShare, Tiers},
    },
    order::{options::Choice, reopen::SavedChange, revert::Past},
    record::{
        balance::Balance,
        line::{Tax, Working},
    },
    request::{
        accepted::{AcceptedOrder, Step, Withdrawal, Withdrawn},
        options::ChangeAt,
        order::{Author, FieldNames, Policies},
    },
    state::{
        contract::{Conditions, Contract},
        passage::{Effect, Fate},
        rate_plan::{RatePlan, Span},
        signup::Billed,
        snapshot::{Pause, State},
        subscription::{OwnPrice, PricedOrder},
    },
    time::{
        calendar::{Calendar, Wall},
        grid::Anchor,
    },
    values::{
        counters::{RatePlanKey, Version},
        keyword::{Parsed, keywords, text_form},
        text::Metadata,
    },
};
