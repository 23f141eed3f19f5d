//! Orders. One is accepted and timed; its actions edit a draft; and settling the draft prices it.

pub(super) mod accept;
pub(super) mod add_ons;
pub(super) mod apply;
pub(super) mod change;
pub(super) mod credit;
pub(super) mod customer;
pub(super) mod discount;
pub(super) mod draft;
pub(super) mod last_word;
pub(super) mod lifecycle;
pub(super) mod options;
pub(super) mod outlook;
pub(super) mod price;
pub(super) mod reopen;
pub(super) mod revert;
pub(super) mod schedule;
pub(super) mod settle;
pub(super) mod terms;
pub(super) mod timeline;
pub(super) mod timing;
pub(super) mod waiting;
pub(super) mod warnings;
