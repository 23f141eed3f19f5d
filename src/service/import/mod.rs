//! Loading catalogs and books of subscriptions from files.

mod arrival;
mod book;
mod catalog;
mod charge;
mod item;
mod prices;
mod report;
mod run;
mod schedule;
