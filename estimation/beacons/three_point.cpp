#include "estimation/beacons/three_point.h"

#include <algorithm>
#include <cmath>

// The method is that of Persson and Nordberg, "Lambda Twist": the three distances along the rays lie on two conics,
// some mix of the conics is a pair of lines, and each line meets a conic twice. The unknowns here are
//   x = (d0 / scale, d1 - d0, d2 - d0),
// in place of the distances d, so that all three keep the target's size however far away it is.

namespace hil::estimation::beacons {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

constexpr std::array<std::array<int, 2>, 3> kSides{{{0, 1}, {0, 2}, {1, 2}}};

Matrix3d adjugate_of_symmetric(const Matrix3d& m) {
  const double xy = m(0, 2) * m(1, 2) - m(0, 1) * m(2, 2);
  const double xz = m(0, 1) * m(1, 2) - m(0, 2) * m(1, 1);
  const double yz = m(0, 1) * m(0, 2) - m(0, 0) * m(1, 2);
  Matrix3d adjugate;
  adjugate << m(1, 1) * m(2, 2) - m(1, 2) * m(1, 2), xy, xz,  //
      xy, m(0, 0) * m(2, 2) - m(0, 2) * m(0, 2), yz,          //
      xz, yz, m(0, 0) * m(1, 1) - m(0, 1) * m(0, 1);
  return adjugate;
}

/// The real root of g^3 + b g^2 + c g + d that lies farthest from the others.
double lone_root(double b, double c, double d) {
  const double p = (c - b * b / 3.0) / 3.0;
  const double q = (d + b * (2.0 * b * b / 27.0 - c / 3.0)) / 2.0;
  const double discriminant = q * q + p * p * p;
  double g = -b / 3.0;
  if (discriminant > 0.0) {
    const double u = std::cbrt(-q - std::copysign(std::sqrt(discriminant), q));
    g += u - p / u;
  } else if (p < 0.0) {
    const double radius = std::sqrt(-p);
    g -= std::copysign(2.0 * radius * std::cos(std::acos(std::min(std::abs(q) / (-p * radius), 1.0)) / 3.0), q);
  }
  const double slope = (3.0 * g + 2.0 * b) * g + c;
  return slope == 0.0 ? g : g - (((g + b) * g + c) * g + d) / slope;
}

struct SingularMix {
  Matrix3d lines;  ///< Singular.
  Matrix3d conic;  ///< Whichever of the two it is least like.
};

// det(A + g B) = det A + g tr(adj(A) B) + g^2 tr(adj(B) A) + g^3 det B
SingularMix singular_mix(const Matrix3d& first, const Matrix3d& second) {
  const Matrix3d first_adjugate = adjugate_of_symmetric(first);
  const Matrix3d second_adjugate = adjugate_of_symmetric(second);
  std::array k{first_adjugate.col(0).dot(first.col(0)), first_adjugate.cwiseProduct(second).sum(),
               second_adjugate.cwiseProduct(first).sum(), second_adjugate.col(0).dot(second.col(0))};
  const bool swapped = std::abs(k[0]) > std::abs(k[3]);
  if (swapped) std::ranges::reverse(k);
  const Matrix3d& a = swapped ? second : first;
  const Matrix3d& b = swapped ? first : second;
  // In a symmetric view both are singular as they stand.
  const bool singular = std::abs(k[3]) <= 1e-12 * (std::abs(k[1]) + std::abs(k[2]));
  const double g = singular ? 0.0 : lone_root(k[2] / k[3], k[1] / k[3], k[0] / k[3]);
  return {a + g * b, std::abs(g) < 1.0 ? b : a};
}

// For C = l m' + m l':  -adj(C) = p p'  with p = l x m,  and  C + [p]x  is 2 l m' or 2 m l'.
std::optional<std::array<Vector3d, 2>> split_into_lines(const Matrix3d& pair) {
  const Matrix3d meeting = -adjugate_of_symmetric(pair);
  Eigen::Index i = 0;
  const double largest = meeting.diagonal().maxCoeff(&i);
  if (!(largest > 0.0)) return std::nullopt;
  const Vector3d p = meeting.col(i) / std::sqrt(largest);
  Matrix3d outer;
  outer << 0.0, -p.z(), p.y(), p.z(), 0.0, -p.x(), -p.y(), p.x(), 0.0;
  outer += pair;
  Eigen::Index j = 0;
  outer.cwiseAbs().maxCoeff(&i, &j);
  return std::array<Vector3d, 2>{outer.row(i).transpose(), outer.col(j)};
}

/// Where a line meets a conic, each up to scale.
std::optional<std::array<Vector3d, 2>> meet(const Vector3d& line, const Matrix3d& conic) {
  Eigen::Index i = 0;
  line.cwiseAbs().maxCoeff(&i);
  const Vector3d u = line.cross(Vector3d::Unit((i + 1) % 3));
  const Vector3d v = line.cross(Vector3d::Unit((i + 2) % 3));
  const Vector3d conic_u = conic * u;
  const double a = u.dot(conic_u);
  const double b = v.dot(conic_u);
  const double c = v.dot(conic * v);
  const double discriminant = b * b - a * c;
  if (!(discriminant >= 0.0)) return std::nullopt;
  const double q = -b - std::copysign(std::sqrt(discriminant), b);
  return std::array<Vector3d, 2>{q * u + a * v, c * u + q * v};
}

Matrix3d axes_of(const Triangle& corners) {
  Matrix3d axes;
  axes.col(0) = (corners[1] - corners[0]).normalized();
  axes.col(2) = axes.col(0).cross(corners[2] - corners[0]).normalized();
  axes.col(1) = axes.col(2).cross(axes.col(0));
  return axes;
}

}  // namespace

