#include "estimation/beacons/layout.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "estimation/beacons/three_point.h"

namespace hil::estimation::beacons {
namespace {

constexpr double kFarthestBeaconM = 1e6;

void check_beacon(const Beacon& beacon, std::size_t index) {
  const bool in_reach = beacon.position_m.norm() <= kFarthestBeaconM && std::isfinite(beacon.axis.norm());
  if (!in_reach)
    throw LayoutError("a beacon must lie within 1000 km of the target's origin, with a finite axis", {index});
  const bool is_angle = beacon.half_angle_rad > 0.0 && beacon.half_angle_rad <= std::numbers::pi;
  if (!is_angle) throw LayoutError("a beam must be wider than 0 and at most 360 degrees", {index});

  const BlinkCode& code = beacon.code;
  if (code.length == 0) return;
  const bool fits = code.length >= 2 && code.length <= BlinkCode::kMaxLength && code.bits >> (code.length - 1) <= 1;
  if (!fits) throw LayoutError(fmt::format("a blink code has 2 to {} bits", BlinkCode::kMaxLength), {index});
  if (code.from_bit(1) == code.bits) throw LayoutError("a blink code needs both bright and dim bits", {index});
}

void check_codes(const BlinkCode& a, const BlinkCode& b, const std::vector<std::size_t>& pair) {
  if (a.length == 0 || b.length == 0) return;
  if (a.length != b.length) throw LayoutError("blink codes differ in length", pair);
  for (int steps = 0; steps < a.length; ++steps) {
    if (a.from_bit(steps) == b.bits) {
      throw LayoutError("repeated blink codes: one is the other, begun at the same or another bit", pair);
    }
  }
}

}  // namespace

bool Beacon::shines_on(const Eigen::Vector3d& camera_m, double margin_rad) const {
  const double reach_rad = half_angle_rad + margin_rad;
  if (axis.isZero(0.0) || reach_rad >= std::numbers::pi) return true;
  const Eigen::Vector3d towards = camera_m - position_m;
  return towards.dot(axis) >= std::cos(reach_rad) * towards.norm() * axis.norm();
}

Layout::Layout(std::vector<Beacon> beacons) : beacons_(std::move(beacons)) {
  if (beacons_.empty()) throw LayoutError("too few beacons: there are none", {});
  if (size() > kMaxBeacons) throw LayoutError(fmt::format("more than {} beacons", kMaxBeacons), {kMaxBeacons});

  std::vector<Eigen::Vector3d> positions;
  for (std::size_t i = 0; i < size(); ++i) {
    const Beacon& beacon = beacons_[i];
    check_beacon(beacon, i);
    for (std::size_t j = 0; j < i; ++j) {
      const double distance_m = (beacon.position_m - positions[j]).norm();
      if (distance_m < kSamePlaceM) throw LayoutError("repeated beacons: two are in the same place", {j, i});
      check_codes(beacons_[j].code, beacon.code, {j, i});
      span_m_ = std::max(span_m_, distance_m);
    }
    positions.push_back(beacon.position_m);
    centre_m_ += beacon.position_m / static_cast<double>(size());
    coded_ = coded_ || beacon.code.length > 0;
  }
  collinear_ = !wide_triangle(positions);
}

}  // namespace hil::estimation::beacons
