//! No sequence of a customer's requests creates credit, or escapes a price that staff have set.

use super::{
    dice::{Dice, for_each_tape},
    history::{DAY, Market},
};
use crate::{compat::request::Request, engine::*};

const CUSTOMER: Author = Author::Customer { may_end: true };

/// What staff have set, on a monthly subscription to the first plan.
#[derive(Clone, Copy, PartialEq)]
enum Bargain {
    None,
    /// One minor unit for the first month. A waiting change then sets the catalog's price, or moves to another plan.
    Promotion {
        moves: bool,
    },
    /// One minor unit for one month, once.
    Pilot,
    /// A batch doubles the price from the next month, past the catalog's.
    Rise,
}

fn request(dice: &mut Dice, market: &Market, standing: &Standing) -> Request {
    let mut change = || {
        let selector = Selector::numbered(dice.pick(&standing.rate_plans).number);
        let more = i64::from(standing.rate_plans[0].quantity.get()) + 1;
        let change = market.change(dice, selector);
        Action::Change(if dice.chance(30) {
            ChangeAction { plan: None, quantity: more.try_into().ok(), ..change }
        } else {
            change
        })
    };
    let (one, other) = (change(), change());
    let order = match dice.within(0..100) {
        ..4 => Order::new(vec![Action::End]),
        4..20 => Order::new(vec![one, other]),
        20..50 => return Request::single(ChangeKind::PlanChange, timed(Order::new(vec![one]), dice), dice.chance(70)),
        _ => Order::new(vec![one]),
    };
    timed(order, dice).into()
}

fn timed(order: Order, dice: &mut Dice) -> Order {
    Order {
        author: CUSTOMER,
        timing: dice.pick(&[Timing::ByGrade, Timing::ByGrade, Timing::Immediately, Timing::EndOfPeriod]),
        ..order
    }
}

fn subscribe(dice: &mut Dice, market: &Market, bargain: Bargain, now: Instant) -> Subscription {
    let entry = |plan: usize, period, number: &str| RatePlanSignup {
        number: number.parse().ok(),
        ..RatePlanSignup::new(&market.plans[plan], Interval::new(period, 1).unwrap())
    };
    let mut base = entry(0, BillingPeriod::Monthly, "base");
    base.unit_amount = matches!(bargain, Bargain::Promotion { .. } | Bargain::Pilot)
        .then(|| Money::from_minor_units(1, market.currency).into());
    base.cadence = if bargain == Bargain::Pilot { BillingCadence::OneTime } else { BillingCadence::Recurring };
    let period = if bargain == Bargain::Pilot {
        BillingPeriod::Monthly
    } else {
        dice.pick(&[BillingPeriod::Monthly, BillingPeriod::Annual])
    };
    let add_ons = Vec::from_iter(dice.maybe(50, |_| entry(4, period, "extra")));
    let signup = Signup {
        add_ons,
        unit: dice.pick(ProrationUnit::ALL),
        tax: "20".parse().unwrap(),
        ..Signup::new("s".parse().unwrap(), market.currency, base)
    };
    let subscription = Subscription::start(&signup, now).unwrap();
    let unbilled = subscription.state.clone();
    let (author, change) = match bargain {
        Bargain::None | Bargain::Pilot => return subscription,
        Bargain::Promotion { moves: true } => {
            (Author::Staff, ChangeAction { plan: "p4".parse().ok(), ..ChangeAction::default() })
        }
        Bargain::Promotion { moves: false } => {
            (Author::Staff, ChangeAction { price: Some(Pricing::Catalog), ..ChangeAction::default() })
        }
        Bargain::Rise => (
            Author::Batch,
            ChangeAction { price: Some(Pricing::ChangeBy("100".parse().unwrap())), ..ChangeAction::default() },
        ),
    };
    let order = Order {
        author,
        timing: Timing::EndOfPeriod,
        is_pending: dice.chance(50),
        ..Order::new(vec![Action::Change(change)])
    };
    // Its first bill is still to be issued.
    Subscription { state: unbilled, ..subscription.apply(&order, &market.catalog(), now).unwrap().next }
}

/// What a rate plan's seats are worth by the catalog, in millionths of a minor unit a second.
fn catalog_rate(market: &Market, calendar: Calendar, held: &RatePlan, at: Instant) -> i128 {
    let plan = market.plans.iter().find(|plan| plan.listing.id == held.plan.id).unwrap();
    let cost = plan.price(market.currency, held.terms.price.interval, None).unwrap().cost(held.terms.quantity);
    // Days that credit bought are sold at the rate of the period that they extend.
    let cell = held.grid(calendar).cell_holding(at);
    let length = if held.span.end == held.anchor.at {
        (cell.end.seconds() - cell.start.seconds()) * 31 / 28
    } else {
        cell.end.seconds() - cell.start.seconds()
    };
    cost.minor_units() * 1_000_000 / i128::from(length)
}

