//! Orders and their records.

mod orders;
mod records;
mod single_routes;

use super::app::Routes;

pub(super) fn routes() -> Routes {
    orders::routes().merge(records::routes()).merge(single_routes::routes())
}
