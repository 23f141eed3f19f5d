//! Walking a timeline from one bill to the next. `/upcoming` and the bills that are issued both come from here.

use std::sync::Arc;

use super::{contract::Contract, snapshot::State, subscription::PricedOrder};
use crate::engine::{
    record::{
        bill::{Bill, BillReason, DraftBill},
        change::Record,
    },
    time::instant::Instant,
};

pub(crate) struct Walk<'a> {
    pub contract: &'a Contract,
    pub state: State,
    /// Those that have not been passed.
    pub waiting: &'a [Arc<PricedOrder>],
}

impl Walk<'_> {
    pub fn next_stop(&self) -> Option<Instant> {
        self.state.next_boundary().into_iter().chain(self.waiting.first().map(|first| first.at())).min()
    }

    /// Passes the next stop, which is `at`.
    pub fn step(&mut self, at: Instant) -> Option<Bill> {
        let (due, later) = self.waiting.split_at(self.waiting.partition_point(|waiting| waiting.at() <= at));
        self.waiting = later;
        self.state.pass(self.contract, at, due.iter().map(|due| (&due.record, &due.state)))
    }
}

impl State {
    /// Makes the one bill of an instant: the changes that waited for it go first, and then what renews.
    pub fn pass<'a>(
        &mut self,
        contract: &Contract,
        at: Instant,
        due: impl Iterator<Item = (&'a Record, &'a State)>,
    ) -> Option<Bill> {
        let (starts, mut draft, mut last) = (self.awaits_first_bill(), DraftBill::new(self.balance), None);
        for (record, state) in due {
            draft.add(record);
            self.clone_from(state);
            last = Some(record);
        }
        let (_, mut payment) = draft.opening.after(&draft.lines);
        let (renewals, renewed) = self.turn(contract, at);
        payment += renewed;
        draft.lines.extend(renewals);
        let mut bill = Bill::new(contract.calendar, at, draft.lines, draft.opening, self.balance, payment)?;
        bill.includes_pending_change = last.is_some();
        if starts {
            bill.reason = BillReason::Start;
        }
        Some(match last {
            Some(record) => bill.because_of(record),
            None => bill,
        })
    }
}
