//! Bounds on one value, far above real data. docs/limits.md states them for users.

use crate::{Error, Result};

/// Points in one geometry, closing points included. A mesh of a million triangles has 4 million.
pub const MAX_POINTS: usize = 20_000_000;
/// Collections within collections.
pub const MAX_NESTING: usize = 64;
/// Error rows for one value.
pub const MAX_FAULTS: usize = 100_000;
/// Points in all the evidence for one value.
pub const MAX_EVIDENCE_POINTS: usize = 10_000_000;
/// PostGIS keeps bounding boxes as 32-bit floats, which end about here. Below it, no product overflows.
pub const MAX_COORDINATE: f64 = 1e38;

/// Peak working memory for a point of input, with room to spare.
const BYTES_PER_POINT: usize = 400;

/// Refuses work on `points` points if they are too many, or if the process could not get the memory.
pub fn admit_points(points: usize) -> Result<()> {
    if points > MAX_POINTS {
        return Err(Error::Limit(format!("the geometry has more than the limit of {MAX_POINTS} points")));
    }
    admit_bytes(points * BYTES_PER_POINT)
}

/// A failed allocation aborts a Rust process, so large jobs first ask for their peak in a way that can fail.
/// The pages are never touched.
pub fn admit_bytes(bytes: usize) -> Result<()> {
    if bytes < 1 << 20 {
        return Ok(());
    }
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    if granted {
        Ok(())
    } else {
        Err(Error::Limit(format!(
            "the input needs up to {} MB of memory, which is not available",
            bytes >> 20
        )))
    }
}
