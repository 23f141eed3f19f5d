//! Plays a random history as the service would: bills first, then an order, a cancellation or a revert.

use std::collections::HashMap;

use uuid::Uuid;

use super::{dice::Dice, history::Market};
use crate::engine::*;

pub enum Move {
    /// Time passed, and brought these bills.
    Waited(Vec<Bill>),
    Ordered(Order, Box<Decision>),
    Cancelled,
    Reverted(Box<Decision>),
}

pub struct Player<'a> {
    pub market: &'a Market,
    pub subscription: Subscription,
    pub now: Instant,
    /// What the store would keep of each change, by version.
    past: HashMap<Version, (Record, State, Vec<AcceptedOrder>)>,
    origin: State,
}

impl<'a> Player<'a> {
    pub fn new(market: &'a Market, signup: &Signup, now: Instant) -> Option<Self> {
        let subscription = Subscription::start(signup, now).ok()?;
        Some(Self { market, origin: subscription.state.clone(), subscription, now, past: HashMap::new() })
    }

    /// `watch` gets each move with the subscription before it and the player after it.
    pub fn play(&mut self, dice: &mut Dice, mut watch: impl FnMut(&Subscription, &Move, &Self)) {
        let (market, catalog) = (self.market, self.market.catalog());
        for step in 0..=dice.within(1..16) {
            let before = self.subscription.clone();
            self.now = if step == 0 { self.now } else { market.wait(dice, self.now) };
            let passage = before.issue_bills(self.now, 400);
            self.subscription = passage.next;
            watch(&before, &Move::Waited(passage.bills), self);

            let before = self.subscription.clone();
            let made = match dice.within(0..100) {
                ..8 if !before.settled(self.now).waiting.is_empty() => {
                    self.subscription = before
                        .cancel(dice.pick(before.settled(self.now).waiting).record.id, &catalog, self.now)
                        .unwrap()
                        .next;
                    Move::Cancelled
                }
                ..18 => {
                    let Some(undo) = self.revert(&before, self.now) else { continue };
                    self.subscription = undo.next.clone();
                    Move::Reverted(Box::new(undo))
                }
                _ => {
                    let order = market.order(dice, &before.standing(self.now), self.now);
                    let Ok(decision) = before.apply(&order, &catalog, self.now) else { continue };
                    self.past.insert(
                        decision.record.version,
                        (decision.record.clone(), decision.state.clone(), decision.cancelled.clone()),
                    );
                    self.subscription = decision.next.clone();
                    Move::Ordered(order, Box::new(decision))
                }
            };
            for waiting in &self.subscription.waiting {
                let kept = self.past.get_mut(&waiting.record.version).unwrap();
                (kept.0, kept.1) = (waiting.record.clone(), waiting.state.clone());
            }
            if super::dice::IS_TELLING.get() {
                self.tell(&made);
            }
            watch(&before, &made, self);
        }
    }

    /// Prints a move, for whoever studies a failure.
    fn tell(&self, made: &Move) {
        match made {
            Move::Ordered(order, _) => println!("{}: {}", self.now, serde_json::json!(order)),
            _ => println!("{}: cancelled or reverted", self.now),
        }
        let applied = if let Move::Ordered(_, decision) | Move::Reverted(decision) = made {
            Some(&decision.record)
        } else {
            None
        };
        for record in applied.into_iter().chain(self.subscription.waiting(self.now)) {
            println!(
                "  {} at {}: {:?}",
                record.version.0,
                record.effective_at,
                record.lines.iter().map(|line| &line.description).collect::<Vec<_>>()
            );
        }
    }

    /// Reverts the latest applied change, if that can be done.
    pub fn revert(&self, subscription: &Subscription, now: Instant) -> Option<Decision> {
        let (record, after, cancelled) = self.past.get(&subscription.settled(now).state.version)?.clone();
        let before = self.past.get(&record.prior_state).map_or(&self.origin, |past| &past.1).clone();
        subscription.revert(Past { record, before, after, cancelled }, Uuid::max(), &self.market.catalog(), now).ok()
    }
}
