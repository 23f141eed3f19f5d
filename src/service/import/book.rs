//! Storing a book of subscriptions chunk by chunk, in constant memory but for the ids.

use std::collections::{HashMap, hash_map};

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{
    arrival::{Arrival, Setting},
    report::{ROWS_SHOWN, Report},
};
use crate::{
    engine::{Id, Label, Metadata, Order, ProrationBehavior, Refusal, Status, Subscription},
    model::{Change, StoredSubscription},
    service::{commit::catching_up, error::Result},
    sheet::{Entry, Note, SubscriptionRow},
    store::{Transaction, Write},
    wire::{
        fingerprint::short,
        import::{ImportResult, ImportedSubscription},
    },
};

pub(super) struct Book<'a> {
    setting: Setting<'a>,
    author: Label,
    dry_run: bool,
    report: Report,
    created: u64,
    unchanged: u64,
    shown: Vec<ImportedSubscription>,
    /// By 96 bits of a digest, to keep a million rows small: the line on which an id was first seen, or how often
    /// a row without one has been.
    seen: HashMap<[u8; 12], u32>,
}

/// A row with its id and digest, and those that it had where its code page was not guessed.
struct Named<'a> {
    line: u64,
    arrival: Arrival<'a>,
    digest: [u8; 16],
    unguessed: Option<(Id, [u8; 16])>,
}

/// A subscription as it starts, the writes that pause or end it, and how they leave it.
struct Started {
    first: StoredSubscription,
    writes: Vec<Write>,
    last: Option<Subscription>,
}

impl<'a> Book<'a> {
    pub fn new(setting: Setting<'a>, report: Report, author: Label, dry_run: bool) -> Self {
        let seen = HashMap::with_capacity(report.outline.rows as usize);
        Self { setting, author, dry_run, report, created: 0, unchanged: 0, shown: Vec::new(), seen }
    }

    pub async fn take(&mut self, transaction: &mut Transaction, chunk: Vec<Entry<SubscriptionRow>>) -> Result<()> {
        let rows: Vec<Named> = chunk.into_iter().filter_map(|entry| self.name(entry)).collect();
        let ids = rows.iter().flat_map(|row| row.unguessed.iter().map(|(id, _)| id).chain([&row.arrival.signup.id]));
        let existing = transaction.signup_digests(&ids.collect::<Vec<_>>()).await?;

        let (mut created, mut rounds) = (Vec::with_capacity(rows.len()), Vec::<Vec<Write>>::new());
        for Named { line, mut arrival, digest, unguessed } in rows {
            let stored = existing.get(&arrival.signup.id);
            let as_unguessed = unguessed.filter(|(id, digest)| existing.get(id) == Some(digest));
            let is_unchanged = stored == Some(&digest) || as_unguessed.is_some();
            if let Some((id, _)) = as_unguessed.filter(|_| stored != Some(&digest)) {
                self.report.warn(
                    line,
                    [Note::general(format!("{id} was imported from this row in another encoding, and keeps its text"))],
                );
                arrival.signup.id = id;
            }
            let started = match stored {
                Some(_) if !is_unchanged => {
                    let detail =
                        format!("subscription {} exists, and was created with other values", arrival.signup.id);
                    Err(Refusal::invalid("/id", detail))
                }
                _ => self.start(&arrival),
            };
            if let Ok(Started { first, last, .. }) = &started {
                self.count(line, first, last.as_ref().unwrap_or(&first.subscription));
            }
            match started {
                // It need not be able to start today: its plan may have been archived since.
                _ if is_unchanged => self.unchanged += 1,
                Ok(Started { first, writes, .. }) => {
                    created.push((first, digest));
                    rounds.resize_with(rounds.len().max(writes.len()), Vec::new);
                    rounds.iter_mut().zip(writes).for_each(|(round, write)| round.push(write));
                }
                Err(refusal) => self.report.refuse(line, &[refusal]),
            }
        }
        self.created += created.len() as u64;
        if !self.dry_run && self.report.is_sound() && !created.is_empty() {
            transaction.insert_subscriptions(&created).await?;
            for round in rounds {
                transaction.write_locked(&round).await?;
            }
        }
        Ok(())
    }

