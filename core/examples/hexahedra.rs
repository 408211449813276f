//! Prints how many million warped hexahedra a second get their 831 and 832 checks. `make bench` runs it.

use std::hint::black_box;
use std::time::Instant;
use valid3d_core::cells::Cell;
use valid3d_core::geometry::{CellType, Vec3};

/// Each vertex of a unit cube moves by up to this along each axis, which inverts some cells.
const WARP: f64 = 0.3;

fn main() {
    let mut state = 1u64;
    let mut offset = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        WARP * ((state >> 11) as f64 / (1u64 << 52) as f64 - 1.0)
    };
    let cube = [0b000, 0b001, 0b011, 0b010, 0b100, 0b101, 0b111, 0b110];
    let mut warped = |bits: u32| Vec3::from([0, 1, 2].map(|axis| f64::from(bits >> axis & 1) + offset()));
    let cells: Vec<Cell> =
        (0..200_000).map(|_| Cell::new(CellType::Hexahedron, &cube.map(&mut warped))).collect();
    let run = |_| {
        let started = Instant::now();
        black_box(
            cells
                .iter()
                .map(|cell| usize::from(cell.inversion().is_some()) + cell.sunken_vertices().count())
                .sum::<usize>(),
        );
        cells.len() as f64 / started.elapsed().as_secs_f64() / 1e6
    };
    println!("{}", (0..5).map(run).fold(0.0, f64::max));
}
