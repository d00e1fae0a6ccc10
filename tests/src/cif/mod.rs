//! Image maps.

pub mod generate;
pub mod plain;
