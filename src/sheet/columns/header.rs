//! The header: which column is which, in any letter case or spacing.

use csv::StringRecord;

use super::{
    field::{Field, Role, Subject, bare, metadata_key},
    layout::Layout,
    mapping::Mapping,
};
use crate::sheet::{
    cells::text::{quoted, same_word, trimmed},
    files::{Fit, HeaderFault},
};

/// Why a column has its role. Of two that claim one field, the later reason wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Unknown,
    Synonym,
    Vendor,
    OwnName,
    Mapped,
}

pub(crate) struct Column {
    pub place: usize,
    pub header: String,
    pub role: Role,
    reason: Reason,
}

impl Column {
    /// It is dropped, though neither the caller nor a known layout said that it could be.
    pub fn is_unknown(&self) -> bool {
        self.reason == Reason::Unknown
    }

    pub fn is_synonym(&self) -> bool {
        self.reason == Reason::Synonym
    }
}

pub(crate) struct Header {
    pub layout: Layout,
    pub columns: Vec<Column>,
    /// By `Field as usize`.
    places: [Option<usize>; Field::ALL.len()],
    pub cells: StringRecord,
}

fn named(cells: &StringRecord) -> impl Iterator<Item = (usize, &str)> {
    cells.iter().map(trimmed).enumerate().filter(|(_, cell)| !cell.is_empty())
}

/// Whether a mapping is for this header: as it is typed, or in another case or spacing if no header is typed so.
fn maps(mapping: &Mapping, header: &str, cells: &StringRecord) -> bool {
    mapping.header == header
        || (same_word(&mapping.header, header) && named(cells).all(|(_, other)| other != mapping.header))
}

fn role_of(header: &str, layout: Layout, subject: Subject) -> (Role, Reason) {
    let key = metadata_key(header).filter(|_| subject == Subject::Subscriptions);
    if let Some(field) = subject.field_named(header) {
        (Role::Field(field), Reason::OwnName)
    } else if let Some(key) = key {
        (Role::Metadata(key.into()), Reason::OwnName)
    } else if let Some(role) = layout.role(header) {
        (role, Reason::Vendor)
    } else if layout.is_vendors() {
        (subject.field_named(bare(header)).map_or(Role::Dropped, Role::Field), Reason::Vendor)
    } else {
        let meant = subject.field_meant(header);
        meant.map_or((Role::Dropped, Reason::Unknown), |field| (Role::Field(field), Reason::Synonym))
    }
}

impl Header {
    const MAX_COLUMNS: usize = 1000;

    /// The header, with whatever keeps it from being used.
    pub fn new(cells: &StringRecord, subject: Subject, map: &[Mapping]) -> (Self, Vec<HeaderFault>) {
        let headers: Vec<&str> = named(cells).map(|(_, header)| header).take(Self::MAX_COLUMNS).collect();
        let (layout, mut faults) = (Layout::of(&headers), Vec::new());
        let mut fault =
            |column: &str, detail: String| faults.push(HeaderFault { name: column.into(), is_column: true, detail });

        let mut columns = Vec::new();
        for (place, header) in named(cells).take(Self::MAX_COLUMNS) {
            let mapped = map.iter().rfind(|mapping| maps(mapping, header, cells)).map(|mapping| mapping.role(subject));
            let mapped = mapped.map(|role| role.map_err(|detail| fault(header, detail)).unwrap_or(Role::Dropped));
            let (role, reason) = mapped.map_or_else(|| role_of(header, layout, subject), |role| (role, Reason::Mapped));
            columns.push(Column { place, header: header.into(), role, reason });
        }
        if let Some((_, header)) = named(cells).nth(Self::MAX_COLUMNS) {
            fault(header, "a file may have 1,000 columns".into());
        }
        for mapping in
            map.iter().filter(|mapping| !mapping.drops() && !headers.iter().any(|header| maps(mapping, header, cells)))
        {
            fault(
                &mapping.header,
                format!("the map option names {}, which is no header of the file", quoted(&mapping.header)),
            );
        }

        let claims: Vec<_> = columns.iter().map(|column| (column.role.clone(), column.reason)).collect();
        let mut places = [None; Field::ALL.len()];
        for (index, column) in columns.iter_mut().enumerate() {
            let Some(name) = column.role.name() else { continue };
            if claims.iter().any(|(role, reason)| *role == column.role && *reason > column.reason) {
                (column.role, column.reason) = (Role::Dropped, Reason::Unknown);
            } else if claims[..index].iter().any(|(role, reason)| (role, *reason) == (&column.role, column.reason)) {
                fault(&column.header, format!("the column {name} appears twice; drop one with the map option"));
            } else if let Role::Field(field) = column.role {
                places[field as usize] = Some(column.place);
            }
        }

        let has = |field: Field| places[field as usize].is_some();
        let missing: Vec<Field> = layout.required(subject, has).into_iter().filter(|field| !has(*field)).collect();
        for field in &missing {
            fault(
                field.as_str(),
                format!("the column {field} is required; name the one that holds it with the map option"),
            );
        }
        // While a field is missing, any unknown column may be the one that holds it.
        for column in columns.iter().filter(|column| column.is_unknown()) {
            let advice = match subject.field_missed(&column.header).filter(|field| !has(*field)) {
                Some(field) => format!("correct it to {field}, or drop it with the map option"),
                None if missing.is_empty() => continue,
                None => "give it a field with the map option, or it is dropped".into(),
            };
            fault(&column.header, format!("{} is not a column of the import; {advice}", quoted(&column.header)));
        }
        if columns.iter().any(Column::is_unknown) {
            let is_missing = |fault: &&mut HeaderFault| missing.iter().any(|field| field.as_str() == fault.name);
            faults.iter_mut().filter(is_missing).for_each(|fault| fault.is_column = false);
        }
        (Self { layout, columns, places, cells: cells.clone() }, faults)
    }

    /// A title may hold a synonym or two, so those make a header only when nothing is missing.
    pub fn fit(cells: &StringRecord, subject: Subject, map: &[Mapping]) -> Fit {
        let headers: Vec<&str> = named(cells).map(|(_, header)| header).take(Self::MAX_COLUMNS).collect();
        let layout = Layout::of(&headers);
        let role = |header: &&str| match map.iter().rfind(|mapping| same_word(&mapping.header, header)) {
            Some(mapping) => (mapping.role(subject).unwrap_or(Role::Dropped), Reason::Mapped),
            None => role_of(header, layout, subject),
        };
        let roles: Vec<_> = headers.iter().map(role).filter(|(_, reason)| *reason != Reason::Unknown).collect();
        let has = |field: Field| roles.iter().any(|(role, _)| *role == Role::Field(field));
        let is_complete = layout.required(subject, has).into_iter().all(has);
        let is_certain =
            layout.is_vendors() || (is_complete && roles.len() >= 2) || (has(Field::PlanId) && roles.len() >= 3);
        Fit { is_certain, known_cells: roles.len(), filled_cells: headers.len() }
    }

    pub fn place(&self, field: Field) -> Option<usize> {
        self.places[field as usize]
    }

    /// The row's value for a field, unless it is empty.
    pub fn cell<'a>(&self, row: &'a StringRecord, field: Field) -> Option<&'a str> {
        row.get(self.place(field)?).map(trimmed).filter(|cell| !cell.is_empty())
    }

    /// Files that were joined end to end repeat their header.
    pub fn is_repeated_by(&self, row: &StringRecord) -> bool {
        self.cells.iter().enumerate().all(|(place, name)| same_word(name, row.get(place).unwrap_or_default()))
    }
}
