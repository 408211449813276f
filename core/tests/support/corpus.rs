//! Reads the reference corpus, from `VALID3D_CORPUS` or from beside the checkout.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::PathBuf;
use valid3d_core::formats::wkb;
use valid3d_core::geometry::Geometry;

pub type Row = HashMap<String, String>;

pub fn bytes(name: &str) -> Option<Vec<u8>> {
    let beside = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let found =
        std::fs::read(std::env::var_os("VALID3D_CORPUS").map_or_else(beside, PathBuf::from).join(name));
    if found.is_err() {
        // Straight to the stream: the test harness hides what a passing test prints.
        std::io::stderr()
            .write_all(format!("SKIPPED: the corpus file {name} is absent\n").as_bytes())
            .unwrap();
    }
    found.ok()
}

pub fn text(name: &str) -> Option<String> {
    let bytes = bytes(name)?;
    if !name.ends_with(".gz") {
        return Some(String::from_utf8(bytes).unwrap());
    }
    let mut text = String::new();
    flate2::read::GzDecoder::new(&bytes[..]).read_to_string(&mut text).unwrap();
    Some(text)
}

pub fn table(name: &str) -> Option<Vec<Row>> {
    let text = text(name)?;
    let mut lines = text.lines().map(|line| {
        let mut is_quoted = false;
        let is_separator = move |character| {
            is_quoted ^= character == '"';
            character == ',' && !is_quoted
        };
        line.split(is_separator).map(|field| field.trim_matches('"').to_owned()).collect::<Vec<_>>()
    });
    let header = lines.next()?;
    Some(lines.map(|fields| header.iter().cloned().zip(fields).collect()).collect())
}

/// The elements of a PostgreSQL array literal.
pub fn list(literal: &str) -> impl Iterator<Item = &str> {
    literal.split(['{', '}', ',', ':']).filter(|element| !element.is_empty())
}

pub fn geometry(hex: &str) -> Geometry {
    let byte = |start: usize| u8::from_str_radix(&hex[start..start + 2], 16).unwrap();
    wkb::read(&(0..hex.len()).step_by(2).map(byte).collect::<Vec<u8>>()).unwrap()
}
