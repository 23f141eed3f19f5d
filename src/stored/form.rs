//! How a table of stored names becomes serde's traits, with no copy of the value in between.

use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smol_str::SmolStr;

use crate::engine::{Parsed, Refusal};

/// A value's stored form, which for some differs from the form that callers see.
pub(super) trait Stored: Sized {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
    fn load<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;

    /// Whether a field with this value is left out.
    fn is_absent(&self) -> bool {
        false
    }

    /// The value of a field that was left out.
    fn absent() -> Option<Self> {
        None
    }
}

pub(super) struct Saved<'a, T>(pub &'a T);

impl<T: Stored> Serialize for Saved<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.save(serializer)
    }
}

pub(super) struct Loaded<T>(pub T);

impl<'de, T: Stored> Deserialize<'de> for Loaded<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::load(deserializer).map(Self)
    }
}

/// For `#[serde(with = "form")]`, in the enums.
pub(super) fn serialize<T: Stored, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.save(serializer)
}

pub(super) fn deserialize<'de, T: Stored, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::load(deserializer)
}

/// A field's name, read with no allocation.
pub(super) struct Name(pub SmolStr);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Parsed(|name: &str| Ok::<_, Refusal>(Self(name.into()))))
    }
}

impl<T: Stored> Stored for Option<T> {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(Saved).serialize(serializer)
    }

    fn load<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::<Loaded<T>>::deserialize(deserializer)?.map(|loaded| loaded.0))
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(Saved))
    }

    fn load<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<Loaded<T>>::deserialize(deserializer)?.into_iter().map(|loaded| loaded.0).collect())
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        T::save(self, serializer)
    }

    fn load<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::load(deserializer).map(Self::new)
    }
}

/// These types are stored as serde has them.
macro_rules! plain {
    ($($type:ty),+ $(,)?) => {$(
        impl $crate::stored::form::Stored for $type {
            fn save<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(self, serializer)
            }

            fn load<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                serde::Deserialize::deserialize(deserializer)
            }
        }
    )+};
}

/// These have their stored form as their serde form.
macro_rules! with_serde {
    ($($type:ty),+ $(,)?) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::stored::form::Stored::save(self, serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::stored::form::Stored::load(deserializer)
            }
        }
    )+};
}

/// A type that is stored as another: the way there, and the way back, which may refuse.
macro_rules! stored_as {
    ($type:ty => $form:ty, $save:expr, $load:expr) => {
        impl $crate::stored::form::Stored for $type {
            fn save<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let save: fn(&Self) -> $form = $save;
                $crate::stored::form::Stored::save(&save(self), serializer)
            }

            fn load<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let load: fn($form) -> Result<Self, $crate::engine::Refusal> = $load;
                load($crate::stored::form::Stored::load(deserializer)?).map_err(serde::de::Error::custom)
            }
        }
    };
}

/// A type whose stored form is declared by `#[serde(remote)]`.
macro_rules! remote {
    ($($type:ty => $form:ty),+ $(,)?) => {$(
        impl $crate::stored::form::Stored for $type {
            fn save<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                <$form>::serialize(self, serializer)
            }

            fn load<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <$form>::deserialize(deserializer)
            }
        }
    )+};
}

/// A struct as an object: `"stored name" => field`. A field that is `optional` is left out while it has its default.
/// Those after the semicolon are not stored, and are given their values on loading.
macro_rules! stored {
    ($type:ident { $($name:literal => $field:ident $($optional:ident)?),+ $(,)? $(; $($rest:ident: $value:expr),+ $(,)?)? }) => {
        impl $crate::stored::form::Stored for $type {
            fn save<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap;
                let mut map = serializer.serialize_map(None)?;
                $(if !$crate::stored::form::stored!(@skips self.$field $(, $optional)?) {
                    map.serialize_entry($name, &$crate::stored::form::Saved(&self.$field))?;
                })+
                map.end()
            }

            fn load<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                use serde::de::{Error, MapAccess};
                use $crate::stored::form::{Loaded, Name};
                struct Fields;
                impl<'de> serde::de::Visitor<'de> for Fields {
                    type Value = $type;

                    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                        f.write_str("an object")
                    }

                    fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<$type, Map::Error> {
                        $(let mut $field = None;)+
                        while let Some(Name(name)) = map.next_key()? {
                            match name.as_str() {
                                $($name => $field = Some(map.next_value::<Loaded<_>>()?.0),)+
                                other => return Err(Map::Error::unknown_field(other, &[$($name),+])),
                            }
                        }
                        Ok($type {
                            $($field: $crate::stored::form::stored!(@or $field $(, $optional)?)
                                .ok_or_else(|| Map::Error::missing_field($name))?,)+
                            $($($rest: $value,)+)?
                        })
                    }
                }
                deserializer.deserialize_map(Fields)
            }
        }
    };
    (@skips $value:expr) => { $crate::stored::form::Stored::is_absent(&$value) };
    (@skips $value:expr, optional) => { $crate::stored::form::is_default(&$value) };
    (@or $read:ident) => { $read.or_else($crate::stored::form::Stored::absent) };
    (@or $read:ident, optional) => { Some($read.unwrap_or_default()) };
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(super) use {plain, remote, stored, stored_as, with_serde};
