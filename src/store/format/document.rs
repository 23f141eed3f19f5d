//! Versioned JSON documents. A row of another format, or with a field that this release does not know, is refused.

use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    Encode, Postgres, Row, Type,
    encode::IsNull,
    error::BoxDynError,
    postgres::{PgArgumentBuffer, PgHasArrayType, PgRow, PgTypeInfo, types::Oid},
};

use crate::store::{
    error::{Result, StoreError},
    sql::Reader,
};

/// Raise it only when a field that older releases know comes to mean something else.
pub(in crate::store) const FORMAT: i16 = 2;

pub(in crate::store) struct Document(Vec<u8>);

impl Document {
    pub fn of(value: &impl Serialize) -> Self {
        let mut json = Vec::with_capacity(2048);
        serde_json::to_writer(&mut json, value).expect("our types have string keys, and a Vec takes any write");
        Self(json)
    }
}

/// Reads the document in a column of a row that also has its `format`.
impl<T: DeserializeOwned> Reader<T> for Document {
    fn read(row: &PgRow, column: &str) -> Result<T> {
        let unreadable = |why: &dyn std::fmt::Display| StoreError::Unreadable(format!("its {column} {why}").into());
        match row.try_get("format")? {
            FORMAT => serde_json::from_str(row.try_get_unchecked::<Option<&str>, _>(column)?.unwrap_or("null"))
                .map_err(|error| unreadable(&format_args!("does not fit: {error:.200}"))),
            other => Err(unreadable(&format_args!("has format {other}"))),
        }
    }

    #[cfg(test)]
    fn check(columns: &crate::store::sql::check::Columns, column: &str) {
        columns.named::<i16>("format");
        columns.named::<Self>(column);
    }
}

impl Type<Postgres> for Document {
    fn type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(114))
    }
}

impl PgHasArrayType for Document {
    fn array_type_info() -> PgTypeInfo {
        PgTypeInfo::with_oid(Oid(199))
    }
}

impl Encode<'_, Postgres> for Document {
    fn encode_by_ref(&self, buffer: &mut PgArgumentBuffer) -> std::result::Result<IsNull, BoxDynError> {
        buffer.extend_from_slice(&self.0);
        Ok(IsNull::No)
    }
}
