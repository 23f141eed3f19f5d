//! Sends many rows in one statement, as an array for each column. A column's name stands beside its value, so neither
//! the order of a table's columns nor one added later matters.

use sqlx::{Encode, Postgres, Type, postgres::PgHasArrayType};

use super::statement::Bindings;

impl Bindings {
    pub fn table<'r, T>(&mut self, rows: impl IntoIterator<Item = &'r T>) -> Table<'_, 'r, T> {
        Table { bindings: self, rows: rows.into_iter().collect(), names: Vec::new(), placeholders: Vec::new() }
    }
}

pub(in crate::store) struct Table<'b, 'r, T> {
    bindings: &'b mut Bindings,
    rows: Vec<&'r T>,
    names: Vec<&'static str>,
    placeholders: Vec<String>,
}

impl<'r, T> Table<'_, 'r, T> {
    pub fn column<V>(mut self, name: &'static str, value: impl Fn(&'r T) -> V) -> Self
    where
        V: Encode<'r, Postgres> + Type<Postgres> + PgHasArrayType,
    {
        let values: Vec<V> = self.rows.iter().map(|row| value(row)).collect();
        self.placeholders.push(self.bindings.value(values));
        self.names.push(name);
        self
    }

    /// For a `FROM` clause, where the rows are called `r`. An `unnest` in that clause itself would first copy each array
    /// into a table of its own.
    pub fn source(&self) -> String {
        format!("(SELECT unnest({})) r ({})", self.placeholders.join("), unnest("), self.names.join(", "))
    }

    pub fn insert_into(&self, table: &str) -> String {
        format!("INSERT INTO {table} ({}) SELECT * FROM {}", self.names.join(", "), self.source())
    }

    /// For a `SET` clause: every column but these.
    pub fn assignments_but(&self, left_out: &[&str]) -> String {
        let assigned = self.names.iter().filter(|name| !left_out.contains(name));
        assigned.map(|name| format!("{name} = r.{name}")).collect::<Vec<_>>().join(", ")
    }
}
