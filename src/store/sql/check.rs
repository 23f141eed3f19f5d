//! Prepares every statement on the migrated schema, and holds it to the Rust types of its arguments and rows.

use planshift_postgres::Cluster;
use sqlx::{
    AssertSqlSafe, Column, Executor, Postgres, SqlSafeStr, Statement, Type,
    postgres::{PgColumn, PgTypeInfo},
};

use super::row::{Reader, Row};
use crate::store::{
    batches, changes,
    connection::{Access, Connector},
    distribution, format, migrate, search, write_statement,
};

pub(in crate::store) struct Shape {
    sql: String,
    arguments: Vec<PgTypeInfo>,
    check_columns: fn(&Columns),
}

impl Shape {
    pub fn of<R: Row>(sql: &str, arguments: Vec<PgTypeInfo>) -> Self {
        Self { sql: sql.into(), arguments, check_columns: R::check }
    }
}

/// A fixed statement, which enters itself in this list.
pub(in crate::store) struct Declared(pub fn() -> Shape);

inventory::collect!(Declared);

/// What PostgreSQL says that a statement returns.
pub(in crate::store) struct Columns<'a> {
    sql: &'a str,
    columns: &'a [PgColumn],
}

impl Columns<'_> {
    pub fn first<T: Type<Postgres>>(&self) {
        self.named::<T>(self.columns.first().map_or("a first column", Column::name));
    }

    pub fn named<T: Type<Postgres>>(&self, name: &str) {
        let found: Vec<_> = self.columns.iter().filter(|it| it.name() == name).map(Column::type_info).collect();
        let wanted = std::any::type_name::<T>();
        assert!(matches!(found[..], [one] if T::compatible(one)), "{name} is {found:?}, not {wanted}, in {}", self.sql);
    }

    /// `_field` only names the field's type.
    pub fn field<R: Reader<T>, S, T>(&self, name: &str, _field: fn(&S) -> &T) {
        R::check(self, name);
    }
}

#[tokio::test]
async fn every_statement_fits_the_schema() {
    let folder = tempfile::tempdir().unwrap();
    let cluster = Cluster::start(folder.path()).unwrap();
    let mut connection = Connector::new(&cluster.url(), Access::ReadWrite).unwrap().first_connection().await.unwrap();
    migrate::prepare(&mut connection, Access::ReadWrite).await.unwrap();
    connection.execute(distribution::WITHOUT_CITUS).await.unwrap();

    let fixed = inventory::iter::<Declared>().map(|declared| declared.0());
    let generated =
        [write_statement::shapes(), format::shapes(), changes::shapes(), search::shapes(), batches::shapes()];
    for Shape { sql, arguments, check_columns } in fixed.chain(generated.into_iter().flatten()) {
        let prepared = connection.prepare_with(AssertSqlSafe(sql.clone()).into_sql_str(), &arguments).await;
        let prepared = prepared.unwrap_or_else(|error| panic!("{error}, in {sql}"));
        check_columns(&Columns { sql: &sql, columns: prepared.columns() });
    }
}

/// Every way to choose some of `N` things.
pub(in crate::store) fn choices<const N: usize>() -> impl Iterator<Item = [bool; N]> {
    (0..1_u32 << N).map(|bits| std::array::from_fn(|place| bits >> place & 1 == 1))
}
