//! Integration tests, in one binary so that they share one PostgreSQL.

mod cluster;
mod support;
