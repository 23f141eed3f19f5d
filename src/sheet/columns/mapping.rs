//! The `map` option.

use std::{fmt, str::FromStr};

use super::field::{Role, Subject, metadata_key};
use crate::{
    engine::{Refusal, text_form},
    sheet::cells::text::{quoted, trimmed},
};

/// `Their header:field`. With no field, the column is dropped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mapping {
    pub(super) header: String,
    field: String,
}

impl FromStr for Mapping {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let parts = text.rsplit_once(':').filter(|(header, _)| !trimmed(header).is_empty());
        let (header, field) =
            parts.ok_or_else(|| Refusal::unreadable(text, "a header, a colon and a field: Seats:quantity"))?;
        Ok(Self { header: trimmed(header).into(), field: field.trim().into() })
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.header, self.field)
    }
}

text_form!(Mapping);

impl Mapping {
    pub(super) fn drops(&self) -> bool {
        self.field.is_empty()
    }

    pub(super) fn role(&self, subject: Subject) -> Result<Role, String> {
        let key = metadata_key(&self.field).filter(|_| subject == Subject::Subscriptions);
        match (key, subject.field_meant(&self.field)) {
            _ if self.drops() => Ok(Role::Dropped),
            (Some(key), _) => Ok(Role::Metadata(key.into())),
            (None, Some(field)) => Ok(Role::Field(field)),
            (None, None) => {
                let fields: Vec<_> = subject.fields().map(|field| field.as_str()).collect();
                Err(format!("the map option names {}, which is none of {}", quoted(&self.field), fields.join(", ")))
            }
        }
    }
}
