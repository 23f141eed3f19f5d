//! Whole files through the reader.

mod layouts;
mod properties;
mod stripe;
mod support;
mod tables;
