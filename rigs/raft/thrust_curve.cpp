#include "rigs/raft/thrust_curve.h"

#include <algorithm>
#include <cmath>

namespace hil::rigs {
namespace {

using Point = ThrustCurve::Point;

/// The neighbours between which `value` lies, on the coordinate `axis`.
std::pair<Point, Point> bracket(const std::vector<Point>& points, double Point::* axis, double value) {
  const auto above = std::ranges::upper_bound(points.begin() + 1, points.end() - 1, value, {}, axis);
  return {*(above - 1), *above};
}

bool is_dead_band(const Point& low, const Point& high) { return low.thrust_n < 0.0 && high.thrust_n > 0.0; }

}  // namespace

ThrustCurve ThrustCurve::t200() {
  // Cubic fits of pulse to thrust in kgf, from the maker's bollard data. The motor gives no less than 0.02 kgf.
  constexpr double kNewtonsPerKgf = 9.80665;
  constexpr double kLeastKgf = 0.02;
  constexpr int kSteps = 16;
  std::vector<Point> points;
  for (int step = 0; step <= kSteps; ++step) {
    const double f = std::lerp(-2.92, -kLeastKgf, static_cast<double>(step) / kSteps);
    points.push_back({1461 + f * (199.2 + f * (47.59 + f * 7.359)), f * kNewtonsPerKgf});
  }
  for (int step = 0; step <= kSteps; ++step) {
    const double f = std::lerp(kLeastKgf, 3.71, static_cast<double>(step) / kSteps);
    points.push_back({1540 + f * (159.9 + f * (-31.19 + f * 3.771)), f * kNewtonsPerKgf});
  }
  return ThrustCurve(points);
}

ThrustCurve ThrustCurve::read(const Section& section) {
  constexpr std::string_view kKey = "curve_us_n";
  if (!section.has(kKey)) return t200();
  std::vector<Point> points;
  for (const std::vector<double>& row : section.rows(kKey, 2)) {
    const Point point{row[0], row[1]};
    if (point.pulse_us < 500 || point.pulse_us > 2500)
      section.fail(kKey, "each row must start with a pulse of 500 to 2500 us");
    if ((point.pulse_us - kNeutralUs) * point.thrust_n <= 0.0) {
      section.fail(kKey,
                   "thrust must be negative below 1500 us and positive above; leave out the rows of the dead band");
    }
    if (!points.empty() && (point.pulse_us <= points.back().pulse_us || point.thrust_n <= points.back().thrust_n)) {
      section.fail(kKey, "pulse and thrust must both rise from row to row");
    }
    points.push_back(point);
  }
  if (points.size() < 4 || points[1].thrust_n > 0.0 || points[points.size() - 2].thrust_n < 0.0) {
    section.fail(kKey, "the curve needs at least two rows in reverse and two forward");
  }
  return ThrustCurve(points);
}

ThrustCurve::DeadBand ThrustCurve::dead_band_us() const {
  const auto [low, high] = bracket(points_, &Point::thrust_n, 0.0);
  return {low.pulse_us, high.pulse_us};
}

ThrustCurve ThrustCurve::adjusted(const DeadBand& dead_band_us, double reverse_gain, double forward_gain) const {
  const DeadBand own_us = this->dead_band_us();
  std::vector<Point> points = points_;
  for (Point& point : points) {
    const std::size_t side = point.thrust_n > 0.0 ? 1 : 0;
    point.pulse_us += dead_band_us.at(side) - own_us.at(side);
    point.thrust_n *= side == 1 ? forward_gain : reverse_gain;
  }
  return ThrustCurve(points);
}

double ThrustCurve::thrust_n(double pulse_us) const {
  const auto [low, high] = bracket(points_, &Point::pulse_us, pulse_us);
  if (is_dead_band(low, high) && pulse_us > low.pulse_us) return 0.0;
  const double share = std::clamp((pulse_us - low.pulse_us) / (high.pulse_us - low.pulse_us), 0.0, 1.0);
  return std::lerp(low.thrust_n, high.thrust_n, share);
}

double ThrustCurve::pulse_us(double thrust_n) const {
  const auto [low, high] = bracket(points_, &Point::thrust_n, thrust_n);
  if (is_dead_band(low, high)) {
    // Outward to a whole microsecond, so that no rounding on the way takes the pulse back into the band.
    if (thrust_n < low.thrust_n / 2) return std::floor(low.pulse_us);
    return thrust_n > high.thrust_n / 2 ? std::ceil(high.pulse_us) : kNeutralUs;
  }
  const double share = std::clamp((thrust_n - low.thrust_n) / (high.thrust_n - low.thrust_n), 0.0, 1.0);
  return std::lerp(low.pulse_us, high.pulse_us, share);
}

ThrustCurve::DeadBand as_dead_band(const std::vector<double>& edges_us, const Section& section, std::string_view key) {
  const double below_us = ThrustCurve::kNeutralUs - edges_us.at(0);
  const double above_us = edges_us.at(1) - ThrustCurve::kNeutralUs;
  if (std::min(below_us, above_us) <= 0.0 || std::max(below_us, above_us) > 300.0) {
    section.fail(key, "a dead band is [lower edge, upper edge], on either side of 1500 us and within 300 us of it");
  }
  return {edges_us[0], edges_us[1]};
}

}  // namespace hil::rigs
