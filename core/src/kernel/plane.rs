//! Planes, and the least-squares fit.

use crate::geometry::Vec3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    pub point: Vec3,
    /// Of length 1.
    pub normal: Vec3,
}

impl Plane {
    /// The plane with the least sum of squared distances to `points`. The normal's sign is arbitrary.
    pub fn fit(points: impl Iterator<Item = Vec3> + Clone) -> Plane {
        let point = Vec3::mean(points.clone());
        Plane { point, normal: principal_axes(points.map(|p| p - point))[2] }
    }

    /// Positive on the side that the normal points to.
    #[inline]
    pub fn distance(&self, point: Vec3) -> f64 {
        (point - self.point).dot(self.normal)
    }

    pub fn project(&self, point: Vec3) -> Vec3 {
        point - self.normal * self.distance(point)
    }

    /// The index of the point that is furthest away, and its distance.
    pub fn furthest(&self, points: impl Iterator<Item = Vec3>) -> (usize, f64) {
        let distances = points.map(|point| self.distance(point).abs()).enumerate();
        distances.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }
}

/// The normal of a ring times its area. The ring may or may not repeat its first point.
#[inline]
pub fn area_vector(ring: impl IntoIterator<Item = Vec3>) -> Vec3 {
    let mut ring = ring.into_iter();
    let first = ring.next().unwrap_or_default();
    let (mut sum, mut previous) = (Vec3::ZERO, Vec3::ZERO);
    for point in ring {
        sum += previous.cross(point - first);
        previous = point - first;
    }
    sum * 0.5
}

/// Orthonormal axes along which `offsets` from a centre spread most, less and least.
pub fn principal_axes(offsets: impl Iterator<Item = Vec3>) -> [Vec3; 3] {
    let mut rows = [Vec3::ZERO; 3];
    for offset in offsets {
        rows[0] += offset * offset.x;
        rows[1] += offset * offset.y;
        rows[2] += offset * offset.z;
    }
    let mut matrix = rows.map(Vec3::to_array);
    let mut axes = Vec3::AXES;
    // Jacobi rotations converge quadratically: a handful of sweeps reach full precision.
    for _ in 0..12 {
        let turned =
            [(0, 1, 2), (0, 2, 1), (1, 2, 0)].map(|(p, q, r)| rotate(&mut matrix, &mut axes, p, q, r));
        if turned == [false; 3] {
            break;
        }
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix[b][b].total_cmp(&matrix[a][a]));
    order.map(|index| axes[index])
}

/// Zeroes entry (`p`, `q`) of the symmetric matrix, unless it is negligible. `r` is the third index.
#[inline]
fn rotate(matrix: &mut [[f64; 3]; 3], axes: &mut [Vec3; 3], p: usize, q: usize, r: usize) -> bool {
    let off_diagonal = matrix[p][q];
    if off_diagonal.abs() <= 1e-17 * (matrix[p][p].abs() + matrix[q][q].abs()) {
        return false;
    }
    let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * off_diagonal);
    let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
    let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
    let sine = tangent * cosine;
    matrix[p][p] -= tangent * off_diagonal;
    matrix[q][q] += tangent * off_diagonal;
    let (with_p, with_q) = (matrix[r][p], matrix[r][q]);
    for (i, j, value) in
        [(p, q, 0.0), (r, p, cosine * with_p - sine * with_q), (r, q, sine * with_p + cosine * with_q)]
    {
        matrix[i][j] = value;
        matrix[j][i] = value;
    }
    (axes[p], axes[q]) = (axes[p] * cosine - axes[q] * sine, axes[p] * sine + axes[q] * cosine);
    true
}
