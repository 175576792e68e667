#include "rigs/raft/thrusters.h"

#include <algorithm>

#include <fmt/core.h>

#include "hil/config/planar_pose.h"
#include "hil/device/samples.h"

namespace hil::rigs {
namespace {

ThrustCurve read_own_curve(const Section& item, const ThrustCurve& curve) {
  constexpr Range kGain{0.05, 20};
  constexpr std::string_view kBand = "dead_band_us";
  const double gain = item.number("gain", 1.0, kGain);
  return curve.adjusted(item.has(kBand) ? as_dead_band(item.numbers(kBand, 2), item, kBand) : curve.dead_band_us(),
                        item.has("reverse_gain") ? item.number("reverse_gain", kGain) : gain, gain);
}

}  // namespace

Eigen::Vector3d Thruster::wrench_per_newton() const {
  const Eigen::Vector2d direction = raft_T_thruster.rotation().col(0);
  return {direction.x(), direction.y(), estimation::perpendicular(raft_T_thruster.position).dot(direction)};
}

Thrusters Thrusters::read(const Section& section) {
  const double max_n = section.number("max_thrust_n", kPositive);
  Thrusters thrusters{.curve = ThrustCurve::read(section),
                      .lag_s = section.number("lag_s", 0.1, {0, 10}),
                      .max_rate_n_s = section.number("max_rate_n_s", 10.0 * max_n, kPositive),
                      .preload_n = section.number("preload_n", 0.0, {0, max_n / 2})};
  const double usual_lag_s = thrusters.lag_s;
  for (const Section& item : section.sections("layout")) {
    const ThrustCurve& curve = thrusters.own_curves.emplace_back(read_own_curve(item, thrusters.curve));
    const double lag_s = item.has("lag_s") ? item.number("lag_s", {0, 10}) : usual_lag_s;
    thrusters.lag_s = std::max(thrusters.lag_s, lag_s);
    thrusters.layout.push_back({.name = item.text("name", fmt::format("thruster {}", thrusters.layout.size() + 1)),
                                .raft_T_thruster = read_planar_pose(item),
                                .lag_s = lag_s,
                                .low_n = std::max(-max_n, curve.full_reverse_n()),
                                .high_n = std::min(max_n, curve.full_forward_n())});
  }
  if (thrusters.layout.empty() || thrusters.layout.size() > kMaxAxes) {
    section.fail("layout", fmt::format("'layout' must list from 1 to {} thrusters", kMaxAxes));
  }
  return thrusters;
}

}  // namespace hil::rigs
