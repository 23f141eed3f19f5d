//! What holds over histories of every action, with cancellations and reverts.

use std::collections::{BTreeMap, HashMap};

use rust_decimal::Decimal;
use uuid::Uuid;

use super::{
    dice::{Dice, for_each_tape},
    history::{DAY, Market},
    ledger::{Due, Ledger},
    player::{Move, Player},
};
use crate::engine::*;

fn play(dice: &mut Dice, extreme: bool, watch: impl FnMut(&Subscription, &Move, &Player)) {
    let market = Market::draw(dice, extreme);
    let now = market.first_instant(dice);
    if let Some(mut player) = Player::new(&market, &market.signup(dice, now), now) {
        player.play(dice, watch);
    }
}

fn assert_identity(record: &Record) {
    let Amounts { charge, deferred, arrears, credit, opening_balance, first_billing, carry_forward, paid_out, .. } =
        record.amounts;
    let credit = record.lines.iter().filter(|line| line.as_days).fold(credit, |credit, line| credit - line.amount);
    assert_eq!(first_billing + carry_forward, charge - deferred + arrears - credit + opening_balance + paid_out);
    assert!(
        first_billing.minor_units() >= 0 && carry_forward.minor_units() <= 0 && credit.minor_units() >= 0,
        "{record:#?}"
    );
}

/// The ledger, with the orders that wait and what it needs to go back.
struct Books<'a> {
    ledger: Ledger<'a>,
    /// The books before each change that is in force.
    earlier: Vec<Ledger<'a>>,
    orders: HashMap<Uuid, Due>,
    waiting: Vec<Due>,
}

impl Books<'_> {
    fn pass_time(&mut self, now: i64) {
        while let Some(at) = self
            .ledger
            .next_boundary()
            .into_iter()
            .chain(self.waiting.iter().map(|due| due.at))
            .min()
            .filter(|at| *at <= now)
        {
            while let Some(place) = self.waiting.iter().position(|due| due.at == at) {
                let due = self.waiting.remove(place);
                self.apply(&due.order, &due.actions, at, true);
                self.waiting.iter_mut().for_each(|due| self.ledger.follow(due, at));
            }
            self.ledger.turn(at);
        }
    }

    fn apply(&mut self, order: &Order, actions: &[Action], at: i64, waited: bool) {
        self.earlier.push(self.ledger.clone());
        self.ledger.apply(order, actions, at, waited);
    }

    fn note_what_waits(&mut self, subscription: &Subscription, now: Instant) {
        self.waiting.drain(..).for_each(|due| drop(self.orders.insert(due.id, due)));
        let standing = subscription
            .waiting(now)
            .map(|record| Due { actions: record.actions.clone(), ..self.orders[&record.id].clone() });
        self.waiting = standing.collect();
        self.waiting.sort_by_key(|due| due.id);
        self.waiting.iter_mut().for_each(|due| self.ledger.follow(due, now.seconds()));
    }
}

#[test]
fn the_bills_come_to_the_value_of_the_time_and_its_tax() {
    for_each_tape(|dice| {
        let market = Market::draw(dice, false);
        let now = market.first_instant(dice);
        // The ledger counts dates.
        let signup = Signup { day_count: DayCount::Actual, ..market.signup(dice, now) };
        let Some(mut player) = Player::new(&market, &signup, now) else { return };
        let ledger = Ledger::open(&market.plans, &signup, now.seconds());
        let mut books = Books { ledger, earlier: Vec::new(), orders: HashMap::new(), waiting: Vec::new() };
        // A subscription that ended before it was created may open with credit from its add-ons.
        let opening = player.subscription.state.balance;
        let (mut cash, mut tax, mut lines) = (-opening.held(), opening.tax.times(0), signup.add_ons.len() + 1);
        player.play(dice, |before, made, player| {
            let now = player.now.seconds();
            let bills = match made {
                Move::Waited(bills) => &bills[..],
                Move::Cancelled => &[],
                Move::Ordered(order, decision) => {
                    let (id, at) = (decision.record.id, books.ledger.instant_of(order, now));
                    let only_withdraws = decision.record.lines.is_empty()
                        && State { version: Version::NONE, priced_through: player.now, ..decision.state.clone() }
                            == State { version: Version::NONE, priced_through: player.now, ..before.state.clone() };
                    if only_withdraws && decision.record.effective_at <= player.now {
                        books.earlier.push(books.ledger.clone());
                    } else if decision.record.effective_at > player.now {
                        assert!(at > now);
                        books.orders.insert(id, Due { id, order: order.clone(), at, actions: Vec::new() });
                    } else {
                        // A `resume` that lengthens a pause is made now.
                        let at = if decision.record.actions == order.actions { at } else { books.ledger.today(now) };
                        books.apply(order, &decision.record.actions, at, false);
                    }
                    &decision.bills
                }
                Move::Reverted(undo) => {
                    books.ledger = books.earlier.pop().unwrap();
                    &undo.bills
                }
            };
            if matches!(made, Move::Waited(_)) {
                books.pass_time(now);
            } else {
                let waiting = std::mem::take(&mut books.waiting);
                books.pass_time(now);
                books.waiting = waiting;
                books.note_what_waits(&player.subscription, player.now);
            }
            for bill in bills {
                assert!(
                    bill.total.minor_units() >= 0 || matches!(bill.reason, BillReason::Reversal | BillReason::PayOut)
                );
                (cash, tax, lines) = (cash + bill.total, tax + bill.net_tax, lines + bill.lines.len());
            }
            let billed = [cash + player.subscription.state.balance.held() - tax, tax];
            let allowed = Decimal::new(lines as i64, market.currency.digits());
            for (billed, exact) in billed.into_iter().zip(books.ledger.value) {
                assert!(
                    (billed.to_decimal() - exact).abs() <= allowed,
                    "{billed} is billed for {exact}, in {lines} lines"
                );
            }
        });
    });
}

