//! One spelling for each value, shared by JSON, CSV, SQL and the OpenAPI spec.

/// Parses a string without copying it.
pub(crate) struct Parsed<F>(pub F);

impl<T, E: std::fmt::Display, F: FnOnce(&str) -> Result<T, E>> serde::de::Visitor<'_> for Parsed<F> {
    type Value = T;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<Fault: serde::de::Error>(self, text: &str) -> Result<T, Fault> {
        self.0(text).map_err(Fault::custom)
    }
}

/// Serializes a type through `Display`, or as the text that it already holds, and deserializes it through `FromStr`.
macro_rules! text_form {
    ($name:ty) => {
        $crate::engine::text_form!($name, |value, serializer| serializer.collect_str(value));
    };
    ($name:ty, |$value:ident| $text:expr) => {
        $crate::engine::text_form!($name, |$value, serializer| serializer.serialize_str($text));
    };
    ($name:ty, |$value:ident, $serializer:ident| $serialize:expr) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, $serializer: S) -> ::std::result::Result<S::Ok, S::Error> {
                let $value = self;
                $serialize
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> ::std::result::Result<Self, D::Error> {
                deserializer.deserialize_str($crate::engine::Parsed(str::parse::<Self>))
            }
        }
    };
}

/// Declares an enum whose values are written as fixed words and read in any letter case.
macro_rules! keywords {
    ($(#[doc = $doc:literal])+ $(#[derive($derive:ident)])? $vis:vis enum $name:ident { $($(#[$meta:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $(#[derive($derive)])?
        #[non_exhaustive]
        $vis enum $name {
            $($(#[$meta])* $variant,)+
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            pub(crate) const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::engine::Refusal;

            fn from_str(text: &str) -> ::std::result::Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|value| value.as_str().eq_ignore_ascii_case(text));
                found.copied().ok_or_else(|| $crate::engine::Refusal::unreadable(text, concat!("one of" $(, " `", $word, "`")+)))
            }
        }

        $crate::engine::text_form!($name, |value| value.as_str());

        impl utoipa::PartialSchema for $name {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                utoipa::openapi::ObjectBuilder::new()
                    .schema_type(utoipa::openapi::Type::String)
                    .description(Some(concat!($($doc),+).trim()))
                    .enum_values(Some([$($word),+]))
                    .into()
            }
        }

        impl utoipa::ToSchema for $name {}
    };
}

pub(crate) use {keywords, text_form};
