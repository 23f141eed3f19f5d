//! Walking along the waiting changes, so that each is priced on what the one before it leaves.

use super::{
    draft::Context,
    price::{Pass, price},
};
use crate::engine::{
    record::bill::DraftBill,
    request::{accepted::AcceptedOrder, order::Fault},
    state::{snapshot::State, subscription::PricedOrder},
    time::instant::Instant,
};

pub(super) struct Timeline<'a> {
    context: Context<'a>,
    /// Every boundary before `reached` has been billed, and every change so far has taken effect.
    pub state: State,
    pub reached: Instant,
    /// What the changes that wait for `reached` have brought so far.
    bill: DraftBill,
}

impl<'a> Timeline<'a> {
    pub fn starting_with(context: Context<'a>, state: &State) -> Self {
        let state = state.advanced(context.contract, context.now);
        Self { context, reached: context.now, bill: DraftBill::new(state.balance), state }
    }

    pub fn reach(&mut self, at: Instant) {
        if at > self.reached {
            self.state.advance(self.context.contract, at.plus(-1));
            (self.reached, self.bill) = (at, DraftBill::new(self.state.balance));
        }
    }

    /// For an order that waits for the instant which has been reached.
    pub fn price(&self, order: AcceptedOrder, pass: Pass) -> Result<PricedOrder, Fault> {
        price(self.context, order, &self.state, &self.bill, pass)
    }

    pub fn pass(&mut self, change: &PricedOrder) {
        self.bill.add(&change.record);
        self.state.clone_from(&change.state);
    }
}
