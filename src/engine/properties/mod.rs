//! Properties that hold over random histories. The seed is fixed; PROPTEST_CASES runs more of them.

mod history;
mod ledger;

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;
use history::{Action, History, history};
use ledger::Ledger;

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(20_250_416), failure_persistence: None, ..Config::default() }
}

/// Plays a history, and gives `check` each accepted step with the subscription before it.
fn play(history: &History, mut check: impl FnMut(&Subscription, &Action, &Decision, Instant)) {
    let Ok(mut subscription) = history.start() else { return };
    for (now, action) in history.timeline() {
        if let Ok(decision) = history.decide(&subscription, action, now) {
            check(&subscription, action, &decision, now);
            subscription = decision.next;
        }
    }
}

fn assert_identity(record: &Record) {
    let Amounts { charge, deferred, arrears, credit, opening_balance, first_billing, carry_forward, .. } =
        record.amounts;
    let credit_as_money = if record.credit_days > 0 { credit.times(0) } else { credit };
    assert_eq!(first_billing + carry_forward, charge - deferred + arrears - credit_as_money + opening_balance);
    assert!(first_billing.minor_units() >= 0 && carry_forward.minor_units() <= 0);
    assert!(first_billing.is_zero() || carry_forward.is_zero(), "credit is left while money is asked for");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_money_identity_holds(history in history(false)) {
        play(&history, |_, _, decision, _| assert_identity(&decision.record));
    }

    #[test]
    fn credit_never_exceeds_the_value_of_the_span(history in history(false)) {
        play(&history, |before, _, decision, now| {
            let through = now.max(decision.record.effective_at.plus(-1));
            let state = before.settled(now).state.advanced(&before.contract, through);
            let leaves = |held: &&RatePlan| decision.record.kind == ChangeKind::SubscriptionEnded || held.slot == decision.record.slot;
            let paid: i128 = state.rate_plans.iter().filter(leaves).map(|held| held.span.paid.minor_units()).sum();
            assert!(decision.record.amounts.credit.minor_units() <= paid);
        });
    }

    /// The ledger also asserts that periods tile, on a calendar of its own.
    #[test]
    fn what_is_billed_is_the_value_of_the_time(history in history(false)) {
        let Ok(subscription) = history.start() else { return Ok(()) };
        let mut ledger = Ledger::open(subscription);
        for (now, action) in history.timeline() {
            ledger.pass_time(now);
            if let Ok(decision) = history.decide(&ledger.subscription, action, now) {
                ledger.enter(decision, action);
                ledger.pass_time(now);
            }
            ledger.assert_balanced();
        }
        ledger.pass_time(history.end().plus(400 * 86_400));
        ledger.assert_balanced();
    }

    #[test]
    fn a_revert_restores_the_state_and_gives_the_money_back(history in history(false)) {
        play(&history, |before, _, decision, now| {
            // A scheduled change is reverted as soon as it has applied.
            let (prior, record) = (before.settled(now).state, &decision.record);
            let now = now.max(record.effective_at);
            let Ok(undo) = decision.next.revert(record, prior, now) else {
                assert!(decision.next.settled(now).state.moves_by(now));
                return;
            };
            assert_identity(&undo.record);
            let mut restored = prior.advanced(&before.contract, decision.next.settled(now).state.priced_through);
            let replaced_renewal = restored.moves_by(now);
            let renewal = restored.advance(&before.contract, now);
            assert_eq!(undo.next.standing(now).state, restored);
            let (forth, back) = (record.amounts, undo.record.amounts);
            let paid = forth.first_billing.times(record.billing_started.into());
            assert_eq!((back.refund, back.first_billing, back.carry_forward), (paid, renewal, restored.balance));
            assert!(replaced_renewal || undo.record.net_tax() == -record.net_tax().times(record.billing_started.into()));
        });
    }

    #[test]
    fn a_change_and_its_reverse_on_one_day_net_to_zero(history in history(false), other in history::interval()) {
        let Ok(subscription) = history.start() else { return Ok(()) };
        let now = history.end();
        let held = subscription.standing(now).state.base().clone();
        let cell = held.grid(subscription.contract.calendar).cell_holding(now);
        let is_whole_period = held.span.begun && (held.span.start, held.span.end) == (cell.start, cell.end);
        if !is_whole_period || held.terms.cadence == BillingCadence::OneTime || held.terms.price.timing == BillingTiming::Arrears {
            return Ok(());
        }
        let keep = |interval| ChangeRequest {
            anchor: AnchorMode::Keep,
            round: Some(Rounding::HalfUp),
            timing: Timing::Immediately,
            ..ChangeRequest::new(interval)
        };
        let home = history.plans.iter().position(|plan| plan.listing.id == held.plan.id).unwrap();
        let away = &history.plans[usize::from(home == 0)];
        let there = subscription.change_plan(away, &keep(other), now).unwrap();
        let back = there.next.change_plan(&history.plans[home], &keep(held.terms.price.interval), now).unwrap();
        let net = |record: &Record| record.amounts.charge - record.amounts.credit;
        prop_assert!((net(&there.record) + net(&back.record)).is_zero());
    }

    #[test]
    fn nothing_panics_at_the_limits(history in history(true)) {
        play(&history, |_, _, decision, now| {
            assert_identity(&decision.record);
            assert!(decision.record.to_plan_id.is_none() || chrono::Datelike::year(&decision.record.next_interval_starts) <= 2200);
            decision.record.amounts.carry_forward.to_decimal();
            for at in [now, "2200-12-31T23:59:59Z".parse().unwrap()] {
                assert!(decision.next.standing(at).balance.minor_units() <= 0);
                assert!(decision.next.upcoming(at).take(5).is_sorted_by(|one, next| one.at < next.at));
            }
        });
    }
}

/// The properties above pass vacuously over a refused step, so the generator must reach every kind of case.
#[test]
fn random_histories_reach_every_feature() {
    use proptest::{strategy::ValueTree, test_runner::TestRunner};
    let mut runner = TestRunner::new(seeded());
    let mut seen = [0; 9];
    for _ in 0..256 {
        play(&history(false).new_tree(&mut runner).unwrap().current(), |_, _, Decision { record, next }, _| {
            let features = [
                record.credit_days > 0,
                !record.amounts.arrears.is_zero(),
                !record.amounts.opening_balance.is_zero(),
                !record.amounts.credit_tax.is_zero(),
                !record.billing_started,
                next.pending.is_some(),
                record.kind == ChangeKind::PlanChange && record.slot > 0,
                record.kind == ChangeKind::AddOnRemoved,
                record.kind == ChangeKind::SubscriptionEnded,
            ];
            seen.iter_mut().zip(features).for_each(|(count, hit)| *count += u32::from(hit));
        });
    }
    assert!(seen.iter().all(|count| *count >= 10), "{seen:?}");
}
