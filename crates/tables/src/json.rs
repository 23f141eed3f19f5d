//! The objects of a JSON file, one at a time: an array, lists with `data`, or one object after another.

use std::{
    cell::Cell,
    fmt,
    fs::File,
    io::{self, BufReader, Read, Seek},
};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{
    error::{Result, SheetError},
    transcript::Transcript,
};

const MAX_OBJECT_BYTES: usize = 2 << 20;
const MAX_KEYS: usize = 1000;

/// An object's members, in the file's order and as their source text, so that no number passes through a float.
pub struct Object(Vec<(String, Box<RawValue>)>);

impl Object {
    fn member(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(name, _)| name == key).map(|(_, value)| value.get())
    }

    /// What Stripe says that it is.
    pub fn kind(&self) -> Option<&str> {
        serde_json::from_str(self.member("object")?).ok()
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(|(_, value)| value.get().len()).sum()
    }

    /// The error names the member at fault.
    pub fn parse<T: serde::de::DeserializeOwned>(&self) -> std::result::Result<T, String> {
        let members = self.0.iter().map(|(name, value)| (name.as_str(), &**value));
        let members = serde::de::value::MapDeserializer::<_, serde_json::Error>::new(members);
        serde_path_to_error::deserialize(members).map_err(|error| error.to_string())
    }
}

/// Stops an object that would fill the memory.
struct Metered<'a> {
    file: &'a File,
    since_last: &'a Cell<usize>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.since_last.get() > MAX_OBJECT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.file.read(buffer).inspect(|read| self.since_last.set(self.since_last.get() + read))
    }
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(u64, Object) -> bool,
    since_last: &'a Cell<usize>,
    count: u64,
    stopped: bool,
    has_more: bool,
}

impl<'de> DeserializeSeed<'de> for &mut Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object, or a list of objects")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        while items.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> std::result::Result<(), A::Error> {
        let (mut object, mut is_list) = (Object(Vec::new()), false);
        while let Some(key) = members.next_key::<String>()? {
            if key == "data" {
                members.next_value_seed(&mut *self)?;
                is_list = true;
            } else if object.0.len() < MAX_KEYS {
                object.0.push((key, members.next_value()?));
            } else {
                return Err(A::Error::custom("an object has over 1,000 members"));
            }
        }
        self.since_last.set(0);
        if is_list {
            self.has_more = object.member("has_more") == Some("true");
            return Ok(());
        }
        self.count += 1;
        self.stopped = !(self.visit)(self.count, object);
        if self.stopped { Err(A::Error::custom("stopped")) } else { Ok(()) }
    }
}

/// Visits each object with its number, from 1, while `visit` returns true. The answer is whether the file's last
/// list says that more pages follow it.
pub fn each_object(mut file: &File, mut visit: impl FnMut(u64, Object) -> bool) -> Result<bool> {
    file.rewind()?;
    let since_last = Cell::new(0);
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(Metered { file, since_last: &since_last }));
    let mut walk = Walk { visit: &mut visit, since_last: &since_last, count: 0, stopped: false, has_more: false };
    // `end` only looks ahead, and fails when another value follows.
    while json.end().is_err() {
        match (&mut walk).deserialize(&mut json) {
            Ok(()) => {}
            Err(_) if walk.stopped => break,
            Err(error) if error.io_error_kind() == Some(io::ErrorKind::FileTooLarge) => {
                return Err(SheetError::Line(walk.count + 1, "the object is over 2 MiB"));
            }
            Err(error) if error.is_io() => return Err(SheetError::Disk(error.into())),
            Err(error) => {
                return Err(SheetError::Unreadable(format!("the JSON cannot be read: {:.300}", error.to_string())));
            }
        }
    }
    Ok(walk.has_more)
}

/// Whether the text opens as a list of objects or an object does. A title such as `[Draft]` does not.
pub fn is_json(mut text: &File) -> io::Result<bool> {
    let mut head = Vec::new();
    text.rewind()?;
    text.take(4096).read_to_end(&mut head)?;
    head.retain(|byte| !byte.is_ascii_whitespace());
    Ok(matches!(head[..], [b'{', b'"' | b'}', ..] | [b'[', b'{' | b']', ..]))
}

/// Flat objects as a table, whose headers are their keys. `comma` is whether numbers take a decimal comma.
pub fn transcribe(file: &File, comma: bool) -> Result<Transcript> {
    let mut keys: Vec<String> = Vec::new();
    each_object(file, |_, object| {
        for (key, _) in object.0 {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
        keys.len() <= MAX_KEYS
    })?;
    if keys.len() > MAX_KEYS {
        return Err(SheetError::Unreadable("the objects have over 1,000 different keys".into()));
    }
    let cell = |raw: &str| match serde_json::from_str::<Option<String>>(raw) {
        Ok(text) => text.unwrap_or_default(),
        Err(_) if comma && !raw.starts_with(['{', '[']) => raw.replace('.', ","),
        Err(_) => raw.to_owned(),
    };
    let mut transcript = Transcript::new()?;
    let mut written = transcript.add(0, &keys);
    each_object(file, |number, object| {
        let cells: Vec<_> = keys.iter().map(|key| object.member(key).map(cell).unwrap_or_default()).collect();
        if written.is_ok() {
            written = transcript.add(number, &cells);
        }
        written.is_ok()
    })?;
    written.map(|()| transcript)
}
