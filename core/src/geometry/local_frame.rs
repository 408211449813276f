//! Coordinates in which lengths can be measured.
//!
//! Longitude and latitude go to the plane that touches the earth at the middle of the geometry, by way of
//! earth-centred coordinates, which know no antimeridian and no pole. Height stays a coordinate of its own,
//! so vertical walls stay exactly vertical and level roofs exactly level.

use super::{Bounds, Crs, Geographic, Geometry, Shape, Vec3};
use std::borrow::Cow;

#[derive(Debug, Clone, Copy)]
pub struct LocalFrame {
    tangent: Option<Tangent>,
    height_scale: f64,
}

#[derive(Debug, Clone, Copy)]
struct Tangent {
    earth: Geographic,
    /// The height at which horizontal lengths are true.
    height: f64,
    origin: Vec3,
    east: Vec3,
    north: Vec3,
    up: Vec3,
}

impl LocalFrame {
    /// One frame for all of `geometries`. Points that cannot be computed with are ignored.
    pub fn around<'a>(crs: &Crs, geometries: impl IntoIterator<Item = &'a Geometry>) -> LocalFrame {
        let tangent = crs.geographic.map(|earth| {
            let (mut directions, mut heights) = (Bounds::EMPTY, Bounds::EMPTY);
            let points = geometries.into_iter().flat_map(Geometry::points);
            for (step, point) in points.filter(|&point| Geometry::are_computable(&[point])).enumerate() {
                crate::cancel::tick(step);
                directions = directions.union(&Bounds::at(earth.up_at(point)));
                heights = heights.union(&Bounds::at(point));
            }
            let up = directions.centre().unit().unwrap_or(Vec3::AXES[2]);
            // Heights that no place on earth has say nothing about the scale.
            let height = Some(heights.centre().z * crs.height_scale).filter(|height| height.abs() < 1e5);
            let height = height.unwrap_or(0.0);
            let east = Vec3::AXES[2].cross(up).unit().unwrap_or(Vec3::AXES[1]);
            Tangent { earth, height, origin: earth.position(up, height), east, north: up.cross(east), up }
        });
        LocalFrame { tangent, height_scale: crs.height_scale }
    }

    pub fn to_local(&self, point: Vec3) -> Vec3 {
        let z = point.z * self.height_scale;
        match &self.tangent {
            Some(frame) if Geometry::are_computable(&[point]) => {
                let offset = frame.earth.position(frame.earth.up_at(point), frame.height) - frame.origin;
                Vec3::new(offset.dot(frame.east), offset.dot(frame.north), z)
            }
            _ => Vec3 { z, ..point },
        }
    }

    pub fn to_crs(&self, point: Vec3) -> Vec3 {
        let z = point.z / self.height_scale;
        let Some(frame) = &self.tangent else { return Vec3 { z, ..point } };
        // Turn the vertical until it stands over the point. Each step gains over two digits.
        let mut up = frame.up;
        for _ in 0..30 {
            let offset = frame.earth.position(up, frame.height) - frame.origin;
            let miss = frame.east * (point.x - offset.dot(frame.east))
                + frame.north * (point.y - offset.dot(frame.north));
            up = (up + miss / frame.earth.semi_major_axis).unit().unwrap_or(up);
            if miss.length() < 1e-8 {
                break;
            }
        }
        let angle = |radians: f64| radians.to_degrees() / frame.earth.degrees_per_unit;
        Vec3::new(angle(up.y.atan2(up.x)), angle(up.z.atan2(up.x.hypot(up.y))), z)
    }

    pub fn is_identity(&self) -> bool {
        self.tangent.is_none() && self.height_scale == 1.0
    }

    #[inline]
    pub fn localised<'a>(&self, shape: &'a Shape) -> Cow<'a, Shape> {
        let mut local = Cow::Borrowed(shape);
        if !self.is_identity() {
            local.to_mut().transform(&|point| self.to_local(point));
        }
        local
    }

    /// Moves `geometries` into one frame, and returns it.
    pub fn enter(crs: &Crs, geometries: &mut [&mut Geometry]) -> LocalFrame {
        let frame = LocalFrame::around(crs, geometries.iter().map(|geometry| &**geometry));
        if !frame.is_identity() {
            geometries.iter_mut().for_each(|geometry| geometry.transform(|point| frame.to_local(point)));
        }
        frame
    }
}

impl Geographic {
    /// The ellipsoid's normal at a longitude and latitude.
    fn up_at(&self, point: Vec3) -> Vec3 {
        let sin_cos = |angle: f64| (angle * self.degrees_per_unit).to_radians().sin_cos();
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) = (sin_cos(point.x), sin_cos(point.y));
        Vec3::new(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat)
    }

    /// The earth-centred position `height` above the point whose normal is `up`.
    fn position(&self, up: Vec3, height: f64) -> Vec3 {
        let eccentricity_squared = self.flattening * (2.0 - self.flattening);
        let radius = self.semi_major_axis / (1.0 - eccentricity_squared * up.z * up.z).sqrt();
        up * (radius + height) - Vec3::AXES[2] * (radius * eccentricity_squared * up.z)
    }
}
