//! What a geometry is validated as.

use super::{Shape, SurfaceKind};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Primitive {
    Point,
    MultiPoint,
    Curve,
    MultiCurve,
    Ring,
    Polygon,
    MultiSurface,
    CompositeSurface,
    Solid,
    MultiSolid,
    CompositeSolid,
    Cell,
}

impl Primitive {
    const NAMES: [(Primitive, &str); 12] = [
        (Primitive::Point, "point"),
        (Primitive::MultiPoint, "multipoint"),
        (Primitive::Curve, "curve"),
        (Primitive::MultiCurve, "multicurve"),
        (Primitive::Ring, "ring"),
        (Primitive::Polygon, "polygon"),
        (Primitive::MultiSurface, "multisurface"),
        (Primitive::CompositeSurface, "compositesurface"),
        (Primitive::Solid, "solid"),
        (Primitive::MultiSolid, "multisolid"),
        (Primitive::CompositeSolid, "compositesolid"),
        (Primitive::Cell, "cell"),
    ];

    pub fn parse(name: &str) -> Result<Primitive> {
        let found = Self::NAMES.iter().find(|known| known.1.eq_ignore_ascii_case(name));
        found.map(|known| known.0).ok_or_else(|| {
            let names = Self::NAMES.map(|known| known.1).join(", ");
            Error::argument("primitive", format!("must be one of {names}, but is \"{name}\""))
        })
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// What a shape is taken for when the caller does not say.
    pub fn natural_for(shape: &Shape) -> Primitive {
        match shape {
            Shape::Point(_) => Primitive::Point,
            Shape::MultiPoint(_) => Primitive::MultiPoint,
            Shape::Line(_) | Shape::Curved(_) => Primitive::Curve,
            Shape::MultiLine(_) => Primitive::MultiCurve,
            Shape::Surface(SurfaceKind::Polygon | SurfaceKind::Triangle, _) => Primitive::Polygon,
            Shape::Surface(SurfaceKind::MultiPolygon, _) => Primitive::MultiSurface,
            Shape::Surface(SurfaceKind::Tin, _) => Primitive::CompositeSurface,
            Shape::Surface(SurfaceKind::PolyhedralSurface, _) => Primitive::Solid,
        }
    }

    pub fn is_solid(self) -> bool {
        matches!(self, Primitive::Solid | Primitive::MultiSolid | Primitive::CompositeSolid)
    }

    /// Whether a shape's type can be this primitive, or a member of it.
    pub fn accepts(self, shape: &Shape) -> bool {
        match (self, shape) {
            (Primitive::Point | Primitive::MultiPoint, Shape::Point(_))
            | (Primitive::MultiPoint, Shape::MultiPoint(_))
            | (Primitive::Curve | Primitive::MultiCurve | Primitive::Ring, Shape::Line(_))
            | (Primitive::MultiCurve, Shape::MultiLine(_))
            | (Primitive::MultiSurface | Primitive::CompositeSurface, Shape::Surface(..)) => true,
            (Primitive::Polygon, Shape::Surface(kind, _)) => kind.is_single_face(),
            _ => (self.is_solid() || self == Primitive::Cell) && shape.as_solid().is_some(),
        }
    }
}
