//! Inserts many rows through binary `COPY`. For narrow rows that takes PostgreSQL half the time of an `INSERT`.

use sqlx::{Encode, PgConnection, Postgres, encode::IsNull, postgres::PgArgumentBuffer};

use crate::store::error::{Result, StoreError};

/// The format's signature, no flags and no extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const TRAILER: [u8; 2] = (-1_i16).to_be_bytes();
const NULL: i32 = -1;

/// The data so far, and the columns of the row that is being written.
#[derive(Default)]
pub(in crate::store) struct Cells {
    data: PgArgumentBuffer,
    names: Vec<&'static str>,
}

impl Cells {
    /// The value must have exactly its column's type, since `COPY` casts nothing.
    pub fn put<'v>(&mut self, name: &'static str, value: impl Encode<'v, Postgres>) -> Result<&mut Self> {
        let start = self.data.len();
        self.data.extend(NULL.to_be_bytes());
        if let IsNull::No = value.encode(&mut self.data).map_err(StoreError::unexpected)? {
            let length = (self.data.len() - start - 4) as i32;
            self.data[start..start + 4].copy_from_slice(&length.to_be_bytes());
        }
        self.names.push(name);
        Ok(self)
    }
}

/// `write` puts the same columns for every row.
pub(in crate::store) async fn copy_into<T>(
    connection: &mut PgConnection,
    table: &'static str,
    rows: &[T],
    write: fn(&T, &mut Cells) -> Result<()>,
) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let mut cells = Cells::default();
    cells.data.extend(HEADER);
    for row in rows {
        let start = cells.data.len();
        cells.data.extend([0; 2]);
        cells.names.clear();
        write(row, &mut cells)?;
        cells.data[start..start + 2].copy_from_slice(&(cells.names.len() as i16).to_be_bytes());
    }
    cells.data.extend(TRAILER);
    let statement = format!("COPY {table} ({}) FROM STDIN (FORMAT binary)", cells.names.join(", "));
    let mut copy = connection.copy_in_raw(&statement).await?;
    copy.send(&cells.data[..]).await?;
    copy.finish().await?;
    Ok(())
}
