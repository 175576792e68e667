#include "estimation/camera/camera_model.h"

#include <cmath>
#include <numbers>

#include <Eigen/LU>

#include "estimation/camera/projection.h"

namespace hil::estimation {
namespace {

constexpr double kDegree = std::numbers::pi / 180.0;

bool is_fisheye(const Intrinsics& in) { return in.lens == Intrinsics::Lens::fisheye; }

/// The factor g(s) by which the lens scales a radius a, with s = a^2, and its derivative by s.
struct RadialGain {
  double value;
  double slope;
};

// fisheye:  g = 1 + k1 s + k2 s^2 + k3 s^3 + k4 s^4
// pinhole:  g = (1 + k1 s + k2 s^2 + k3 s^3) / (1 + k4 s + k5 s^2 + k6 s^3)
RadialGain radial_gain(const Intrinsics& in, double s) {
  const auto& d = in.distortion;
  if (is_fisheye(in)) {
    return {1.0 + s * (d[0] + s * (d[1] + s * (d[2] + s * d[3]))),
            d[0] + s * (2.0 * d[1] + s * (3.0 * d[2] + s * 4.0 * d[3]))};
  }
  const double below = 1.0 + s * (d[5] + s * (d[6] + s * d[7]));
  const double gain = (1.0 + s * (d[0] + s * (d[1] + s * d[4]))) / below;
  const double above_slope = d[0] + s * (2.0 * d[1] + s * 3.0 * d[4]);
  const double below_slope = d[5] + s * (2.0 * d[6] + s * 3.0 * d[7]);
  return {gain, (above_slope - gain * below_slope) / below};
}

double distorted_radius(const Intrinsics& in, double a) { return a * radial_gain(in, a * a).value; }

double radial_argument(const Intrinsics& in, double angle) { return is_fisheye(in) ? angle : std::tan(angle); }

/// The angle up to which the distorted radius keeps growing.
double angle_of_fold(const Intrinsics& in) {
  constexpr double kStep = 0.1 * kDegree;
  const int steps = is_fisheye(in) ? 1700 : 890;
  double radius = 0.0;
  for (int i = 1; i <= steps; ++i) {
    const double next = distorted_radius(in, radial_argument(in, i * kStep));
    if (!(next > radius)) return std::max(i - 2, 0) * kStep;
    radius = next;
  }
  return steps * kStep;
}

/// The argument within [0, max_argument] whose distorted radius is nearest: Newton's method inside a bracket.
double undistorted_radius(const Intrinsics& in, double radius, double max_argument) {
  double low = 0.0;
  double high = max_argument;
  double a = std::min(radius, high);
  for (int i = 0; i < 80; ++i) {
    const RadialGain gain = radial_gain(in, a * a);
    const double error = a * gain.value - radius;
    if (std::abs(error) < 1e-14) break;
    (error > 0.0 ? high : low) = a;
    a -= error / (gain.value + 2.0 * a * a * gain.slope);
    const bool bracketed = a > low && a < high;
    if (!bracketed) a = 0.5 * (low + high);
  }
  return a;
}

// d = g n + (2 p1 x y + p2 (s + 2 x^2),  p1 (s + 2 y^2) + 2 p2 x y),  with n = (x, y) and s = |n|^2
Eigen::Vector2d distort_pinhole(const Intrinsics& in, const Eigen::Vector2d& n, Eigen::Matrix2d& by_n) {
  const double x = n.x();
  const double y = n.y();
  const double s = n.squaredNorm();
  const double p1 = in.distortion[2];
  const double p2 = in.distortion[3];
  const RadialGain g = radial_gain(in, s);
  const double cross = 2.0 * (g.slope * x * y + p1 * x + p2 * y);
  by_n << g.value + 2.0 * g.slope * x * x + 2.0 * p1 * y + 6.0 * p2 * x, cross,  //
      cross, g.value + 2.0 * g.slope * y * y + 6.0 * p1 * y + 2.0 * p2 * x;
  return {g.value * x + 2.0 * p1 * x * y + p2 * (s + 2.0 * x * x),
          g.value * y + p1 * (s + 2.0 * y * y) + 2.0 * p2 * x * y};
}

Eigen::Vector2d through_pinhole(const Intrinsics& in, const Eigen::Vector3d& point, CameraModel::Jacobian& by_point) {
  const Eigen::Vector2d n = point.head<2>() / point.z();
  Eigen::Matrix2d by_n;
  Eigen::Vector2d distorted = distort_pinhole(in, n, by_n);
  by_point.leftCols<2>() = by_n / point.z();
  by_point.col(2) = -by_n * n / point.z();
  return distorted;
}

// d = theta g(theta^2) e,  with e = (x, y) / rho,  rho = |(x, y)|  and  theta = atan2(rho, z)
Eigen::Vector2d through_fisheye(const Intrinsics& in, const Eigen::Vector3d& point, CameraModel::Jacobian& by_point) {
  const double rho = point.head<2>().norm();
  if (rho < 1e-9 * point.z()) {  // On the axis e is undefined, and the lens is a plain pinhole.
    by_point << 1.0 / point.z(), 0.0, 0.0, 0.0, 1.0 / point.z(), 0.0;
    return point.head<2>() / point.z();
  }
  const Eigen::Vector2d e = point.head<2>() / rho;
  const double theta = std::atan2(rho, point.z());
  const RadialGain g = radial_gain(in, theta * theta);
  const double radius = theta * g.value;
  const double by_theta = (g.value + 2.0 * theta * theta * g.slope) / point.squaredNorm();
  const Eigen::Matrix2d along = e * e.transpose();
  by_point.leftCols<2>() = by_theta * point.z() * along + radius / rho * (Eigen::Matrix2d::Identity() - along);
  by_point.col(2) = -by_theta * rho * e;
  return radius * e;
}

/// Takes the tangential terms out too, from a start that has only the radial ones out.
std::optional<Eigen::Vector2d> undistort_pinhole(const Intrinsics& in, const Eigen::Vector2d& distorted,
                                                 Eigen::Vector2d n) {
  for (int i = 0; i < 20; ++i) {
    Eigen::Matrix2d by_n;
    const Eigen::Vector2d error = distort_pinhole(in, n, by_n) - distorted;
    if (error.norm() < 1e-12) return n;
    n -= by_n.inverse() * error;
  }
  return std::nullopt;
}

}  // namespace

Eigen::Vector2d project_through(const Intrinsics& lens, const Eigen::Vector3d& point) {
  if (!is_fisheye(lens) && point.z() <= 0.0) return Eigen::Vector2d::Constant(std::nan(""));
  CameraModel::Jacobian unused;
  const Eigen::Vector2d d =
      is_fisheye(lens) ? through_fisheye(lens, point, unused) : through_pinhole(lens, point, unused);
  return {lens.fx_px * d.x() + lens.skew_px * d.y() + lens.cx_px, lens.fy_px * d.y() + lens.cy_px};
}

CameraModel::CameraModel(const Intrinsics& intrinsics)
    : intrinsics_(intrinsics),
      max_angle_rad_(angle_of_fold(intrinsics)),
      max_argument_(radial_argument(intrinsics, max_angle_rad_)) {}

std::optional<Eigen::Vector2d> CameraModel::project(const Eigen::Vector3d& point, Jacobian* jacobian) const {
  const Intrinsics& in = intrinsics_;
  const double rho = point.head<2>().norm();
  const bool in_field = is_fisheye(in) ? std::atan2(rho, point.z()) <= max_argument_ : rho <= max_argument_ * point.z();
  if (!in_field || !point.allFinite() || point.squaredNorm() < 1e-24) return std::nullopt;

  Jacobian by_point;
  const Eigen::Vector2d distorted =
      is_fisheye(in) ? through_fisheye(in, point, by_point) : through_pinhole(in, point, by_point);
  Eigen::Matrix2d scale;
  scale << in.fx_px, in.skew_px, 0.0, in.fy_px;
  if (jacobian != nullptr) *jacobian = scale * by_point;
  return scale * distorted + Eigen::Vector2d(in.cx_px, in.cy_px);
}

std::optional<Eigen::Vector3d> CameraModel::unproject(const Eigen::Vector2d& pixel) const {
  const Intrinsics& in = intrinsics_;
  if (!pixel.allFinite()) return std::nullopt;
  const double y = (pixel.y() - in.cy_px) / in.fy_px;
  const Eigen::Vector2d distorted((pixel.x() - in.cx_px - in.skew_px * y) / in.fx_px, y);
  const double radius = distorted.norm();
  if (radius == 0.0) return Eigen::Vector3d::UnitZ();

  const Eigen::Vector2d e = distorted / radius;
  const double a = undistorted_radius(in, radius, max_argument_);
  if (is_fisheye(in)) {
    if (!(radius <= distorted_radius(in, max_argument_))) return std::nullopt;
    return Eigen::Vector3d(std::sin(a) * e.x(), std::sin(a) * e.y(), std::cos(a));
  }
  const std::optional<Eigen::Vector2d> n = undistort_pinhole(in, distorted, a * e);
  if (!n || n->norm() > max_argument_) return std::nullopt;
  return Eigen::Vector3d(n->x(), n->y(), 1.0).normalized();
}

bool CameraModel::in_picture(const Eigen::Vector2d& pixel, double margin_px) const {
  if (intrinsics_.width_px == 0 || intrinsics_.height_px == 0) return true;
  const Eigen::Array2d size(intrinsics_.width_px, intrinsics_.height_px);
  const Eigen::Array2d from_corner = pixel.array() + 0.5;
  return (from_corner >= margin_px).all() && (from_corner <= size - margin_px).all();
}

}  // namespace hil::estimation
