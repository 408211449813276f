//! Readers and writers.

pub mod crs_text;
pub mod document;
mod json;
mod srs;
mod text;
pub mod wkb;
mod xml;

pub use json::read_cjdb;
pub use xml::geox;
