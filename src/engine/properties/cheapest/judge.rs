//! Compares what is paid for each day with the catalog, and with what staff granted. What they granted is the future
//! as it stood after their last order, had the token done nothing more, or only taken back what it may.

use uuid::Uuid;

use super::{
    moves::{Grant, When},
    world::{World, day_of},
};
use crate::engine::*;

const DAYS_AHEAD: i64 = 430;
/// Amounts are in millionths of a cent.
const CENT: i128 = 1_000_000;

pub struct Granted<'a> {
    since: i64,
    futures: [World<'a>; 2],
    /// What staff scheduled, and the token may not cancel by name.
    scheduled: Vec<(Uuid, Grant)>,
}

fn played_out<'a>(world: &World<'a>) -> World<'a> {
    let mut future = world.clone();
    future.wait(DAYS_AHEAD);
    future
}

impl World<'_> {
    fn state_on(&self, day: i64) -> &State {
        &self.states[self.states.partition_point(|(from, _)| *from <= day) - 1].1
    }

    /// Those that hold on some of these days.
    fn states_within(&self, first: i64, last: i64) -> impl DoubleEndedIterator<Item = &State> {
        let place = |day| self.states.partition_point(|(from, _)| *from <= day);
        self.states[place(first) - 1..place(last)].iter().map(|(_, state)| state)
    }

    fn catalog_price(&self, held: &RatePlan) -> i128 {
        let plan = self.plans.iter().find(|plan| plan.listing.id == held.plan.id).unwrap();
        let interval = held.terms.price.interval;
        let listed = plan.prices.iter().find(|price| price.interval.period() == interval.period());
        listed.map_or(0, |price| price.amount.minor_units() * CENT * i128::from(interval.count()))
    }

    /// Each line is spread evenly over its days.
    fn paid_daily(&self, key: RatePlanKey, first: i64, end: i64) -> Vec<i128> {
        let mut steps = vec![0; (end - first + 1) as usize];
        let mut spread = |amount: i128, from: Instant, to: Instant| {
            let daily = amount * CENT / i128::from(day_of(to) - day_of(from));
            steps[(day_of(from).clamp(first, end) - first) as usize] += daily;
            steps[(day_of(to).clamp(first, end) - first) as usize] -= daily;
        };
        for (place, line) in self.lines.iter().enumerate().filter(|(_, line)| line.key == key) {
            let amount = line.amount.minor_units();
            spread(if line.kind == LineKind::Credit { -amount } else { amount }, line.start, line.end);
            if let Some(bought) = self.lines[place + 1..].first().filter(|_| line.as_days) {
                spread(amount, bought.start, bought.end);
            }
        }
        let mut paid = 0;
        steps.into_iter().map(|step| (paid += step, paid).1).collect()
    }
}

fn price(held: &RatePlan) -> i128 {
    held.terms.price.amount.minor_units() * CENT
}

/// In 48ths of a day, so that a month and a year are whole numbers.
fn nominal_length(held: &RatePlan) -> i128 {
    let interval = held.terms.price.interval;
    i128::from(interval.count())
        * match interval.period() {
            BillingPeriod::Daily => 48,
            BillingPeriod::Monthly => 1460,
            BillingPeriod::Quarterly => 3 * 1460,
            _ => 12 * 1460,
        }
}

/// The days of the whole period that the span lies in. One that credit has lengthened gets the benefit of the doubt.
fn days_in_period(world: &World, held: &RatePlan) -> i128 {
    let cell = held.grid(world.subscription.contract.calendar).cell_holding(held.span.start);
    let days = i128::from(day_of(cell.end) - day_of(cell.start));
    if held.anchor.at == held.span.end { days.max(nominal_length(held) * 31 / 1460) } else { days }
}

fn in_service(state: &State) -> &[RatePlan] {
    if state.is_billing() && state.ended_at.is_none() { &state.rate_plans } else { &[] }
}

impl<'a> Granted<'a> {
    pub fn by(world: &World<'a>) -> Self {
        let base = world.subscription.state.base();
        let (mut bare, mut scheduled) = (world.clone(), Vec::new());
        let waiting: Vec<Uuid> = world.subscription.waiting.iter().map(|waiting| waiting.record.id).collect();
        for id in waiting {
            match world.by_staff.iter().find(|(made, ..)| *made == id) {
                None | Some((_, Grant::Seats(_), When::PeriodEnd)) => drop(bare.cancel(Author::Staff, id)),
                Some((_, Grant::Plan(_), When::PeriodEnd)) if price(base) >= world.catalog_price(base) => {
                    bare.cancel(Author::Staff, id);
                }
                Some((_, Grant::End, When::PeriodEnd)) if world.may_end => {
                    bare.cancel(Author::Staff, id);
                    scheduled.push((id, Grant::End));
                }
                // Leaving the bargain gives it up, and the wish with it.
                Some((_, Grant::Plan(_), When::PeriodEnd)) => {}
                Some((_, grant, _)) => scheduled.push((id, *grant)),
            }
        }
        Self { since: world.today, futures: [played_out(world), played_out(&bare)], scheduled }
    }

