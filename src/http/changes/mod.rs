//! Orders and their records.

mod orders;
mod single_routes;

use super::app::Routes;

pub(super) fn routes() -> Routes {
    orders::routes().merge(single_routes::routes())
}
