//! Reading rows into Rust types, by the names of their columns.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use sqlx::{Decode, Postgres, Row as _, Type, postgres::PgRow, types::Json};
use uuid::Uuid;

#[cfg(test)]
use super::check::Columns;
use crate::{
    engine::{Id, Instant},
    store::error::Result,
};

/// What a statement's rows are read as.
pub(in crate::store) trait Row: Sized {
    fn read(row: &PgRow) -> Result<Self>;

    /// Panics unless rows with these columns can be read.
    #[cfg(test)]
    fn check(columns: &Columns);
}

/// How one field of a struct is stored.
pub(in crate::store) trait Reader<T> {
    fn read(row: &PgRow, column: &str) -> Result<T>;

    #[cfg(test)]
    fn check(columns: &Columns, column: &str);
}

/// Makes a struct a [`Row`]. Each field is read from the column of its name, and `as` names a [`Reader`] other than
/// [`Plain`]. `Source => Target` makes another type a row by way of such a struct, and a function that may fail.
macro_rules! columns {
    (@reader) => { $crate::store::sql::Plain };
    (@reader $reader:ty) => { $reader };
    ($name:ty { $($field:ident $(as $reader:ty)?),+ $(,)? }) => {
        impl $crate::store::sql::Row for $name {
            fn read(row: &sqlx::postgres::PgRow) -> $crate::store::error::Result<Self> {
                use $crate::store::sql::Reader;
                Ok(Self { $($field: <columns!(@reader $($reader)?)>::read(row, stringify!($field))?),+ })
            }

            #[cfg(test)]
            fn check(columns: &$crate::store::sql::check::Columns) {
                $(columns.field::<columns!(@reader $($reader)?), Self, _>(stringify!($field), |it| &it.$field);)+
            }
        }
    };
    ($source:ty => $target:ty, $convert:expr) => {
        impl $crate::store::sql::Row for $target {
            fn read(row: &sqlx::postgres::PgRow) -> $crate::store::error::Result<Self> {
                <$source as $crate::store::sql::Row>::read(row).and_then($convert)
            }

            #[cfg(test)]
            fn check(columns: &$crate::store::sql::check::Columns) {
                <$source as $crate::store::sql::Row>::check(columns);
            }
        }
    };
}

pub(in crate::store) use columns;

/// A column of the field's own type.
pub(in crate::store) struct Plain;

impl<T: for<'r> Decode<'r, Postgres> + Type<Postgres>> Reader<T> for Plain {
    fn read(row: &PgRow, column: &str) -> Result<T> {
        Ok(row.try_get(column)?)
    }

    #[cfg(test)]
    fn check(columns: &Columns, column: &str) {
        columns.named::<T>(column);
    }
}

/// A column of JSON that has no format.
pub(in crate::store) struct Jsonb;

impl<T: DeserializeOwned> Reader<T> for Jsonb {
    fn read(row: &PgRow, column: &str) -> Result<T> {
        Ok(row.try_get::<Json<T>, _>(column)?.0)
    }

    #[cfg(test)]
    fn check(columns: &Columns, column: &str) {
        columns.named::<Json<T>>(column);
    }
}

/// A field that is itself a [`Row`], read from the same columns.
pub(in crate::store) struct Flat;

impl<T: Row> Reader<T> for Flat {
    fn read(row: &PgRow, _: &str) -> Result<T> {
        T::read(row)
    }

    #[cfg(test)]
    fn check(columns: &Columns, _: &str) {
        T::check(columns);
    }
}

/// A field that is filled in afterwards.
pub(in crate::store) struct Later;

impl<T: Default> Reader<T> for Later {
    fn read(_: &PgRow, _: &str) -> Result<T> {
        Ok(T::default())
    }

    #[cfg(test)]
    fn check(_: &Columns, _: &str) {}
}

/// A lone value is the first column.
macro_rules! first_column {
    ($($name:ty),+) => {$(
        impl $crate::store::sql::Row for $name {
            fn read(row: &sqlx::postgres::PgRow) -> $crate::store::error::Result<Self> {
                Ok(sqlx::Row::try_get(row, 0)?)
            }

            #[cfg(test)]
            fn check(columns: &$crate::store::sql::check::Columns) {
                columns.first::<Self>();
            }
        }
    )+};
}

pub(in crate::store) use first_column;

first_column!(bool, i64, String, Vec<u8>, Uuid, Id, Vec<Id>, Option<Instant>);

impl Row for () {
    fn read(_: &PgRow) -> Result<Self> {
        Ok(())
    }

    #[cfg(test)]
    fn check(_: &Columns) {}
}

/// Two views of the same row.
impl<A: Row, B: Row> Row for (A, B) {
    fn read(row: &PgRow) -> Result<Self> {
        Ok((A::read(row)?, B::read(row)?))
    }

    #[cfg(test)]
    fn check(columns: &Columns) {
        A::check(columns);
        B::check(columns);
    }
}

/// A row that cannot be read then fails alone.
impl<T: Row> Row for Result<T> {
    fn read(row: &PgRow) -> Result<Self> {
        Ok(T::read(row))
    }

    #[cfg(test)]
    fn check(columns: &Columns) {
        T::check(columns);
    }
}

/// A row as it arrived, which takes less memory than what it is read as.
pub(in crate::store) struct Unread<T>(pub(super) PgRow, pub(super) PhantomData<fn() -> T>);

impl<T: Row> Unread<T> {
    pub fn read(&self) -> Result<T> {
        T::read(&self.0)
    }
}
