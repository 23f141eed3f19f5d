//! Replays the applied changes in order from the first state, and compares where they lead, and the bills on the way,
//! with what is stored.

use crate::{
    engine::{Amounts, Bill, BillReason, ChangeKind, Contract, Instant, LineKind, RatePlan, Record, State},
    store::audit::{Entry, History},
};

struct Replay<'a> {
    contract: &'a Contract,
    history: &'a History,
    state: State,
    bills: Vec<Bill>,
    found: Vec<String>,
}

pub(super) fn differences(history: &History) -> Vec<String> {
    let subscription = &history.stored.subscription;
    let (contract, state) = (&subscription.contract, history.origin.clone());
    let mut replay = Replay { contract, history, state, bills: Vec::new(), found: Vec::new() };
    let mut applied: Vec<&Entry> = history.changes.iter().filter(|entry| entry.turn.is_some()).collect();
    applied.sort_by_key(|entry| entry.turn);
    let waited_for = |entry: &Entry| {
        Some(entry.change.record.effective_at)
            .filter(|at| entry.change.reverts.is_none() && entry.state.priced_through < *at)
    };
    for group in applied.chunk_by(|one, next| waited_for(one).is_some() && waited_for(one) == waited_for(next)) {
        match waited_for(group[0]) {
            Some(at) => replay.fall_due(contract.calendar.realigned(at), group),
            None => replay.make_now(group[0]),
        }
    }

    // A few bills may still be owed, so both sides are taken on to the subscription's own time.
    let rest = subscription.issue_bills(subscription.updated_at, usize::MAX);
    replay.pass_time(subscription.updated_at);
    if replay.state.version != rest.next.state.version {
        replay.found.push(format!(
            "state {} is in force, but its history leads to state {}",
            rest.next.state.version, replay.state.version
        ));
    } else if !is_same(&replay.state, &rest.next.state) {
        replay.found.push("its rate plans or its balance are not those that its history leads to".into());
    }
    let owed = rest.bills.iter().filter(|bill| history.stored.bills_from.is_none_or(|upgrade| upgrade < bill.at));
    replay.compare_bills(history.bills.iter().map(|(stored, _)| &stored.bill).chain(owed).collect());
    replay.found
}

impl Replay<'_> {
    fn pass_time(&mut self, through: Instant) {
        while let Some(at) = self.state.next_boundary().filter(|at| *at <= through) {
            self.bills.extend(self.state.pass(self.contract, at, std::iter::empty()));
        }
    }

    fn fall_due(&mut self, at: Instant, group: &[&Entry]) {
        self.pass_time(at.plus(-1));
        let mut before = self.state.clone();
        for entry in group {
            self.check(entry, &before, group.len() == 1);
            before.clone_from(&entry.state);
        }
        self.bills.extend(self.state.pass(
            self.contract,
            at,
            group.iter().map(|entry| (&entry.change.record, &entry.state)),
        ));
    }

    fn make_now(&mut self, entry: &Entry) {
        if entry.change.reverts.is_none() {
            self.pass_time(entry.state.priced_through);
        }
        self.check(entry, &self.state.clone(), true);
        self.bills.extend(Bill::of(&entry.change.record, self.state.balance, entry.state.balance));
        self.state.clone_from(&entry.state);
    }

    /// Changes of one instant net out, so only one that is `alone` opens and closes on the balances themselves.
    fn check(&mut self, entry: &Entry, before: &State, alone: bool) {
        let (record, after) = (&entry.change.record, &entry.state);
        let amounts = &record.amounts;
        let mut checks = vec![
            (record.prior_state == before.version, "does not build on the state that was in force"),
            (
                !alone || amounts.opening_balance == before.balance.amount,
                "opens on a balance that its history does not give",
            ),
            (
                !alone || !record.billing_started || amounts.carry_forward == after.balance.amount,
                "carries forward another amount than the balance after it",
            ),
        ];
        if record.kind == ChangeKind::Reversal {
            checks.push((self.restores(entry), "does not give back what the reverted change took"));
        } else {
            let (balance, _) = before.balance.after(record.billed_lines());
            // Format 1 carried no tax credit.
            let is_inherited = self.history.bills_from.is_some_and(|upgrade| entry.change.created_at <= upgrade);
            checks.push((
                !alone || balance == after.balance || (is_inherited && balance.amount == after.balance.amount),
                "leaves a balance that its lines do not give",
            ));
            checks.push((
                *amounts == Amounts::settle(&record.lines, amounts.opening_balance),
                "has lines that do not add up to its amounts",
            ));
            checks.extend(state_checks(record, before, after));
        }
        self.found.extend(
            checks.into_iter().filter(|(holds, _)| !holds).map(|(_, fault)| format!("change {} {fault}", record.id)),
        );
    }

    fn restores(&self, reversal: &Entry) -> bool {
        let entry = |version| self.history.changes.iter().find(|entry| entry.change.record.version == version);
        let Some(undone) = entry(reversal.change.record.prior_state)
            .filter(|undone| Some(undone.change.record.id) == reversal.change.reverts)
        else {
            return false;
        };
        let record = &undone.change.record;
        let before = entry(record.prior_state).map_or(&self.history.origin, |before| &before.state);
        let refunded =
            !record.billing_started || !record.amounts.first_billing.exceeds(reversal.change.record.amounts.refund);
        refunded && is_same(&before.restored(self.contract, record, &undone.state).0, &reversal.state)
    }

    fn compare_bills(&mut self, stored: Vec<&Bill>) {
        let before_upgrade = |bill: &&Bill| self.history.bills_from.is_some_and(|upgrade| bill.at <= upgrade);
        let unbilled =
            self.bills.iter().take_while(before_upgrade).count().min(self.bills.len().saturating_sub(stored.len()));
        let expected = &self.bills[unbilled..];
        let figures = |bill: &Bill| {
            let lines: Vec<_> =
                bill.lines.iter().map(|line| (line.kind, line.plan_id.clone(), line.amount, line.tax)).collect();
            (
                bill.date,
                bill.reason,
                // A replay cannot tell which renewals a backdated change issued.
                bill.change_id.filter(|_| bill.reason != BillReason::Renewal),
                [bill.opening_balance, bill.amount_due, bill.carry_forward, bill.net_tax, bill.total],
                lines,
            )
        };
        let wrong = expected.iter().zip(&stored).position(|(expected, stored)| figures(expected) != figures(stored));
        if let Some(place) = wrong {
            let Bill { total, date, .. } = &expected[place];
            self.found.push(format!("bill {} is not the one that its history gives, of {total} on {date}", place + 1));
        } else if expected.len() != stored.len() {
            self.found.push(format!("it has {} bills, but its history gives {}", stored.len(), expected.len()));
        }
    }
}

