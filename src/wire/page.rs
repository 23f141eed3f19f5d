//! Lists, a page at a time.

use std::{fmt::Display, str::FromStr};

use planshift_macros::request;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{
    engine::Refusal,
    model::{Listed, UnreadableRow},
};

type Result<T> = std::result::Result<T, Refusal>;

#[request]
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct Paging {
    /// Default 100.
    #[param(minimum = 1, maximum = 1000)]
    pub limit: Option<i64>,
    /// The `next_cursor` of the page before.
    pub cursor: Option<String>,
}

impl Paging {
    pub fn limit(&self) -> Result<i64> {
        match self.limit.unwrap_or(100) {
            limit @ 1..=1000 => Ok(limit),
            _ => Err(Refusal::invalid("/limit", "use a limit from 1 to 1,000")),
        }
    }

    /// One more than the limit: the extra item shows that another page follows.
    pub fn to_fetch(&self) -> Result<i64> {
        Ok(self.limit()? + 1)
    }

    pub fn cursor<T: FromStr>(&self) -> Result<Option<T>> {
        let cursor = self.cursor.as_deref().filter(|cursor| !cursor.is_empty());
        cursor.map(str::parse).transpose().map_err(|_| Refusal::invalid("/cursor", "this is not a cursor of this list"))
    }

    /// A row that cannot be read keeps its place, and is named.
    pub fn list<C: Display, T, V>(&self, mut fetched: Vec<Listed<C, T>>, view: impl Fn(&T) -> V) -> Result<Page<V>> {
        let more = fetched.len() as i64 > self.limit()?;
        fetched.truncate(self.limit()? as usize);
        let next_cursor = fetched.last().filter(|_| more).map(|last| last.place.to_string());
        Ok(Page::of(&fetched, next_cursor, view))
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Page<T> {
    pub data: Vec<T>,
    /// Null on the last page.
    pub next_cursor: Option<String>,
    /// The rows of this page that this replica cannot read. Absent when there are none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(required = false)]
    unreadable: Vec<UnreadableRow>,
}

impl<T> Page<T> {
    pub fn new(data: Vec<T>, next_cursor: Option<String>) -> Self {
        Self { data, next_cursor, unreadable: Vec::new() }
    }

    pub fn of<C, R>(rows: &[Listed<C, R>], next_cursor: Option<String>, view: impl Fn(&R) -> T) -> Self {
        let unreadable = rows.iter().filter_map(|it| it.row.as_ref().err().cloned()).collect();
        Self { data: rows.iter().flat_map(|it| &it.row).map(view).collect(), next_cursor, unreadable }
    }
}
