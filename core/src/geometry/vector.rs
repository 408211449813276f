//! Points and vectors.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Index, Mul, Neg, Sub};

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Vec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vec3 {
    pub const ZERO: Vec3 = Vec3::new(0.0, 0.0, 0.0);
    pub const AXES: [Vec3; 3] =
        [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)];

    #[inline]
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Vec3 { x, y, z }
    }

    #[inline]
    pub const fn splat(value: f64) -> Self {
        Vec3::new(value, value, value)
    }

    #[inline]
    pub fn to_array(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }

    #[inline]
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Vec3::new(f(self.x), f(self.y), f(self.z))
    }

    #[inline]
    pub fn dot(self, other: Vec3) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub fn cross(self, other: Vec3) -> Vec3 {
        Vec3::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    #[inline]
    pub fn length_squared(self) -> f64 {
        self.dot(self)
    }

    #[inline]
    pub fn length(self) -> f64 {
        self.length_squared().sqrt()
    }

    #[inline]
    pub fn distance(self, other: Vec3) -> f64 {
        (self - other).length()
    }

    /// The vector of length 1 in this direction, if there is one.
    #[inline]
    pub fn unit(self) -> Option<Vec3> {
        let length = self.length();
        if (1e-150..1e150).contains(&length) {
            return Some(self / length);
        }
        // The square overflowed or underflowed.
        let scaled = self / self.max_abs();
        scaled.is_finite().then(|| scaled / scaled.length())
    }

    /// Two unit vectors that make a right-handed frame with this unit vector as the third.
    pub fn perpendiculars(self) -> (Vec3, Vec3) {
        let helper = if self.z.abs() > 0.9 { Vec3::AXES[1] } else { Vec3::AXES[2] };
        let across = helper.cross(self);
        let first = across / across.length();
        (first, self.cross(first))
    }

    #[inline]
    pub fn lerp(self, other: Vec3, share: f64) -> Vec3 {
        self + (other - self) * share
    }

    #[inline]
    pub fn min(self, other: Vec3) -> Vec3 {
        // A bare comparison is one instruction; f64::min also looks for NaN.
        let least = |a: f64, b: f64| if b < a { b } else { a };
        Vec3::new(least(self.x, other.x), least(self.y, other.y), least(self.z, other.z))
    }

    #[inline]
    pub fn max(self, other: Vec3) -> Vec3 {
        let most = |a: f64, b: f64| if b > a { b } else { a };
        Vec3::new(most(self.x, other.x), most(self.y, other.y), most(self.z, other.z))
    }

    #[inline]
    pub fn abs(self) -> Vec3 {
        self.map(f64::abs)
    }

    #[inline]
    pub fn max_abs(self) -> f64 {
        self.x.abs().max(self.y.abs()).max(self.z.abs())
    }

    /// The axis along which this vector is longest.
    #[inline]
    pub fn longest_axis(self) -> usize {
        let size = self.abs();
        if size.x >= size.y && size.x >= size.z { 0 } else { 2 - usize::from(size.y >= size.z) }
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite() && self.z.is_finite()
    }

    /// Whether the two are on one vertical line.
    #[inline]
    pub fn is_over(self, other: Vec3) -> bool {
        (self.x == other.x) & (self.y == other.y)
    }

    /// By x, then y, then z: an order that does not depend on how the input was listed.
    #[inline]
    pub fn lexicographic(&self, other: &Vec3) -> Ordering {
        // Adding zero makes -0.0 equal to 0.0.
        let compare = |a: f64, b: f64| (a + 0.0).total_cmp(&(b + 0.0));
        compare(self.x, other.x).then_with(|| compare(self.y, other.y)).then_with(|| compare(self.z, other.z))
    }

    /// The mean of `points`, accurate far from the origin. Zero for none.
    pub fn mean(points: impl IntoIterator<Item = Vec3>) -> Vec3 {
        let mut points = points.into_iter();
        let first = points.next().unwrap_or_default();
        let (sum, count) = points.fold((Vec3::ZERO, 1.0), |(sum, count), p| (sum + (p - first), count + 1.0));
        first + sum / count
    }
}

impl From<[f64; 3]> for Vec3 {
    #[inline]
    fn from([x, y, z]: [f64; 3]) -> Self {
        Vec3::new(x, y, z)
    }
}

impl Index<usize> for Vec3 {
    type Output = f64;
    #[inline]
    fn index(&self, axis: usize) -> &f64 {
        [&self.x, &self.y, &self.z][axis]
    }
}

impl Add for Vec3 {
    type Output = Vec3;
    #[inline]
    fn add(self, other: Vec3) -> Vec3 {
        Vec3::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl AddAssign for Vec3 {
    #[inline]
    fn add_assign(&mut self, other: Vec3) {
        *self = *self + other;
    }
}

impl Sub for Vec3 {
    type Output = Vec3;
    #[inline]
    fn sub(self, other: Vec3) -> Vec3 {
        Vec3::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl Neg for Vec3 {
    type Output = Vec3;
    #[inline]
    fn neg(self) -> Vec3 {
        self.map(|c| -c)
    }
}

impl Mul<f64> for Vec3 {
    type Output = Vec3;
    #[inline]
    fn mul(self, factor: f64) -> Vec3 {
        self.map(|c| c * factor)
    }
}

impl Div<f64> for Vec3 {
    type Output = Vec3;
    #[inline]
    fn div(self, divisor: f64) -> Vec3 {
        self.map(|c| c / divisor)
    }
}
