//! What a customer's token may do. `requests` limits the words that it may use. The rest holds it to one outcome: it
//! never has service for less than the catalog's price or staff's terms, and nothing that staff scheduled is lost, put
//! off, overridden or made worth more.

mod outcome;
mod prices;
mod requests;
mod staff_changes;

pub(super) use outcome::judge;
pub(super) use prices::{remember_prices, with_remembered_prices};
pub(super) use requests::{may_ask, may_buy, may_cancel, may_withdraw};

use crate::engine::values::refusal::Refusal;

fn refuse(pointer: &str, detail: &str) -> Result<(), Refusal> {
    Err(Refusal::forbidden(pointer, detail))
}
