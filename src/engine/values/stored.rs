//! The saved form of values whose published form cannot be read back alone, for `#[serde(with = "stored")]`.
//!
//! A saved type refuses fields that it does not know, so an older release turns down a subscription that uses a newer
//! term rather than misprice it. A new field must be an `Option`, or be skipped while it has its default.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::DeserializeOwned};

use super::refusal::Refusal;

pub(crate) trait Stored: Sized {
    type Form: Serialize + DeserializeOwned;

    fn form(&self) -> Self::Form;
    fn from_form(form: Self::Form) -> Result<Self, Refusal>;
}

impl<T: Stored> Stored for Option<T> {
    type Form = Option<T::Form>;

    fn form(&self) -> Self::Form {
        self.as_ref().map(T::form)
    }

    fn from_form(form: Self::Form) -> Result<Self, Refusal> {
        form.map(T::from_form).transpose()
    }
}

pub(crate) fn serialize<T: Stored, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.form().serialize(serializer)
}

pub(crate) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::from_form(T::Form::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