    pub fn gain_in(&self, world: &World) -> Option<String> {
        let future = played_out(world);
        let end = self.futures.iter().map(|it| it.today).fold(future.today, i64::min);
        self.underpayment(&future, end)
            .or_else(|| self.lost_change(&future, end))
            .or_else(|| self.early_exit(&future, end))
    }

    fn underpayment(&self, future: &World, end: i64) -> Option<String> {
        let allowed = self.futures.iter().map(|it| self.shortfall(it, end) + self.fixed_discount(it, end)).max()?;
        // Months differ in length and cost more than their share of a year, so the same free days can be worth more.
        let gain = self.shortfall(future, end) - allowed * 4 / 3;
        (gain > CENT * (future.lines.len() as i128 + 2)).then(|| format!("{} cents too little are paid", gain / CENT))
    }

    /// The days on which anything in one of the futures turns, and then the end.
    fn turns(&self, future: &World, end: i64) -> Vec<i64> {
        let days = self.futures.iter().flat_map(|it| &it.states).chain(&future.states).map(|(day, _)| *day);
        let mut turns: Vec<i64> = days.map(|day| day.clamp(self.since, end)).chain([self.since, end]).collect();
        turns.sort_unstable();
        turns.dedup();
        turns
    }

    /// Summed over the days on which less is paid than is due. Paying more on another day, or for another rate plan,
    /// makes up for nothing.
    fn shortfall(&self, future: &World, end: i64) -> i128 {
        [RatePlanKey(0), RatePlanKey(1)].into_iter().map(|key| self.shortfall_on(key, future, end)).sum()
    }

    fn shortfall_on(&self, key: RatePlanKey, future: &World, end: i64) -> i128 {
        let paid = future.paid_daily(key, self.since, end);
        let short = |days: &[i64]| {
            let due = |held| {
                self.futures.iter().map(|it| self.due(it, held, days[0])).min().unwrap() / days_in_period(future, held)
            };
            let due: i128 = in_service(future.state_on(days[0])).iter().filter(|held| held.key == key).map(due).sum();
            (days[0]..days[1]).map(|day| (due - paid[(day - self.since) as usize]).max(0)).sum::<i128>()
        };
        self.turns(future, end).windows(2).map(short).sum()
    }

    /// For a whole period of this rate plan. What staff planned for a period's end may come sooner, never later.
    fn due(&self, granted: &World, held: &RatePlan, day: i64) -> i128 {
        let is_same =
            |it: &&RatePlan| (&it.plan.id, it.terms.price.interval) == (&held.plan.id, held.terms.price.interval);
        let own = |state: &State| state.held(held.key).filter(is_same).map(price);
        let soon = granted.states_within(day, day + 366).filter_map(own).min();
        let mut on_plan = granted.state_on(day).rate_plans.iter().filter(|it| it.plan.id == held.plan.id);
        let higher = on_plan.find(|it| price(it) > granted.catalog_price(it));
        let higher = higher.map_or(0, |it| price(it) * nominal_length(held) / nominal_length(it));
        let unit = match own(granted.state_on(day)) {
            Some(own) => soon.unwrap_or(own),
            None => granted.catalog_price(held).max(higher).min(soon.unwrap_or(i128::MAX)),
        };
        let waiting = granted.subscription.waiting.iter().map(|waiting| &waiting.state);
        let percent = granted.states_within(self.since, i64::MAX).chain(waiting).filter_map(|state| {
            let discount = state.conditions.discount?;
            // A customer who stays after all has the discount that staff gave for the time after the end.
            let outlasts = state.ends_at().is_some() && discount.ends_at.is_none_or(|end| day < day_of(end));
            let span = state.held(held.key).unwrap_or(state.base()).span;
            let span = Some(span).filter(|span| outlasts || day < day_of(span.end))?;
            match if outlasts { discount.off } else { state.conditions.off(held.key, span.start)? } {
                Off::Percent(percent) => i128::try_from(percent.to_decimal()).ok(),
                Off::Amount(_) => None,
            }
        });
        // A cut that staff planned is there for a customer who comes back to the plan that it was for.
        let is_past = |id| granted.fallen_due.iter().any(|(due, day, _)| due == id && *day <= self.since);
        let cuts = granted.by_staff.iter().filter_map(|(id, grant, when)| match (grant, when) {
            (_, When::Now) => None,
            (Grant::Rise(rise), _) if *rise < 0 && !is_past(id) => Some(*rise),
            _ => None,
        });
        let unit = cuts.fold(unit, |unit, rise| unit * i128::from(100 + rise) / 100);
        unit * i128::from(held.terms.quantity.get()) * (100 - percent.max().unwrap_or(0)) / 100
    }

