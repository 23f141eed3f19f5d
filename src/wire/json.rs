//! Reading JSON strictly, with the field at fault named, and writing it.

use serde::{Deserialize, Deserializer, Serialize, de::DeserializeOwned};
use serde_path_to_error::Segment;

use crate::engine::Refusal;

pub(crate) fn to_json(value: &impl Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(4096);
    serde_json::to_writer(&mut json, value).expect("our types have string keys, and memory takes any write");
    json
}

pub(crate) fn parse_object<T: DeserializeOwned>(text: &str) -> Result<T, Refusal> {
    // serde would also read a struct from an array of its values.
    if !text.trim_start().starts_with('{') {
        return Err(Refusal::invalid("", "this must be a JSON object"));
    }
    // Only a failure pays for finding out where it is.
    serde_json::from_str(text).map_err(|error| {
        match serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text)) {
            Ok(_) => Refusal::invalid("", error.to_string()),
            Err(located) => {
                let message = located.inner().to_string();
                field_fault(located.path(), message.rsplit_once(" at line ").map_or(&message, |(message, _)| message))
            }
        }
    })
}

pub(crate) fn field_fault(path: &serde_path_to_error::Path, message: &str) -> Refusal {
    let segments = path.iter().map(|segment| match segment {
        Segment::Seq { index } => index.to_string(),
        Segment::Map { key } | Segment::Enum { variant: key } => key.chars().take(100).collect(),
        Segment::Unknown => String::new(),
    });
    // serde reports a missing or repeated field at the object that holds it.
    let in_object = message.starts_with("missing ") || message.starts_with("duplicate ");
    let named = message.split('`').nth(1).filter(|_| in_object).map(String::from);
    let pointer: String =
        segments.chain(named).map(|segment| format!("/{}", segment.replace('~', "~0").replace('/', "~1"))).collect();
    // Its list of known fields has every camelCase alias too, which helps nobody.
    let message = if message.starts_with("unknown ") {
        message.rsplit_once("`, expected ").map_or(message.into(), |(start, _)| format!("{start}`"))
    } else {
        Refusal::in_plain_words(message)
    };
    Refusal::invalid(&pointer, message.chars().take(300).collect::<String>())
}

/// Tells a null from an absent field.
pub(super) fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}
