//! Batches and their rows.

mod requests;
mod rows;

use super::app::Routes;

pub(super) fn routes() -> Routes {
    requests::routes().merge(rows::routes())
}
