//! The engine's types as column values.

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use sqlx::{
    Decode, Encode, Postgres, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgHasArrayType, PgTypeInfo, PgValueRef},
};

use crate::engine::{BillReason, BillingPeriod, ChangeKind, Currency, Id, Instant, Label, Money, RatePlanKey, Version};
use crate::store::error::{Result as Stored, StoreError};

/// Stores a type as its spelling.
macro_rules! spelled {
    ($($name:ty: $spell:expr;)+) => {$(
        impl sqlx::Type<sqlx::Postgres> for $name {
            fn type_info() -> sqlx::postgres::PgTypeInfo {
                <str as sqlx::Type<sqlx::Postgres>>::type_info()
            }
        }

        impl sqlx::postgres::PgHasArrayType for $name {
            fn array_type_info() -> sqlx::postgres::PgTypeInfo {
                <&str as sqlx::postgres::PgHasArrayType>::array_type_info()
            }
        }

        impl sqlx::Encode<'_, sqlx::Postgres> for $name {
            fn encode_by_ref(&self, buffer: &mut sqlx::postgres::PgArgumentBuffer) -> std::result::Result<sqlx::encode::IsNull, sqlx::error::BoxDynError> {
                let spell: fn(&$name) -> &str = $spell;
                <&str as sqlx::Encode<sqlx::Postgres>>::encode(spell(self), buffer)
            }
        }

        impl<'r> sqlx::Decode<'r, sqlx::Postgres> for $name {
            fn decode(value: sqlx::postgres::PgValueRef<'r>) -> std::result::Result<Self, sqlx::error::BoxDynError> {
                Ok(value.as_str()?.parse()?)
            }
        }
    )+};
    ($($keywords:ty),+) => {
        $crate::store::sql::spelled! { $($keywords: |value| value.as_str();)+ }
    };
}

pub(in crate::store) use spelled;

spelled! {
    Id: |id| id;
    Label: |label| label;
    Currency: |currency| currency.code();
}

spelled!(BillReason, BillingPeriod, ChangeKind);

/// Stores a counter as its number.
macro_rules! counted {
    ($($name:ident: $number:ty),+) => {$(
        impl Type<Postgres> for $name {
            fn type_info() -> PgTypeInfo {
                <$number as Type<Postgres>>::type_info()
            }
        }

        impl PgHasArrayType for $name {
            fn array_type_info() -> PgTypeInfo {
                <$number>::array_type_info()
            }
        }

        impl Encode<'_, Postgres> for $name {
            fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> Result<IsNull, BoxDynError> {
                <$number as Encode<Postgres>>::encode(self.0, buffer)
            }
        }

        impl<'r> Decode<'r, Postgres> for $name {
            fn decode(value: PgValueRef<'r>) -> Result<Self, BoxDynError> {
                <$number as Decode<Postgres>>::decode(value).map(Self)
            }
        }
    )+};
}

counted!(Version: i64, RatePlanKey: i32);

pub(in crate::store) fn money(value: Decimal, currency: Currency) -> Stored<Money> {
    Money::from_decimal(value, currency)
        .ok_or_else(|| StoreError::unexpected(format!("{value} is no amount of {currency}")))
}

impl Type<Postgres> for Instant {
    fn type_info() -> PgTypeInfo {
        DateTime::<Utc>::type_info()
    }
}

impl PgHasArrayType for Instant {
    fn array_type_info() -> PgTypeInfo {
        DateTime::<Utc>::array_type_info()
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
