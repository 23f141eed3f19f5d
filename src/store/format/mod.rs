//! What each kind of row holds, and how it is read and written. `first` converts the rows of format 1.

pub(super) mod bill;
pub(super) mod change;
pub(super) mod document;
pub(super) mod event;
pub(super) mod first;
pub(super) mod key;
pub(super) mod plan;
pub(super) mod subscription;

#[cfg(test)]
pub(super) fn shapes() -> Vec<super::sql::check::Shape> {
    use crate::model::StoredPlan;
    let plans = [StoredPlan::insert(&[]), StoredPlan::update(&[])];
    plans.into_iter().chain(subscription::inserts(&[])).map(super::sql::Statement::shape).collect()
}
