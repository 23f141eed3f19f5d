//! Statements with their arguments. Only names from the source reach a statement's text; every value is bound.

use std::marker::PhantomData;

use futures_util::TryStreamExt;
use sqlx::{
    Arguments, AssertSqlSafe, Either, Encode, Executor, PgConnection, Postgres, SqlSafeStr, SqlStr, Type,
    postgres::{PgArguments, PgRow},
};

use super::row::{Row, Unread};
use crate::store::{
    connection::{SILENCE_TIMEOUT, within},
    error::{Result, StoreError},
    pool::Pool,
};

/// Declares functions that each give a fixed [`Statement`]. The text is a format string, in which an argument's name
/// stands for its placeholder, so the compiler refuses a name that is unknown or unused.
macro_rules! statement {
    ($($(#[$meta:meta])* $vis:vis fn $name:ident($($argument:ident: $kind:ty),* $(,)?) -> $row:ty = $sql:expr;)+) => {$(
        $(#[$meta])*
        #[allow(clippy::too_many_arguments)]
        $vis fn $name($($argument: $kind),*) -> $crate::store::sql::Statement<$row> {
            fn text() -> &'static str {
                static TEXT: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
                    let mut _placeholders = (1..).map(|number| format!("${number}"));
                    format!($sql, $($argument = _placeholders.next().unwrap_or_default()),*)
                });
                &TEXT
            }
            #[cfg(test)]
            inventory::submit!($crate::store::sql::check::Declared(|| {
                $crate::store::sql::check::Shape::of::<$row>(text(), vec![$(<$kind as sqlx::Type<sqlx::Postgres>>::type_info()),*])
            }));
            $crate::store::sql::Bindings::default()$(.with($argument))*.fixed(text())
        }
    )+};
}

pub(in crate::store) use statement;

/// The arguments of a statement that is being put together.
#[derive(Default)]
pub(in crate::store) struct Bindings {
    arguments: PgArguments,
    fault: Option<StoreError>,
    #[cfg(test)]
    types: Vec<sqlx::postgres::PgTypeInfo>,
}

impl Bindings {
    /// Returns the value's placeholder.
    pub fn value<'v, V: Encode<'v, Postgres> + Type<Postgres>>(&mut self, value: V) -> String {
        self.add(value);
        format!("${}", self.arguments.len())
    }

    pub fn with<'v, V: Encode<'v, Postgres> + Type<Postgres>>(mut self, value: V) -> Self {
        self.add(value);
        self
    }

    fn add<'v, V: Encode<'v, Postgres> + Type<Postgres>>(&mut self, value: V) {
        #[cfg(test)]
        self.types.push(V::type_info());
        if let Err(error) = self.arguments.add(value) {
            self.fault = Some(StoreError::unexpected(error));
        }
    }

    pub fn fixed<R>(self, sql: &'static str) -> Statement<R> {
        Statement { sql: sql.into_sql_str(), bindings: self, keeps_plan: true, rows: PhantomData }
    }

    /// Whoever generates a statement lists its shapes for the test in `check.rs`.
    pub fn generated<R>(self, sql: String) -> Statement<R> {
        Statement { sql: AssertSqlSafe(sql).into_sql_str(), bindings: self, keeps_plan: true, rows: PhantomData }
    }

    /// A generated statement that returns no rows.
    pub fn writing(generate: impl FnOnce(&mut Self) -> String) -> Statement<()> {
        let mut bindings = Self::default();
        let sql = generate(&mut bindings);
        bindings.generated(sql)
    }
}

/// Where a statement runs.
pub(in crate::store) enum On<'a> {
    /// On any free connection, in a transaction of its own.
    Pool(&'a Pool),
    Connection(&'a mut PgConnection),
}

impl<'a> From<&'a Pool> for On<'a> {
    fn from(pool: &'a Pool) -> Self {
        Self::Pool(pool)
    }
}

impl<'a> From<&'a mut PgConnection> for On<'a> {
    fn from(connection: &'a mut PgConnection) -> Self {
        Self::Connection(connection)
    }
}

impl On<'_> {
    /// For one statement of several.
    pub fn again(&mut self) -> On<'_> {
        match self {
            Self::Pool(pool) => On::Pool(pool),
            Self::Connection(connection) => On::Connection(connection),
        }
    }
}

/// A statement whose rows are read as `R`.
#[must_use]
pub(in crate::store) struct Statement<R> {
    sql: SqlStr,
    bindings: Bindings,
    keeps_plan: bool,
    rows: PhantomData<fn() -> R>,
}

impl<R: Row> Statement<R> {
    /// Plans it for these values and for the tables as they are now, where a kept plan might not suit.
    pub fn planned_afresh(self) -> Self {
        Self { keeps_plan: false, ..self }
    }

    /// Returns how many rows it wrote.
    pub async fn run(self, on: impl Into<On<'_>>) -> Result<u64> {
        Ok(self.send(on.into()).await?.written)
    }

    pub async fn all(self, on: impl Into<On<'_>>) -> Result<Vec<R>> {
        self.send(on.into()).await?.rows.iter().map(R::read).collect()
    }

    pub async fn optional(self, on: impl Into<On<'_>>) -> Result<Option<R>> {
        self.send(on.into()).await?.rows.first().map(R::read).transpose()
    }

    pub async fn one(self, on: impl Into<On<'_>>) -> Result<R> {
        self.optional(on).await?.ok_or_else(|| StoreError::unexpected("a row is missing"))
    }

    async fn send(self, on: On<'_>) -> Result<Outcome> {
        if let Some(fault) = self.bindings.fault {
            return Err(fault);
        }
        send(on, self.sql, self.bindings.arguments, self.keeps_plan).await
    }

    #[cfg(test)]
    pub fn shape(self) -> super::check::Shape {
        super::check::Shape::of::<R>(self.sql.as_str(), self.bindings.types)
    }
}

impl<K: Row, T: Row> Statement<(K, T)> {
    /// Reads each row's key now, and leaves the rest for when it is needed.
    pub async fn keyed(self, on: impl Into<On<'_>>) -> Result<Vec<(K, Unread<T>)>> {
        let rows = self.send(on.into()).await?.rows.into_iter();
        rows.map(|row| Ok((K::read(&row)?, Unread(row, PhantomData)))).collect()
    }
}

#[derive(Default)]
struct Outcome {
    rows: Vec<PgRow>,
    written: u64,
}

/// Reads on to the server's ready message, which follows the commit, before it gives any row.
async fn send(on: On<'_>, sql: SqlStr, arguments: PgArguments, keeps_plan: bool) -> Result<Outcome> {
    let exchange = async |connection: &mut PgConnection| {
        let mut outcome = Outcome::default();
        let mut answers = connection.fetch_many(sqlx::query_with(sql, arguments).persistent(keeps_plan));
        while let Some(answer) = answers.try_next().await? {
            match answer {
                Either::Left(done) => outcome.written += done.rows_affected(),
                Either::Right(row) => outcome.rows.push(row),
            }
        }
        Ok::<_, StoreError>(outcome)
    };
    match on {
        On::Connection(connection) => exchange(connection).await,
        On::Pool(pool) => {
            let mut loan = pool.acquire().await?;
            let outcome = within(SILENCE_TIMEOUT, exchange(&mut loan)).await?;
            loan.give_back();
            Ok(outcome)
        }
    }
}
