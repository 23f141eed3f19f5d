//! Callers' text, bounded and free of NUL, which PostgreSQL cannot store.
//!
//! A change copies a dozen ids and names. Most are short enough for `SmolStr` to hold inline, with no count to update.

use std::{collections::BTreeMap, fmt, ops::Deref, str::FromStr};

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use utoipa::ToSchema;

use super::{
    counters::{RatePlanKey, Version},
    keyword::text_form,
    refusal::Refusal,
};

/// Room for any amount or time, on the stack.
pub(crate) type ShortText = arrayvec::ArrayString<48>;

/// The id of a plan or subscription: 1 to 128 of `A-Za-z0-9_.:-`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ToSchema)]
#[schema(value_type = String, pattern = "^[A-Za-z0-9_.:-]{1,128}$", examples("pro"))]
pub struct Id(SmolStr);

impl FromStr for Id {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_.:-".contains(&byte);
        if !(1..=128).contains(&text.len()) || !text.bytes().all(allowed) {
            return Err(Refusal::unreadable(text, "an id: use 1 to 128 of A-Z a-z 0-9 _ . : -"));
        }
        if matches!(text, "." | "..") {
            return Err(Refusal::unreadable(text, "an id that a URL can hold"));
        }
        Ok(Self(text.into()))
    }
}

impl Id {
    /// A prefix and 32 hex digits.
    pub(crate) fn generated(prefix: &str, number: u128) -> Self {
        Self(format!("{prefix}_{number:032x}").into())
    }
}

/// Rate plan ids are derived, not drawn, so that a preview shows the id that the commit will have.
impl Id {
    pub(crate) fn rate_plan_id(&self, key: RatePlanKey, revision: Version) -> String {
        format!("rp_{:012x}_{}_{}", self.tag(), key.0, revision.0)
    }

    /// The key and revision in one of this subscription's rate plan ids.
    pub(crate) fn parse_rate_plan_id(&self, text: &str) -> Option<(RatePlanKey, Version)> {
        let mut parts = text.rsplit('_');
        let (revision, key) = (Version(parts.next()?.parse().ok()?), RatePlanKey(parts.next()?.parse().ok()?));
        (self.rate_plan_id(key, revision) == text).then_some((key, revision))
    }

    pub(crate) fn rate_plan_number(&self, key: RatePlanKey) -> Label {
        Label::generated(format!("SRP-{:012X}-{}", self.tag(), key.0))
    }

    /// 48 bits of FNV-1a. Callers hold ids made from it, so it must never change.
    fn tag(&self) -> u64 {
        let hash = self
            .bytes()
            .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        (hash ^ (hash >> 48)) & 0xffff_ffff_ffff
    }
}

/// A name, number or reference: 1 to 255 characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash, ToSchema)]
#[schema(value_type = String, pattern = "^[^\\x00]{1,255}$")]
pub struct Label(SmolStr);

impl FromStr for Label {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        if text.trim().is_empty() {
            return Err(Refusal::invalid("", "the text is blank"));
        }
        check_text("the text", text, 255)?;
        Ok(Self(text.into()))
    }
}

impl From<&Id> for Label {
    fn from(id: &Id) -> Self {
        Self(id.0.clone())
    }
}

impl Label {
    /// For text that the service composes itself.
    pub(crate) fn generated(text: String) -> Self {
        Self(text.into())
    }
}

macro_rules! reads_as_str {
    ($($name:ident),+) => {$(
        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }

        text_form!($name, |text| text);
    )+};
}

reads_as_str!(Id, Label);

/// The caller's own notes: up to 50 keys of 100 characters, with values of 500.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "BTreeMap<String, String>")]
#[schema(examples(json!({"ticket": "T-1042"})))]
pub(crate) struct Metadata(BTreeMap<String, String>);

impl Metadata {
    /// These entries and those of `other`, which win.
    pub(crate) fn merged(mut self, other: Self) -> Result<Self, Refusal> {
        self.0.extend(other.0);
        self.0.try_into()
    }
}

impl TryFrom<BTreeMap<String, String>> for Metadata {
    type Error = Refusal;

    fn try_from(entries: BTreeMap<String, String>) -> Result<Self, Refusal> {
        if entries.len() > 50 {
            return Err(Refusal::invalid("", format!("metadata has {} keys; the limit is 50", entries.len())));
        }
        for (key, value) in &entries {
            check_text("a metadata key", key, 100)?;
            check_text("a metadata value", value, 500)?;
        }
        Ok(Self(entries))
    }
}

fn check_text(what: &str, text: &str, max_chars: usize) -> Result<(), Refusal> {
    if text.contains('\0') {
        return Err(Refusal::invalid("", format!("{what} holds a NUL character")));
    }
    if text.len() > max_chars && text.chars().count() > max_chars {
        return Err(Refusal::invalid("", format!("{what} is longer than {max_chars} characters")));
    }
    Ok(())
}