/// Names and grades follow the catalog, so they do not count.
fn is_same_rate_plan(one: &RatePlan, other: &RatePlan) -> bool {
    one.plan.id == other.plan.id && *one == RatePlan { plan: one.plan.clone(), ..other.clone() }
}

/// `lapsed_at` does not count either: format 1 did not keep it.
fn is_same(one: &State, other: &State) -> bool {
    let bare = |state: &State| State {
        priced_through: one.priced_through,
        lapsed_at: None,
        rate_plans: Vec::new(),
        ..state.clone()
    };
    let pairs = || one.rate_plans.iter().zip(&other.rate_plans);
    bare(one) == bare(other)
        && one.rate_plans.len() == other.rate_plans.len()
        && pairs().all(|(one, other)| is_same_rate_plan(one, other))
}

fn state_checks(record: &Record, before: &State, after: &State) -> [(bool, &'static str); 4] {
    let (old, new) = (before.held(record.key), after.held(record.key).filter(|_| after.ended_at.is_none()));
    let is_reflected =
        new.map(|new| (&new.plan.id, &new.terms)) == record.to_plan_id.as_ref().map(|id| (id, &record.terms));
    // A span that this record started is worth what it charged, and any credit that bought its days.
    let is_valued = |held: &RatePlan| {
        let lines = || {
            record
                .lines
                .iter()
                .filter(|line| (&line.plan_id, line.start, line.end) == (&held.plan.id, held.span.start, held.span.end))
        };
        let mut charges = lines()
            .filter(|line| line.key == held.key && matches!(line.kind, LineKind::Charge | LineKind::DeferredCharge))
            .peekable();
        let days = record.lines.iter().filter(|line| line.as_days && line.key == held.key);
        let value = days.fold(held.span.paid + held.span.owed, |value, credit| value - credit.priced());
        charges.peek().is_none() || charges.any(|charge| charge.priced() == value)
    };
    let mut others = before.rate_plans.iter().filter(|held| held.key != record.key);
    let leaves_others = others.all(|held| after.held(held.key).is_some_and(|kept| is_same_rate_plan(held, kept)));
    [
        (old.map(|old| &old.plan.id) == record.from_plan_id.as_ref(), "leaves a plan that the subscription was not on"),
        (is_reflected, "is not reflected in the state after it"),
        (after.rate_plans.iter().all(is_valued), "left a span whose value is not what it charged"),
        // Further actions may name the other rate plans, and ending a trial starts them too.
        (
            !record.actions.is_empty() || before.trial_end != after.trial_end || leaves_others,
            "altered another rate plan",
        ),
    ]
}
