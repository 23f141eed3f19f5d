//! The answer of version 2, to a preview and to an execution alike.

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{
    changes::{FlexpricePlan, both_sides, status_word},
    settlement::FlexpriceSettlement,
    swap_request::{AddOnFates, FlexpriceAddOnBehaviour, FlexpricePeriodBehaviour, FlexpriceSwapRequest},
};
use crate::{
    engine::{
        BillingCadence, BillingCycle, BillingPeriod, ChangeType, Currency, Id, Instant, Label, Metadata, RatePlan,
        Standing, Zone,
    },
    model::{ChangeStatus, Decided},
};

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceSwap {
    /// As of now: a change that waits has not moved it.
    subscription: FlexpriceSwapSubscription,
    billing_period: FlexpricePeriod,
    changed_resources: FlexpriceResources,
    change_type: ChangeType,
    effective_at: Instant,
    from_plan: FlexpricePlan,
    to_plan: FlexpricePlan,
    /// Each add-on, and what becomes of it.
    entity_changes: Vec<FlexpriceEntityChange>,
    is_scheduled: bool,
    /// Null in a preview.
    schedule_id: Option<Uuid>,
    scheduled_at: Option<Instant>,
    superseded_schedules: Vec<Uuid>,
    warnings: Vec<String>,
    metadata: Metadata,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceSwapSubscription {
    id: Id,
    customer_id: Option<Label>,
    plan_id: Id,
    /// `active`, `trialing`, `paused` or `cancelled`.
    subscription_status: &'static str,
    currency: Currency,
    billing_anchor: Instant,
    billing_cadence: BillingCadence,
    billing_cycle: BillingCycle,
    billing_period: BillingPeriod,
    billing_period_count: i16,
    current_period_start: Instant,
    current_period_end: Instant,
    start_date: Instant,
    trial_end: Option<Instant>,
    timezone: Zone,
    metadata: Metadata,
    version: i64,
    created_at: Instant,
}

#[derive(Serialize, ToSchema)]
struct FlexpricePeriod {
    behaviour: FlexpricePeriodBehaviour,
    billing_anchor: Instant,
    current_period_start: Instant,
    current_period_end: Instant,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceResources {
    /// Empty when no money moves now.
    invoices: Vec<FlexpriceSettlement>,
    /// The rate plans that leave, then the one that enters.
    line_items: Vec<FlexpriceItem>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceItem {
    /// Its `rate_plan_id`.
    id: String,
    /// `ended` or `created`.
    change_action: &'static str,
    subscription_id: Id,
    quantity: String,
    start_date: Option<Instant>,
    end_date: Option<Instant>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceEntityChange {
    /// Always `addon_association`.
    entity_type: &'static str,
    /// The add-on's `rate_plan_id`.
    entity_id: String,
    /// Its plan's id.
    reference_id: Id,
    behaviour: FlexpriceAddOnBehaviour,
}

impl FlexpriceSwap {
    pub fn new(request: &FlexpriceSwapRequest, decided: &Decided) -> Self {
        let Decided { before, change, decision } = decided;
        let now = change.created_at;
        let (record, id, current) = (&change.record, &change.subscription_id, before.subscription.as_of(now));
        let (leaving, entering) = both_sides(decided);
        let AddOnFates { fates, unmatched } = request.add_on_fates(&current);
        let subscription =
            FlexpriceSwapSubscription::new(decided, &decision.next.standing(now), request.period_behaviour());
        let is_scheduled = change.was_scheduled();

        let item = |held: &RatePlan, ends: bool| FlexpriceItem {
            id: id.rate_plan_id(held.key, held.revision),
            change_action: if ends { "ended" } else { "created" },
            subscription_id: id.clone(),
            quantity: held.terms.quantity.get().to_string(),
            start_date: (!ends).then_some(record.effective_at),
            end_date: ends.then_some(record.effective_at),
        };
        let dropped = fates.iter().filter(|(_, fate)| *fate == FlexpriceAddOnBehaviour::Drop).map(|(held, _)| *held);
        let ended = std::iter::once(&leaving).chain(dropped).map(|held| item(held, true));
        let entity_change = |&(held, behaviour): &(&RatePlan, _)| FlexpriceEntityChange {
            entity_type: "addon_association",
            entity_id: id.rate_plan_id(held.key, held.revision),
            reference_id: held.plan.id.clone(),
            behaviour,
        };
        let ignored =
            unmatched.iter().map(|id| format!("The override for {id:.255} is ignored: no add-on has that id."));
        Self {
            billing_period: FlexpricePeriod {
                behaviour: request.period_behaviour(),
                billing_anchor: subscription.billing_anchor,
                current_period_start: subscription.current_period_start,
                current_period_end: subscription.current_period_end,
            },
            subscription,
            changed_resources: FlexpriceResources {
                invoices: FlexpriceSettlement::all(decided),
                line_items: ended.chain([item(&entering, false)]).collect(),
            },
            change_type: record.change_type,
            effective_at: record.effective_at,
            from_plan: FlexpricePlan::new(&leaving.plan),
            to_plan: FlexpricePlan::new(&entering.plan),
            entity_changes: fates.iter().map(entity_change).collect(),
            is_scheduled,
            schedule_id: (change.status == ChangeStatus::Scheduled).then_some(record.id),
            scheduled_at: is_scheduled.then_some(record.effective_at),
            // With one pending, the request would have been refused unless it replaced it.
            superseded_schedules: Vec::from_iter(current.settled(now).pending().map(|pending| pending.record.id)),
            warnings: record.warnings.iter().cloned().chain(ignored).collect(),
            metadata: change.metadata.clone(),
        }
    }
}

impl FlexpriceSwapSubscription {
    fn new(Decided { before, .. }: &Decided, standing: &Standing, behaviour: FlexpricePeriodBehaviour) -> Self {
        let (contract, base) = (&before.subscription.contract, &standing.rate_plans[0]);
        // planshift counts a period from the change that last cut it, and Flexprice from the billing day before.
        let held = standing.state.base();
        let cell = held.grid(contract.calendar).cell_holding(base.period_start);
        let is_cut = behaviour == FlexpricePeriodBehaviour::Unchanged && held.span.begun && cell.end == base.period_end;
        let billed_from = standing.state.trial_end.unwrap_or(contract.start);
        Self {
            id: before.subscription.id.clone(),
            customer_id: before.customer_id.clone(),
            plan_id: base.plan_id.clone(),
            subscription_status: status_word(standing.status),
            currency: contract.currency,
            billing_anchor: held.anchor.at,
            billing_cadence: base.cadence,
            billing_cycle: base.cycle,
            billing_period: base.interval.period(),
            billing_period_count: base.interval.count(),
            current_period_start: if is_cut {
                cell.start.max(billed_from).min(base.period_start)
            } else {
                base.period_start
            },
            current_period_end: base.period_end,
            start_date: contract.start,
            trial_end: standing.state.trial_end,
            timezone: contract.calendar.zone,
            metadata: before.metadata.clone(),
            version: standing.version,
            created_at: before.created_at,
        }
    }
}
