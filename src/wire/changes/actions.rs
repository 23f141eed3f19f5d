//! The actions of an order, as a request states them and as a record repeats them.

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{
    engine::{
        Action, AddAction, Amount, AnchorMode, BillingCadence, BillingCycle, BillingPeriod, ChangeAction, Coupon,
        Label, Lasts, Moment, Off, Percent, PriceChange, Pricing, Prorate, Quantity, Refusal, Selector, TermsAction,
        keywords,
    },
    wire::{json::present, subscriptions::NewDiscount},
};

/// Declares an action's body: its `type`, with `selects` the four selectors, and then its own fields.
macro_rules! action {
    ($(#[$meta:meta])* $name:ident, $tag:ident = $word:literal, selects { $($fields:tt)* }) => {
        action! { $(#[$meta])* $name, $tag = $word, {
            /// Which rate plan, by any id that it has had. With no selector, the base plan.
            rate_plan_id: Option<Label>,
            /// Which rate plan, by its number on the subscription.
            subscription_rate_plan_number: Option<Label>,
            /// Which rate plan, by its catalog plan's id.
            product_rate_plan_id: Option<Label>,
            /// Which rate plan, by its catalog plan's number.
            product_rate_plan_number: Option<Label>,
            $($fields)*
        }}

        impl $name {
            fn selector(&self) -> Selector {
                Selector {
                    rate_plan_id: self.rate_plan_id.clone(),
                    subscription_rate_plan_number: self.subscription_rate_plan_number.clone(),
                    product_rate_plan_id: self.product_rate_plan_id.clone(),
                    product_rate_plan_number: self.product_rate_plan_number.clone(),
                }
            }

            fn selecting(mut self, selector: Selector) -> Self {
                (self.rate_plan_id, self.subscription_rate_plan_number) = (selector.rate_plan_id, selector.subscription_rate_plan_number);
                (self.product_rate_plan_id, self.product_rate_plan_number) = (selector.product_rate_plan_id, selector.product_rate_plan_number);
                self
            }
        }
    };
    ($(#[$meta:meta])* $name:ident, $tag:ident = $word:literal, { $($fields:tt)* }) => {
        keywords! {
            /// The kind of action.
            enum $tag { It = $word, }
        }

        impl Default for $tag {
            fn default() -> Self {
                Self::It
            }
        }

        $(#[$meta])*
        #[request]
        #[derive(Default, Deserialize, Serialize, ToSchema)]
        pub(crate) struct $name {
            #[schema(inline)]
            r#type: $tag,
            $($fields)*
        }
    };
}

action! {
    /// Alters a rate plan; what it leaves out stays. By default now if it is a step up, and otherwise at the period's
    /// end. It takes at most one of `unit_amount`, `price_change_percent` and `catalog_price`.
    ActionChange, ChangeTag = "change", selects {
        /// A plan's id or number.
        plan_id: Option<Label>,
        quantity: Option<Quantity>,
        billing_period: Option<BillingPeriod>,
        /// Default 1 when a period is given.
        #[schema(minimum = 0, maximum = 1000)]
        billing_period_count: Option<i64>,
        billing_cycle: Option<BillingCycle>,
        billing_cadence: Option<BillingCadence>,
        prorate: Option<Prorate>,
        /// Default `keep` while the interval and the cycle stay, and otherwise `reset`.
        anchor: Option<AnchorMode>,
        /// Moves the billing day, with a stub prorated in the new grid.
        billing_anchor: Option<Moment>,
        unit_amount: Option<Amount>,
        /// Of its own price, rounded half up: -100 to 10,000.
        #[schema(value_type = Option<String>, pattern = r"^-?[0-9]+(\.[0-9]+)?$", examples("10"))]
        price_change_percent: Option<PriceChange>,
        /// Takes the catalog's price in place of its own.
        catalog_price: Option<bool>,
    }
}

action! {
    /// Adds an add-on, by default now. Its interval and cycle default to the base plan's.
    ActionAdd, AddTag = "add", {
        /// A plan's id or number.
        #[schema(value_type = Label, required)]
        plan_id: Option<Label>,
        quantity: Option<Quantity>,
        billing_period: Option<BillingPeriod>,
        #[schema(minimum = 0, maximum = 1000)]
        billing_period_count: Option<i64>,
        billing_cycle: Option<BillingCycle>,
        billing_cadence: Option<BillingCadence>,
        unit_amount: Option<Amount>,
        /// Generated when absent.
        subscription_rate_plan_number: Option<Label>,
        /// Default `keep`: it joins the base plan's billing day.
        anchor: Option<AnchorMode>,
    }
}

action! {
    /// Removes the add-on that a selector names, by default at the end of its period.
    ActionRemove, RemoveTag = "remove", selects {}
}

action! {
    /// Ends the subscription, by default at the period's end.
    ActionEnd, EndTag = "end", {}
}

action! {
    /// Alters what all rate plans share, by default now. Those affected are credited on the old terms and charged on
    /// the new.
    ActionSetTerms, SetTermsTag = "set_terms", {
        /// Null removes the discount; absent leaves it.
        #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
        #[schema(value_type = Option<NewDiscount>)]
        discount: Option<Option<NewDiscount>>,
        /// Short for a `discount` of this percentage, for good.
        #[schema(value_type = Option<Amount>)]
        discount_percent: Option<Percent>,
        #[schema(value_type = Option<Amount>)]
        tax_percent: Option<Percent>,
        /// Only before billing starts.
        trial_end: Option<Moment>,
    }
}

action! {
    /// Settles every rate plan as an ending does, by default at the period's end, and bills nothing until it resumes.
    ActionPause, PauseTag = "pause", {
        resume_at: Option<Moment>,
    }
}

action! {
    /// Starts a new period at the prices that were held, by default now.
    ActionResume, ResumeTag = "resume", {}
}

action! {
    /// States what was really paid for the span that holds now. Later credit comes from it. It moves no money.
    ActionSetPaid, SetPaidTag = "set_paid", selects {
        /// Before tax.
        amount: Amount,
    }
}

action! {
    /// Pays `balance` and `tax_balance` to the customer and clears them; also after the end.
    ActionPayOut, PayOutTag = "pay_out", {}
}

/// One action, told apart by its `type`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum OrderAction {
    Change(ActionChange),
    Add(ActionAdd),
    Remove(ActionRemove),
    End(ActionEnd),
    SetTerms(ActionSetTerms),
    Pause(ActionPause),
    Resume(ActionResume),
    SetPaid(ActionSetPaid),
    PayOut(ActionPayOut),
}

impl TryFrom<OrderAction> for Action {
    type Error = Refusal;

    fn try_from(action: OrderAction) -> Result<Self, Refusal> {
        Ok(match action {
            OrderAction::Change(it) => {
                let prices = [
                    it.unit_amount.map(Pricing::UnitAmount),
                    it.price_change_percent.map(Pricing::ChangeBy),
                    it.catalog_price.filter(|it| *it).map(|_| Pricing::Catalog),
                ];
                let mut prices = prices.into_iter().flatten();
                let price = prices.next();
                if let Some(second) = prices.next() {
                    return Err(Refusal::invalid(
                        second.pointer(),
                        "give at most one of unit_amount, price_change_percent and catalog_price",
                    ));
                }
                Self::Change(ChangeAction {
                    selector: it.selector(),
                    plan: it.plan_id,
                    quantity: it.quantity,
                    period: it.billing_period,
                    count: it.billing_period_count,
                    cycle: it.billing_cycle,
                    cadence: it.billing_cadence,
                    prorate: it.prorate,
                    anchor: it.anchor,
                    billing_anchor: it.billing_anchor,
                    price,
                    ..ChangeAction::default()
                })
            }
            OrderAction::Add(it) => {
                let defaults =
                    AddAction::new(it.plan_id.ok_or_else(|| Refusal::invalid("/plan_id", "missing field `plan_id`"))?);
                Self::Add(AddAction {
                    period: it.billing_period,
                    count: it.billing_period_count,
                    cycle: it.billing_cycle,
                    cadence: it.billing_cadence.unwrap_or(defaults.cadence),
                    quantity: it.quantity.unwrap_or(defaults.quantity),
                    unit_amount: it.unit_amount,
                    number: it.subscription_rate_plan_number,
                    anchor: it.anchor.unwrap_or(defaults.anchor),
                    ..defaults
                })
            }
            OrderAction::Remove(it) => Self::Remove(it.selector()),
            OrderAction::End(_) => Self::End,
            OrderAction::SetTerms(it) => {
                let short =
                    it.discount_percent.map(|percent| Coupon { off: Off::Percent(percent), lasts: Lasts::Forever });
                if short.is_some() && it.discount.flatten().is_some() {
                    return Err(Refusal::invalid("/discount", "give discount or discount_percent, not both"));
                }
                Self::SetTerms(TermsAction {
                    discount: it.discount.flatten().map(Coupon::try_from).transpose()?.or(short),
                    remove_discount: matches!(it.discount, Some(None)),
                    tax: it.tax_percent,
                    trial_end: it.trial_end,
                })
            }
            OrderAction::Pause(it) => Self::Pause { resume_at: it.resume_at },
            OrderAction::Resume(_) => Self::Resume,
            OrderAction::SetPaid(it) => Self::SetPaid { selector: it.selector(), amount: it.amount },
            OrderAction::PayOut(_) => Self::PayOut,
        })
    }
}

impl From<Action> for OrderAction {
    fn from(action: Action) -> Self {
        match action {
            Action::Change(it) => {
                let mut change = ActionChange {
                    plan_id: it.plan,
                    quantity: it.quantity,
                    billing_period: it.period,
                    billing_period_count: it.count,
                    billing_cycle: it.cycle,
                    billing_cadence: it.cadence,
                    prorate: it.prorate,
                    anchor: it.anchor,
                    billing_anchor: it.billing_anchor,
                    ..Default::default()
                };
                match it.price {
                    Some(Pricing::UnitAmount(amount)) => change.unit_amount = Some(amount),
                    Some(Pricing::ChangeBy(percent)) => change.price_change_percent = Some(percent),
                    Some(Pricing::Catalog) => change.catalog_price = Some(true),
                    None => {}
                }
                Self::Change(change.selecting(it.selector))
            }
            Action::Add(it) => Self::Add(ActionAdd {
                r#type: AddTag::It,
                plan_id: Some(it.plan),
                quantity: Some(it.quantity),
                billing_period: it.period,
                billing_period_count: it.count,
                billing_cycle: it.cycle,
                billing_cadence: Some(it.cadence),
                unit_amount: it.unit_amount,
                subscription_rate_plan_number: it.number,
                anchor: Some(it.anchor),
            }),
            Action::Remove(selector) => Self::Remove(ActionRemove::default().selecting(selector)),
            Action::End => Self::End(ActionEnd::default()),
            Action::SetTerms(it) => Self::SetTerms(ActionSetTerms {
                discount: (it.discount.is_some() || it.remove_discount).then(|| it.discount.map(NewDiscount::from)),
                tax_percent: it.tax,
                trial_end: it.trial_end,
                ..Default::default()
            }),
            Action::Pause { resume_at } => Self::Pause(ActionPause { resume_at, ..Default::default() }),
            Action::Resume => Self::Resume(ActionResume::default()),
            Action::SetPaid { selector, amount } => {
                Self::SetPaid(ActionSetPaid { amount, ..Default::default() }.selecting(selector))
            }
            Action::PayOut => Self::PayOut(ActionPayOut::default()),
        }
    }
}