    fn name(&mut self, entry: Entry<SubscriptionRow>) -> Option<Named<'a>> {
        let (line, row) = self.report.admit(entry)?;
        if row.start_date.or(row.base.period_start).or(row.base.period_end).or(row.trial_end).is_none() {
            self.report.guess_start(row.has_status || row.current_period_paid.is_some());
        }
        let entry = Entry::of(line, |notes| {
            let Some(mut arrival) = Arrival::new(row, self.setting, notes)? else { return Ok(None) };
            let digest = arrival.digest();
            let rank = self.rank(line, arrival.new.id.as_ref(), digest)?;
            // A row without an id gets one from its values and its rank among equal rows, so that it gets the same again.
            let id_for = |digest| {
                let derived = || Id::generated("sub", u128::from_be_bytes(digest).wrapping_add(rank.into()));
                arrival.new.id.clone().unwrap_or_else(derived)
            };
            let unguessed = self.report.outline.encoding.as_ref().and_then(|it| arrival.unguessed_digest(it));
            let (id, unguessed) = (id_for(digest), unguessed.map(|digest| (id_for(digest), digest)));
            arrival.signup.id = id;
            Ok(Some(Named { line, arrival, digest, unguessed }))
        });
        self.report.admit(entry).map(|(_, named)| named)
    }

    /// How many equal rows without an id came before this one. An id may come only once.
    fn rank(&mut self, line: u64, id: Option<&Id>, digest: [u8; 16]) -> std::result::Result<u32, Refusal> {
        let key = |digest: [u8; 16]| std::array::from_fn(|index| digest[index]);
        let Some(id) = id else { return Ok(*self.seen.entry(key(digest)).and_modify(|rank| *rank += 1).or_default()) };
        match self.seen.entry(key(short(Sha256::new_with_prefix(id.as_bytes())))) {
            hash_map::Entry::Occupied(first) => {
                Err(Refusal::invalid("/id", format!("{id} is also on line {}", first.get())))
            }
            hash_map::Entry::Vacant(entry) => {
                entry.insert(line as u32);
                Ok(0)
            }
        }
    }

    /// What the old system did not refund, the pause or the ending does not either.
    fn start(&self, arrival: &Arrival) -> std::result::Result<Started, Refusal> {
        let now = self.setting.now;
        let first = arrival.new.start(&arrival.signup, now)?;
        if arrival.exits.is_empty() {
            return Ok(Started { first, writes: Vec::new(), last: None });
        }
        let (mut stored, mut writes) = (first.clone(), Vec::new());
        let mut advance = |stored: &mut StoredSubscription, write: Write, next: Subscription| {
            (stored.subscription, stored.stamp) = (next, stored.stamp + 1);
            stored.bills_issued += write.bill_count() as i64;
            writes.push(write);
        };
        if let Some(write) = catching_up(&stored, now) {
            let next = stored.subscription.issue_bills(now, usize::MAX).next;
            advance(&mut stored, write, next);
        }
        for (action, timing) in &arrival.exits {
            let order = Order {
                timing: *timing,
                proration: ProrationBehavior::None,
                id: Some(Uuid::now_v7()),
                ..Order::new(vec![action.clone()])
            };
            let decision = stored.subscription.apply(&order, &[], now);
            let decision = decision.map_err(|refusal| {
                Refusal::invalid("/status", format!("it cannot be paused or ended as the row says: {refusal}"))
            })?;
            let change = Change::new(&stored, &decision, Metadata::default(), self.author.clone(), now);
            let write = Write::decision(&stored, &decision, change);
            advance(&mut stored, write, decision.next);
        }
        Ok(Started { first, writes, last: Some(stored.subscription) })
    }

    fn count(&mut self, line: u64, first: &StoredSubscription, subscription: &Subscription) {
        let (state, now) = (&subscription.state, self.setting.now);
        let is_at_rest = state.pause.is_some() || state.ended_at.is_some();
        for held in &state.rate_plans {
            let monthly = held.terms.monthly_revenue(state.conditions.off(held.key, held.span.start));
            self.report.add_monthly(if is_at_rest { subscription.contract.zero() } else { monthly });
        }
        if self.shown.len() == ROWS_SHOWN {
            return;
        }
        let (standing, base) = (subscription.standing(now), state.base());
        let ends_at = subscription.final_state().ends_at().filter(|_| standing.status != Status::Ended);
        self.shown.push(ImportedSubscription {
            line,
            id: subscription.id.clone(),
            customer_id: first.customer_id.clone(),
            plan_id: base.plan.id.clone(),
            quantity: base.terms.quantity,
            unit_amount: base.terms.price.amount,
            currency: subscription.currency(),
            billing_period: base.terms.price.interval.period(),
            billing_period_count: base.terms.price.interval.count(),
            add_ons: state.rate_plans.len() - 1,
            status: standing.status,
            next_billing_date: standing.next_bill.as_ref().map(|bill| bill.date),
            next_billing_amount: standing.next_bill.as_ref().map(|bill| bill.amount_due),
            ends_on: ends_at.map(|at| subscription.contract.calendar.date_of(at)),
        });
    }

    pub fn finish(self) -> Result<ImportResult> {
        let (created, unchanged, skipped) = (self.created, self.unchanged, self.report.skipped);
        Ok(ImportResult { created, unchanged, skipped, reading: self.report.finish()?, rows: self.shown })
    }
}