    /// At least all that a fixed discount can take off: it may come sooner, and the customer may stay after all.
    fn fixed_discount(&self, granted: &World, end: i64) -> i128 {
        let taken = |days: &[i64]| {
            let state = granted.state_on(days[0]);
            let base = Some(state.base()).filter(|_| state.is_billing() || state.ended_at.is_some())?;
            let Off::Amount(amount) = state.conditions.off(RatePlanKey::BASE, base.span.start)? else { return None };
            let amount = i128::try_from(amount.0).unwrap() * 100 * CENT;
            Some(amount * i128::from(days[1] - days[0]) / days_in_period(granted, base))
        };
        let counted = granted.by_staff.iter().map(|(_, grant, _)| match grant {
            Grant::AmountOff(amount, Some(periods)) => i128::from(amount * periods) * 100 * CENT,
            Grant::AmountOff(amount, None) => i128::from(*amount) * 100 * CENT,
            _ => 0,
        });
        let by_day = self.turns(granted, end).windows(2).filter_map(taken).sum::<i128>();
        by_day + counted.sum::<i128>()
    }

    fn lost_change(&self, future: &World, end: i64) -> Option<String> {
        let due = |world: &'_ World, id| world.fallen_due.iter().find(|(due, ..)| *due == id).cloned();
        self.scheduled.iter().filter(|(id, _)| !future.cancelled.contains(id)).find_map(|(id, grant)| {
            let granted: Vec<_> = self.futures.iter().filter_map(|it| due(it, *id)).collect();
            if self.futures.iter().any(|it| it.subscription.waiting.iter().any(|waiting| waiting.record.id == *id)) {
                return None;
            }
            let day = granted.iter().map(|(_, day, _)| *day).max().filter(|day| *day < end)?;
            // A new price may go with its plan, and the days' prices show whether it was escaped.
            if matches!(grant, Grant::Price(_) | Grant::Rise(_)) || future.state_on(day).ended_at.is_some() {
                return None;
            }
            let Some((_, _, state)) = due(future, *id).filter(|(_, due, _)| *due <= day) else {
                return Some(format!("{grant:?} is lost or put off"));
            };
            let stands = |granted: &State| match grant {
                Grant::Seats(_) => state.base().terms.quantity >= granted.base().terms.quantity,
                Grant::Plan(_) | Grant::FreeUpgrade => state.base().plan.id == granted.base().plan.id,
                _ => true,
            };
            (!granted.iter().any(|(.., granted)| stands(granted))).then(|| format!("{grant:?} is overridden"))
        })
    }

    /// The price of a long period is for those who see it through, and only a token that may end leaves at all.
    fn early_exit(&self, future: &World, end: i64) -> Option<String> {
        let stops = |pair: &&[(i64, State)]| !in_service(&pair[0].1).is_empty() && in_service(&pair[1].1).is_empty();
        let stops = future.states.windows(2).filter(stops).filter(|pair| (self.since + 1..end).contains(&pair[1].0));
        stops.map(|pair| (pair[1].0, pair[0].1.base(), &pair[1].1)).find_map(|(day, base, after)| {
            let granted = || self.futures.iter().flat_map(|it| it.states_within(day - 1, i64::MAX));
            let is_to_end = |it: &World| {
                it.subscription.waiting.last().map_or(&it.subscription.state, |last| &last.state).ends_at().is_some()
            };
            if !future.may_end && after.ended_at.is_some() && !self.futures.iter().any(is_to_end) {
                return Some("it ends without may_end".into());
            }
            let is_longer = granted().all(|state| nominal_length(state.base()) < nominal_length(base));
            (day < day_of(base.span.end) && is_longer && !base.span.paid.is_zero())
                .then(|| "a longer period is refunded".into())
        })
    }
}
