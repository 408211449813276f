//! Replays what the fuzzers found, and the seeds that they start from.

#[path = "support/exercise.rs"]
mod exercise;

fn replay(target: &str, exercise: fn(&[u8])) {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/finds").join(target);
    let files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        println!("{}", file.display());
        exercise(&std::fs::read(file).unwrap());
    }
}

#[test]
fn wkb() {
    replay("wkb", exercise::wkb);
}

#[test]
fn json() {
    replay("json", exercise::json);
}

#[test]
fn xml() {
    replay("xml", exercise::xml);
}

#[test]
fn crs() {
    replay("crs", exercise::crs);
}

#[test]
fn geometry() {
    replay("geometry", exercise::geometry);
}
