//! Reading and writing WKB.

mod support;

use support::random::{Random, for_seeds};
use support::shapes::*;
use support::{corpus, faults_of};
use valid3d_core::Error;
use valid3d_core::formats::wkb;
use valid3d_core::geometry::{Geometry, Shape, SurfaceKind};
use valid3d_core::validate::Options;

fn sample(random: &mut Random) -> Geometry {
    let line = vec![random.point(5.0), random.point(5.0)];
    let members = vec![
        Shape::Surface(SurfaceKind::PolyhedralSurface, faces(&cube(0.0, 1.0))),
        Shape::Surface(SurfaceKind::MultiPolygon, faces(&cube(0.0, 1.0)[..2])),
        Shape::Surface(SurfaceKind::Tin, faces(&with_spire(cube(0.0, 1.0), random.point(1.0))[5..])),
        Shape::MultiPoint(vec![None, Some(random.point(1.0))]),
        Shape::MultiLine(vec![line.clone(), vec![]]),
        Shape::Line(line),
        Shape::Point(None),
    ];
    match members.get(random.below(10)) {
        Some(shape) => Geometry::single(shape.clone(), 28992),
        None => Geometry::collection(members, 0),
    }
}

#[test]
fn what_is_written_reads_back() {
    for_seeds(50, |random| {
        let geometry = sample(random);
        assert_eq!(wkb::read(&wkb::write(&geometry)), Ok(geometry));
    });
}

#[test]
fn big_endian_iso_codes_with_m_are_read() {
    let point =
        corpus::geometry("0000000BB93FF0000000000000400000000000000040080000000000004010000000000000");
    assert_eq!(point, Geometry::single(Shape::point(p(1.0, 2.0, 3.0)), 0));
}

#[test]
fn truncated_input_is_an_error() {
    for_seeds(20, |random| {
        let bytes = wkb::write(&sample(random));
        assert!(
            (0..bytes.len()).all(|length| matches!(wkb::read(&bytes[..length]), Err(Error::Malformed(_))))
        );
    });
}

#[test]
fn mangled_input_is_an_error_or_can_be_validated() {
    let errors = std::cell::Cell::new(0);
    for_seeds(5000, |random| {
        let mut bytes = wkb::write(&sample(random));
        for _ in 0..=random.below(4) {
            let place = random.below(bytes.len());
            bytes[place] = [0, 1, 0x7f, 0xff, random.below(256) as u8][random.below(5)];
        }
        match wkb::read(&bytes) {
            Ok(geometry) => drop(faults_of(&geometry, &Options::default())),
            Err(_) => errors.update(|count| count + 1),
        }
    });
    assert!((500..4500).contains(&errors.get()), "both outcomes came up");
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |depth: usize| {
        [[1, 7, 0, 0, 0, 1, 0, 0, 0].repeat(depth - 1), vec![1, 7, 0, 0, 0, 0, 0, 0, 0]].concat()
    };
    assert!(wkb::read(&nested(64)).is_ok_and(|geometry| geometry.is_empty()));
    assert!(matches!(wkb::read(&nested(100_000)), Err(Error::Limit(_))));
}
