//! Readers and writers.

pub mod wkb;
