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
    /// Nulls are left out, so a row that uses none of a new release's terms stays readable by the one before.
    pub fn of(value: &impl Serialize) -> Self {
        let mut json = Vec::with_capacity(2048);
        serde_json::to_writer(&mut json, value).expect("our types have string keys, and a Vec takes any write");
        Self(without_nulls(&json, |_| false))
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

/// Compact JSON without the fields that are null, unless `keep` asks for them by name.
///
/// Inside a string every quote is escaped, so a plain name between quotes, followed by `:null`, can only be a field.
pub(crate) fn without_nulls(json: &[u8], keep: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    const NULL: &[u8] = b"\":null";
    static FINDER: std::sync::LazyLock<memchr::memmem::Finder> =
        std::sync::LazyLock::new(|| memchr::memmem::Finder::new(NULL));
    let (mut kept, mut copied) = (Vec::with_capacity(json.len()), 0);
    for end in FINDER.find_iter(json) {
        let length = json[..end].iter().rev().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
        let [.., b'{' | b',', b'"'] = json[..end - length] else { continue };
        if length == 0 || keep(&json[end - length..end]) {
            continue;
        }
        kept.extend(&json[copied..end - length - 1]);
        copied = end + NULL.len();
        if json.get(copied) == Some(&b',') {
            copied += 1;
        } else {
            kept.pop_if(|last| *last == b',');
        }
    }
    kept.extend(&json[copied..]);
    kept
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_null_fields_are_left_out() {
        let trap = r#"x,"b":null,{"c":null"#;
        let value = json!({"a": null, "b": null, "c": [null, {"d": null}, {"e": trap, "f": null}], "g": ",", "h": null, "keep": null});
        let pruned = without_nulls(value.to_string().as_bytes(), |name| name == b"keep");
        let expected = json!({"c": [null, {}, {"e": trap}], "g": ",", "keep": null});
        assert_eq!(String::from_utf8(pruned).unwrap(), expected.to_string());
    }
}
