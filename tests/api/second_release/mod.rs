//! Release dc4c474: a database that it filled, and a replica of it that serves beside this build.

mod beside;
mod binary;
mod make;
mod stored;