#[test]
fn the_upcoming_bills_are_exactly_those_that_are_then_issued() {
    for_each_tape(|dice| {
        play(dice, false, |before, made, player| {
            let Move::Waited(bills) = made else { return };
            let started = before.issue_bills(before.updated_at, usize::MAX).bills;
            let foretold = before.upcoming(before.updated_at).take_while(|bill| bill.at <= player.now);
            assert_eq!(started.into_iter().chain(foretold).collect::<Vec<_>>(), *bills);
            // Jumping there by division ends where walking from bill to bill does.
            assert_eq!(before.as_of(player.now), player.subscription.as_of(player.now));
        });
    });
}

#[test]
fn a_change_that_was_priced_again_equals_the_same_one_accepted_afresh() {
    let mut compared = 0;
    for_each_tape(|dice| {
        let mut orders = HashMap::new();
        play(dice, false, |_, made, Player { subscription, market, now, .. }| {
            if let Move::Ordered(order, decision) = made {
                orders.insert(decision.record.id, order.clone());
            }
            let mut waiting = subscription.waiting.clone();
            waiting.sort_by_key(|waiting| waiting.record.version);
            // At rest there is no period's end to wait for, and an action that was dropped would be refused.
            let is_comparable = !subscription.state.is_at_rest()
                && waiting.iter().all(|it| {
                    it.dropped.is_empty() && !it.state.is_at_rest() || waiting.len() == 1 && it.dropped.is_empty()
                });
            if !is_comparable || waiting.iter().all(|waiting| waiting.order.revision == waiting.order.version) {
                return;
            }
            let mut afresh = Subscription { waiting: Vec::new(), displaced: Vec::new(), ..subscription.clone() };
            for old in &waiting {
                let order = Order {
                    id: Some(old.record.id),
                    actions: old.record.actions.clone(),
                    keep_pending: true,
                    ..orders[&old.record.id].clone()
                };
                match afresh.apply(&order, &market.catalog(), *now) {
                    Ok(decision)
                        if decision.next.waiting.len() == afresh.waiting.len() + 1
                            && decision.next.waiting.iter().all(|it| it.dropped.is_empty()) =>
                    {
                        afresh = decision.next
                    }
                    _ => return,
                }
            }
            let figures = |subscription: &Subscription| {
                let lines = |record: &Record| {
                    let mut sentences: Vec<_> = record.lines.iter().map(|line| line.description.clone()).collect();
                    sentences.sort();
                    sentences
                };
                subscription
                    .waiting(*now)
                    .map(|it| (it.id, it.effective_at, it.next_interval_starts, it.amounts, lines(it)))
                    .collect::<Vec<_>>()
            };
            assert_eq!(figures(&afresh), figures(subscription));
            compared += 1;
        });
    });
    assert!(compared >= 100, "{compared}");
}

#[test]
fn an_order_and_its_revert_leave_the_timeline_as_it_was() {
    for_each_tape(|dice| {
        play(dice, false, |before, made, player| {
            let (Move::Ordered(_, decision), now) = (made, player.now) else { return };
            if decision.record.effective_at > now {
                return;
            }
            let Some(undo) = player.revert(&decision.next, now) else {
                return assert!(decision.state.moves_by(now), "only a renewal ends the chance to revert");
            };
            assert_identity(&undo.record);
            assert_eq!(undo.record.due_now, -decision.record.due_now);
            assert_eq!(State { priced_through: before.state.priced_through, ..undo.next.state.clone() }, before.state);
            assert_eq!(
                undo.next.upcoming(now).take(30).collect::<Vec<_>>(),
                before.upcoming(now).take(30).collect::<Vec<_>>()
            );
            assert!(undo.next.waiting(now).map(|record| record.id).eq(before.waiting(now).map(|record| record.id)));
        });
    });
}