#[test]
fn no_request_creates_credit_or_escapes_a_price() {
    let (mut accepted, mut forbidden) = (0, 0);
    for_each_tape(|dice| {
        let market = Market::draw(dice, false);
        let bargain = dice.pick(&[
            Bargain::None,
            Bargain::Promotion { moves: true },
            Bargain::Promotion { moves: false },
            Bargain::Pilot,
            Bargain::Rise,
        ]);
        let (mut now, catalog) = (market.first_instant(dice), market.catalog());
        let mut subscription = subscribe(dice, &market, bargain, now);
        let (calendar, bargain_ends) = (subscription.contract.calendar, subscription.state.base().span.end);
        let rise = subscription.waiting.first().filter(|_| bargain == Bargain::Rise).map(|rise| rise.record.id);
        let start = subscription.issue_bills(now, 1);
        let (mut paid, mut used, mut lines) = (start.bills[0].amount_due.minor_units(), 0, 0);
        let (mut risen, first) = (false, subscription.state.base().clone());
        subscription = start.next;
        for _ in 0..40 {
            let outcome = match dice.maybe(15, |_| subscription.waiting.clone()).filter(|waiting| !waiting.is_empty()) {
                Some(waiting) => {
                    subscription.cancel_as(CUSTOMER, dice.pick(&waiting).record.id, &catalog, now).map(|it| it.next)
                }
                None => request(dice, &market, &subscription.standing(now)).apply(&subscription, &catalog, now).map(
                    |decision| {
                        decision.bills.iter().for_each(|bill| paid += bill.amount_due.minor_units());
                        lines += decision.record.lines.len() as i128;
                        decision.next
                    },
                ),
            };
            accepted += u32::from(outcome.is_ok());
            forbidden += u32::from(matches!(outcome, Err(Refusal::Forbidden { .. })));
            subscription = outcome.unwrap_or(subscription);
            risen |= rise.is_some()
                && subscription.state.base().terms.price.amount == market.plans[0].prices[2].amount.times(2);
            // The rise is gone only while the customer is leaving, and never put off.
            let is_left = |state: &State| {
                let base = state.base();
                (&base.plan.id, base.terms.price.interval) != (&first.plan.id, first.terms.price.interval)
            };
            let has_ended = subscription.final_state().ended_at.is_some() || subscription.states().any(is_left);
            risen |= !subscription.prices_left.is_empty();
            let stands =
                |rise| subscription.waiting(now).any(|record| record.id == rise && record.effective_at <= bargain_ends);
            assert!(rise.is_none_or(stands) || has_ended || risen || now >= bargain_ends, "the rise was escaped");

            let waits = [0, dice.within(0..DAY), dice.within(0..12 * DAY)];
            let until = now.plus(dice.pick(&waits));
            while now < until {
                let passage = subscription.issue_bills(now, usize::MAX);
                subscription = passage.next;
                risen |= passage.effects.iter().any(|effect| effect.version == Version(2));
                assert!(
                    passage.bills.iter().all(|bill| bill.carry_forward.is_zero())
                        && subscription.state.balance.amount.is_zero(),
                    "credit was created"
                );
                paid += passage.bills.iter().map(|bill| bill.amount_due.minor_units()).sum::<i128>();
                let next = subscription.next_due().map_or(until, |due| due.min(until));
                for held in subscription.state.rate_plans.iter().filter(|_| subscription.state.ended_at.is_none()) {
                    let is_bargain = held.key.is_base()
                        && held.terms.price.amount.minor_units() == 1
                        && held.terms.price.tiers.is_none();
                    assert!(!is_bargain || now < bargain_ends, "the bargain outlived its month");
                    // The day of a change belongs to the new plan, so by the day only whole days count.
                    let seconds = calendar.cut(next).seconds() - calendar.cut(now).seconds();
                    used +=
                        if is_bargain { 0 } else { catalog_rate(&market, calendar, held, now) * i128::from(seconds) };
                }
                now = next;
            }
            let passage = subscription.issue_bills(now, usize::MAX);
            paid += passage.bills.iter().map(|bill| bill.amount_due.minor_units()).sum::<i128>();
            subscription = passage.next;
            let owed = subscription.state.rate_plans.iter().map(|held| held.span.owed.minor_units()).sum::<i128>();
            assert!(
                (paid + owed + lines + 2) * 1_000_000 >= used,
                "{paid} is paid and {owed} owed for time worth {}",
                used / 1_000_000
            );
        }
    });
    assert!(accepted.min(forbidden) >= 1000, "{accepted} accepted and {forbidden} forbidden");
}
