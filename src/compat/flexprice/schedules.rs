//! Schedules: the plan changes that were accepted to take effect later.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    engine::{BillingCadence, BillingCycle, BillingPeriod, ChangeKind, ChangeType, Id, Instant, Metadata, keywords},
    model::{Change, ChangeStatus},
};

keywords! {
    /// Flexprice's statuses. Here a schedule is never `executing` or `failed`.
    pub(crate) enum FlexpriceScheduleStatus {
        Pending = "pending",
        Executing = "executing",
        Executed = "executed",
        Cancelled = "cancelled",
        Failed = "failed",
    }
}

impl FlexpriceScheduleStatus {
    pub fn of(status: ChangeStatus) -> Self {
        match status {
            ChangeStatus::Preview | ChangeStatus::Scheduled | ChangeStatus::Held => Self::Pending,
            ChangeStatus::Applied | ChangeStatus::Reverted => Self::Executed,
            ChangeStatus::Cancelled | ChangeStatus::Expired => Self::Cancelled,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceSchedule {
    /// The change's id.
    id: Uuid,
    subscription_id: Id,
    schedule_type: ChangeKind,
    scheduled_at: Instant,
    status: FlexpriceScheduleStatus,
    configuration: FlexpriceConfiguration,
    configuration_details: FlexpriceConfigurationDetails,
    executed_at: Option<Instant>,
    cancelled_at: Option<Instant>,
    /// Always null: see `execution_details`.
    execution_result: Option<String>,
    /// Null until it is executed.
    execution_details: Option<FlexpriceExecutionDetails>,
    /// Always null.
    error_message: Option<String>,
    days_until_execution: i64,
    can_be_cancelled: bool,
    metadata: Metadata,
    created_at: Instant,
    updated_at: Instant,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceConfiguration {
    target_plan_id: Option<Id>,
    billing_cadence: BillingCadence,
    billing_cycle: BillingCycle,
    billing_period: BillingPeriod,
    billing_period_count: i16,
}

/// The Python client reads this in preference to `configuration`, which it marks as deprecated.
#[derive(Serialize, ToSchema)]
struct FlexpriceConfigurationDetails {
    plan_change: FlexpriceTarget,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceTarget {
    target_plan_id: Option<Id>,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceExecutionDetails {
    plan_change: FlexpriceOutcome,
}

#[derive(Serialize, ToSchema)]
struct FlexpriceOutcome {
    subscription_id: Id,
    from_plan_id: Option<Id>,
    to_plan_id: Option<Id>,
    change_type: ChangeType,
    effective_date: Instant,
}

impl FlexpriceSchedule {
    pub fn new(change: &Change, now: Instant) -> Self {
        use FlexpriceScheduleStatus::{Cancelled, Executed, Pending};
        let (record, status) = (&change.record, FlexpriceScheduleStatus::of(change.status_at(now)));
        let executed_at = (status == Executed).then_some(record.effective_at);
        Self {
            id: record.id,
            subscription_id: change.subscription_id.clone(),
            schedule_type: record.kind,
            scheduled_at: record.effective_at,
            status,
            configuration: FlexpriceConfiguration {
                target_plan_id: record.to_plan_id.clone(),
                billing_cadence: record.terms.cadence,
                billing_cycle: record.terms.cycle,
                billing_period: record.terms.price.interval.period(),
                billing_period_count: record.terms.price.interval.count(),
            },
            configuration_details: FlexpriceConfigurationDetails {
                plan_change: FlexpriceTarget { target_plan_id: record.to_plan_id.clone() },
            },
            executed_at,
            cancelled_at: change.closed_at.filter(|_| status == Cancelled),
            execution_result: None,
            execution_details: executed_at.map(|effective_date| FlexpriceExecutionDetails {
                plan_change: FlexpriceOutcome {
                    subscription_id: change.subscription_id.clone(),
                    from_plan_id: record.from_plan_id.clone(),
                    to_plan_id: record.to_plan_id.clone(),
                    change_type: record.change_type,
                    effective_date,
                },
            }),
            error_message: None,
            days_until_execution: if status == Pending {
                (record.effective_at.seconds() - now.seconds()) / 86_400
            } else {
                0
            },
            can_be_cancelled: status == Pending,
            metadata: change.metadata.clone(),
            created_at: change.created_at,
            updated_at: change.closed_at.or(executed_at).unwrap_or(change.created_at),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceSchedules {
    pub schedules: Vec<FlexpriceSchedule>,
    /// How many are in this answer.
    pub count: usize,
}

/// Names a schedule by its id, or by its subscription and `schedule_type`. All that names it must agree, a path too.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct FlexpriceCancelRequest {
    pub schedule_id: Option<Uuid>,
    pub subscription_id: Option<Id>,
    pub schedule_type: Option<ChangeKind>,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct FlexpriceCancellation {
    pub status: FlexpriceScheduleStatus,
    pub message: &'static str,
}
