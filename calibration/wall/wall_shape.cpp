#include "calibration/wall/wall_shape.h"

#include <algorithm>
#include <map>
#include <numbers>

#include "estimation/geometry/pose2.h"

namespace hil::calibration {
namespace {

using Eigen::Vector2d;
using estimation::perpendicular;
using estimation::Polyline;

constexpr double kOpenPlaceM = 0.01;

bool make_corner(const Vector2d& direction, const Vector2d& other) {
  constexpr double kSineOfCorner = 0.25;
  return std::abs(perpendicular(direction).dot(other)) > kSineOfCorner;
}

/// Scans cannot tell where a vertex lies along a wall that does not turn there.
WallShape::Steps steps_between(const std::vector<Vector2d>& directions) {
  Vector2d sum = Vector2d::Zero();
  for (const Vector2d& direction : directions) {
    if (make_corner(direction, directions.front())) return Eigen::Matrix2d::Identity();
    sum += std::copysign(1.0, direction.dot(directions.front())) * direction;
  }
  return perpendicular(sum.normalized());
}

/// Appends evenly spaced points along `run`, after its first.
void append_evenly(const Polyline& run, double spacing_m, Polyline& points) {
  std::vector<double> lengths_m{0.0};
  for (std::size_t i = 1; i < run.size(); ++i) lengths_m.push_back(lengths_m.back() + (run[i] - run[i - 1]).norm());
  const long count = std::clamp(std::lround(lengths_m.back() / spacing_m), 1L, 10'000L);
  for (long step = 1; step < count; ++step) {
    const double length_m = lengths_m.back() * static_cast<double>(step) / static_cast<double>(count);
    const std::size_t i = std::ranges::lower_bound(lengths_m, length_m) - lengths_m.begin();
    points.emplace_back(run[i] + (length_m - lengths_m[i]) * (run[i] - run[i - 1]).normalized());
  }
  points.push_back(run.back());
}

}  // namespace

WallShape::WallShape(const estimation::Wall::Pieces& drawn) : drawn_(drawn) {
  for (const estimation::Parabola& curve : drawn.parabolas) {
    const double half_m = (curve.max_x_m - curve.min_x_m) / 2;
    parts.push_back({Eigen::Vector3d(curve.a_per_m, curve.vertex_m.x(), curve.vertex_m.y()),
                     kOpenPlaceM * Eigen::Vector3d(1.0 / (half_m * half_m), 1.0, 1.0)});
  }
  for (const estimation::Sinusoid& curve : drawn.sinusoids) {
    parts.push_back({Eigen::Vector4d(curve.amplitude_m, curve.wavelength_m, curve.origin_m.x(), curve.origin_m.y()),
                     Eigen::Vector4d::Constant(kOpenPlaceM)});
  }
  std::map<std::pair<double, double>, std::size_t> numbers;
  std::vector<std::vector<Vector2d>> directions;
  for (Polyline line : drawn.polylines) {
    line.erase(std::unique(line.begin(), line.end()), line.end());
    std::vector<std::size_t>& own = polylines_.emplace_back();
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t number = numbers.try_emplace({line[i].x(), line[i].y()}, vertices_.size()).first->second;
      if (number == vertices_.size()) vertices_.push_back({line[i], Steps()});
      directions.resize(vertices_.size());
      if (i > 0) directions[number].push_back((line[i] - line[i - 1]).normalized());
      if (i + 1 < line.size()) directions[number].push_back((line[i + 1] - line[i]).normalized());
      own.push_back(curves() + number);
    }
  }
  for (std::size_t i = 0; i < vertices_.size(); ++i) {
    vertices_[i].steps = steps_between(directions[i]);
    const Eigen::Index size = vertices_[i].steps.cols();
    parts.push_back({Eigen::VectorXd::Zero(size), Eigen::VectorXd::Constant(size, kOpenPlaceM)});
  }
}

estimation::Parabola WallShape::parabola(std::size_t part) const {
  const Eigen::VectorXd& value = parts[part].value;
  const estimation::Parabola& drawn = drawn_.parabolas[part];
  return {value[0], {value[1], value[2]}, drawn.min_x_m, drawn.max_x_m};
}

estimation::Sinusoid WallShape::sinusoid(std::size_t part) const {
  const Eigen::VectorXd& value = parts[part].value;
  const estimation::Sinusoid& drawn = drawn_.sinusoids[part - drawn_.parabolas.size()];
  return {value[0], value[1], {value[2], value[3]}, drawn.min_x_m, drawn.max_x_m};
}

Vector2d WallShape::vertex(std::size_t part, const double* value) const {
  const auto& [drawn, steps] = vertices_[part - curves()];
  Vector2d point = drawn;
  for (Eigen::Index i = 0; i < steps.cols(); ++i) point += value[i] * steps.col(i);
  return point;
}

estimation::Wall::Pieces WallShape::pieces() const {
  estimation::Wall::Pieces pieces;
  for (std::size_t part = 0; part < drawn_.parabolas.size(); ++part) pieces.parabolas.push_back(parabola(part));
  for (std::size_t part = drawn_.parabolas.size(); part < curves(); ++part) pieces.sinusoids.push_back(sinusoid(part));
  for (const std::vector<std::size_t>& own : polylines_) {
    Polyline& line = pieces.polylines.emplace_back();
    for (const std::size_t part : own) line.push_back(vertex(part));
  }
  return pieces;
}

std::optional<WallShape::Hit> WallShape::cast(const Vector2d& origin, const Vector2d& unit_direction) const {
  Hit hit;
  for (std::size_t part = 0; part < curves(); ++part) {
    const double before_m = hit.at.distance_m;
    const bool is_parabola = part < drawn_.parabolas.size();
    if (is_parabola) parabola(part).cast(origin, unit_direction, hit.at);
    if (!is_parabola) sinusoid(part).cast(origin, unit_direction, hit.at);
    if (hit.at.distance_m < before_m) hit.face = {is_parabola ? Face::Kind::parabola : Face::Kind::sinusoid, part};
  }
  const Vector2d across = perpendicular(unit_direction);
  for (const std::vector<std::size_t>& own : polylines_) {
    Vector2d from = vertex(own.front());
    for (std::size_t i = 1; i < own.size(); ++i) {
      const Vector2d to = vertex(own[i]);
      const double share = across.dot(origin - from) / across.dot(to - from);
      const Vector2d point = from + share * (to - from);
      const double range_m = unit_direction.dot(point - origin);
      if (share >= 0.0 && share <= 1.0 && range_m > 0.0 && range_m < hit.at.distance_m) {
        hit = {
            {Face::Kind::segment, own[i - 1], own[i]}, {range_m, point, perpendicular(to - from).normalized()}, share};
      }
      from = to;
    }
  }
  return hit.at.found() ? std::optional(hit) : std::nullopt;
}

// From a curve y(x), to first order:  (y - y(x)) / sqrt(1 + y'(x)^2).
double WallShape::distance(const Face& face, const double* part, const double* other_part,
                           const Vector2d& point) const {
  if (face.kind == Face::Kind::segment) {
    const Vector2d from = vertex(face.part, part);
    return perpendicular(vertex(face.other_part, other_part) - from).normalized().dot(point - from);
  }
  const auto from_curve = [&](double y, double slope) { return (point.y() - y) / std::sqrt(1.0 + slope * slope); };
  if (face.kind == Face::Kind::parabola) {
    const double u = point.x() - part[1];
    return from_curve(part[2] + part[0] * u * u, 2.0 * part[0] * u);
  }
  const double wavenumber = 2.0 * std::numbers::pi / part[1];
  const double phase = wavenumber * (point.x() - part[2]);
  return from_curve(part[3] + part[0] * std::sin(phase), part[0] * wavenumber * std::cos(phase));
}

estimation::Wall::Pieces subdivided(const estimation::Wall& wall, double spacing_m) {
  estimation::Wall::Pieces pieces;
  for (const Polyline& line : wall.outlines()) {
    Polyline& points = pieces.polylines.emplace_back(1, line.front());
    Polyline run{line.front()};
    for (std::size_t i = 1; i < line.size(); ++i) {
      run.push_back(line[i]);
      const bool goes_on = i + 1 < line.size();
      if (goes_on && !make_corner((line[i] - line[i - 1]).normalized(), (line[i + 1] - line[i]).normalized())) continue;
      append_evenly(run, spacing_m, points);
      run = {line[i]};
    }
  }
  return pieces;
}

}  // namespace hil::calibration