std::optional<Triple> wide_triangle(std::span<const Vector3d> points) {
  if (points.size() < 3) return std::nullopt;
  const auto farthest = [&](auto distance) {
    return static_cast<std::size_t>(std::ranges::max_element(points, {}, distance) - points.begin());
  };
  const std::size_t a = farthest([&](const Vector3d& p) { return (p - points[0]).squaredNorm(); });
  const std::size_t b = farthest([&](const Vector3d& p) { return (p - points[a]).squaredNorm(); });
  const Vector3d base = points[b] - points[a];
  const auto area = [&](const Vector3d& p) { return base.cross(p - points[a]).norm(); };
  const std::size_t c = farthest(area);
  if (!(area(points[c]) > 1e-3 * base.squaredNorm())) return std::nullopt;
  return Triple{a, b, c};
}

// |di ri - dj rj|^2 = (di - dj)^2 + |ri - rj|^2 di dj
ThreeRays::ThreeRays(const Triangle& rays)
    : rays_(rays), scale_(1.0 / std::max((rays[0] - rays[1]).norm(), (rays[0] - rays[2]).norm())) {
  const Triangle distance{Vector3d(scale_, 0.0, 0.0), Vector3d(scale_, 1.0, 0.0), Vector3d(scale_, 0.0, 1.0)};
  for (std::size_t side = 0; side < kSides.size(); ++side) {
    const auto [i, j] = kSides[side];
    const Vector3d difference = distance[i] - distance[j];
    const Matrix3d product = 0.5 * (rays[i] - rays[j]).squaredNorm() * distance[i] * distance[j].transpose();
    sides_[side] = difference * difference.transpose() + product + product.transpose();
  }
}

ThreePointPoses ThreeRays::poses(const Triangle& points) const {
  ThreePointPoses poses;
  const Vector3d squares((points[0] - points[1]).squaredNorm(), (points[0] - points[2]).squaredNorm(),
                         (points[1] - points[2]).squaredNorm());
  const double total = squares.sum();
  if (!((points[1] - points[0]).cross(points[2] - points[0]).squaredNorm() > 1e-9 * total * total)) return poses;

  const Vector3d shares = squares / total;
  const Matrix3d all_sides = sides_[0] + sides_[1] + sides_[2];
  const SingularMix mix = singular_mix(sides_[0] - shares[0] * all_sides, sides_[1] - shares[1] * all_sides);
  const auto lines = split_into_lines(mix.lines);
  if (!lines) return poses;

  const Matrix3d from_target = axes_of(points).transpose();
  for (const Vector3d& line : *lines) {
    const auto meetings = meet(line, mix.conic);
    if (!meetings) continue;
    for (const Vector3d& direction : *meetings) {
      const Vector3d x =
          std::copysign(std::sqrt(total / direction.dot(all_sides * direction)), direction[0]) * direction;
      const Vector3d d = Vector3d(0.0, x[1], x[2]).array() + scale_ * x[0];
      if (!d.allFinite() || d.minCoeff() <= 0.0) continue;
      const Triangle seen{d[0] * rays_[0], d[1] * rays_[1], d[2] * rays_[2]};
      Eigen::Isometry3d& pose = poses.emplace_back();
      pose.linear() = axes_of(seen) * from_target;
      pose.translation() = seen[0] - pose.linear() * points[0];
    }
  }
  return poses;
}

}  // namespace hil::estimation::beacons