#[test]
fn a_hold_moves_nothing_and_its_confirmation_is_the_order() {
    for_each_tape(|dice| {
        play(dice, false, |before, made, Player { market, now, .. }| {
            let Move::Ordered(order, decision) = made else { return };
            let held = before.apply(&Order { hold: true, ..order.clone() }, &market.catalog(), *now).unwrap();
            let Some(expiry) = held.record.expires_at else { return assert_eq!(held, **decision) };
            assert_eq!(
                (&held.next.state, &held.next.waiting, held.record.due_now),
                (&before.state, &before.waiting, decision.record.due_now)
            );
            let confirmed = held.next.confirm(held.record.id, &market.catalog(), expiry.plus(-1)).unwrap();
            assert_eq!((&confirmed.bills, &confirmed.next.state), (&decision.bills, &decision.next.state));
            assert!(confirmed.next.upcoming(*now).take(9).eq(decision.next.upcoming(*now).take(9)));
            assert_eq!(held.next.confirm(held.record.id, &market.catalog(), expiry), Err(Refusal::NotConfirmable));
        });
    });
}

#[test]
fn a_saved_subscription_loads_as_it_was() {
    for_each_tape(|dice| {
        play(dice, false, |_, _, Player { subscription, .. }| {
            assert_eq!(
                serde_json::from_str::<Subscription>(&serde_json::to_string(subscription).unwrap()).unwrap(),
                *subscription
            );
        });
    });
}

#[test]
fn with_tax_included_a_whole_period_costs_exactly_its_price() {
    for_each_tape(|dice| {
        let market = Market::draw(dice, false);
        let (now, price) = (market.first_instant(dice), market.money(dice));
        let base = RatePlanSignup {
            unit_amount: Some(price.into()),
            ..RatePlanSignup::new(&market.plans[dice.pick(&[0, 2])], Interval::new(BillingPeriod::Monthly, 1).unwrap())
        };
        let tax = Percent::from_decimal(Decimal::new(dice.within(0..100_000_001), 6)).unwrap();
        let signup = Signup { tax, tax_inclusive: true, ..Signup::new("s".parse().unwrap(), market.currency, base) };
        let bills = Subscription::start(&signup, now).unwrap().issue_bills(now.plus(100 * DAY), 9).bills;
        assert!(bills.len() >= 3 && bills.iter().all(|bill| bill.total == price), "{bills:?}");
    });
}

#[test]
fn nothing_panics_at_the_limits() {
    for_each_tape(|dice| {
        play(dice, true, |_, made, Player { subscription, now, .. }| {
            if let Move::Ordered(_, decision) | Move::Reverted(decision) = made {
                assert_identity(&decision.record);
                decision.record.due_now.to_decimal();
            }
            serde_json::from_str::<Subscription>(&serde_json::to_string(subscription).unwrap()).unwrap();
            for at in [*now, "2200-12-31T23:59:59Z".parse().unwrap()] {
                assert!(subscription.standing(at).balance.minor_units() <= 0);
                assert!(subscription.upcoming(at).take(5).is_sorted_by(|one, next| one.at < next.at));
            }
        });
    });
}

/// The properties above pass vacuously over a refused step, so the histories must reach every kind of case.
#[test]
fn random_histories_reach_every_feature() {
    let mut seen = BTreeMap::new();
    for_each_tape(|dice| {
        play(dice, false, |_, made, _| {
            let (Move::Ordered(_, decision) | Move::Reverted(decision)) = made else { return };
            let Decision { record, next, effects, .. } = &**decision;
            assert_identity(record);
            let has_line = |test: fn(&Line) -> bool| record.lines.iter().any(test);
            let has_action = |test: fn(&Action) -> bool| record.actions.iter().any(test);
            let has_effect = |test: fn(&Fate) -> bool| effects.iter().any(|effect| test(&effect.fate));
            for (feature, is_met) in [
                ("days", record.credit_days > 0),
                ("arrears", !record.amounts.arrears.is_zero()),
                ("tax credit", !next.state.balance.tax.is_zero()),
                ("tiers", has_line(|line| line.working.as_ref().is_some_and(|working| working.tiers.len() > 1))),
                (
                    "fixed discount",
                    has_line(|line| {
                        line.working.as_ref().is_some_and(|working| matches!(working.off, Some(Off::Amount(_))))
                    }),
                ),
                ("tax included", has_line(|line| line.rate.inclusive && !line.tax.is_zero())),
                ("trial", !record.billing_started),
                ("several waiting", next.waiting.len() > 2),
                ("same instant", !record.supersedes.is_empty()),
                ("repriced", has_effect(|fate| matches!(fate, Fate::Repriced(_)))),
                ("displaced", has_effect(|fate| *fate == Fate::Cancelled)),
                ("reverted", has_effect(|fate| *fate == Fate::Reverted)),
                ("add", has_action(|action| matches!(action, Action::Add(_)))),
                ("remove", has_action(|action| matches!(action, Action::Remove(_)))),
                ("end", has_action(|action| *action == Action::End)),
                ("pause", has_action(|action| matches!(action, Action::Pause { .. }))),
                ("resume", has_action(|action| *action == Action::Resume)),
                ("set_paid", has_action(|action| matches!(action, Action::SetPaid { .. }))),
                ("pay_out", has_line(|line| line.kind == LineKind::PayOut)),
            ] {
                *seen.entry(feature).or_insert(0) += u32::from(is_met);
            }
        });
    });
    assert!(seen.values().all(|count| *count >= 5), "{seen:?}");
}
