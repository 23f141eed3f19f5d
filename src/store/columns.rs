//! The engine's types as column values.

use chrono::{DateTime, Utc};
use sqlx::{
    Decode, Encode, Postgres, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgHasArrayType, PgTypeInfo, PgValueRef},
};

use super::{
    ChangeStatus, EventType,
    batches::{BatchStatus, RowOutcome},
};
use crate::engine::{
    BillingCadence, BillingCycle, BillingPeriod, BillingTiming, ChangeKind, ChangeType, Currency, EffectivePolicy, Id,
    Instant, Label, LineKind, ProrationUnit, SubType, Zone,
};

/// Text and enum values both travel as their spelling.
macro_rules! spelled {
    ($($name:ty: $info:expr, $spell:expr;)+) => {$(
        impl Type<Postgres> for $name {
            fn type_info() -> PgTypeInfo {
                $info
            }
        }

        impl Encode<'_, Postgres> for $name {
            fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
                let spell: fn(&$name) -> &str = $spell;
                <&str as Encode<Postgres>>::encode(spell(self), buffer)
            }
        }

        impl<'r> Decode<'r, Postgres> for $name {
            fn decode(value: PgValueRef<'r>) -> Result<Self, BoxDynError> {
                Ok(value.as_str()?.parse()?)
            }
        }
    )+};
}

macro_rules! enums {
    ($($name:ty = $sql:literal,)+) => {
        spelled! { $($name: PgTypeInfo::with_name($sql), |value| value.as_str();)+ }
    };
}

spelled! {
    Id: <str as Type<Postgres>>::type_info(), |id| id;
    Label: <str as Type<Postgres>>::type_info(), |label| label;
    Currency: <str as Type<Postgres>>::type_info(), |currency| currency.code();
    Zone: <str as Type<Postgres>>::type_info(), |zone| zone.name();
}

enums! {
    BatchStatus = "batch_status",
    BillingCadence = "billing_cadence",
    BillingCycle = "billing_cycle",
    BillingPeriod = "billing_period",
    BillingTiming = "billing_timing",
    ChangeKind = "change_kind",
    ChangeStatus = "change_status",
    ChangeType = "change_type",
    EffectivePolicy = "effective_policy",
    EventType = "event_type",
    LineKind = "line_kind",
    ProrationUnit = "proration_unit",
    RowOutcome = "row_outcome",
    SubType = "sub_type",
}

impl PgHasArrayType for Id {
    fn array_type_info() -> PgTypeInfo {
        <&str as PgHasArrayType>::array_type_info()
    }
}

impl Type<Postgres> for Instant {
    fn type_info() -> PgTypeInfo {
        DateTime::<Utc>::type_info()
    }
}

/// A `timestamptz` travels as microseconds since 2000-01-01.
const POSTGRES_EPOCH_SECONDS: i64 = 946_684_800;

impl Encode<'_, Postgres> for Instant {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
        <i64 as Encode<Postgres>>::encode((self.seconds() - POSTGRES_EPOCH_SECONDS) * 1_000_000, buffer)
    }
}

impl<'r> Decode<'r, Postgres> for Instant {
    fn decode(value: PgValueRef<'r>) -> Result<Self, BoxDynError> {
        let microseconds = <i64 as Decode<Postgres>>::decode(value)?;
        Ok(Self::from_seconds(microseconds.div_euclid(1_000_000) + POSTGRES_EPOCH_SECONDS))
    }
}
