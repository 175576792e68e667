#include "devices/ping1d/echo.h"

#include <algorithm>
#include <array>

#include "estimation/geometry/angles.h"

namespace hil::devices::ping1d {
namespace {

constexpr double kHalfBeamRad = estimation::radians(12.5);
constexpr double kLeastRangeM = 0.3;
constexpr double kMostRangeM = 100.0;

// The sizes of faults that give none.
constexpr double kBiasM = 0.1;
constexpr double kOutlierShare = 0.2;

}  // namespace

EchoModel::EchoModel(const EmulatorSetup& setup)
    : floor_(require_floor(setup.world, setup.role, setup.device.origin())),
      faults_(setup.faults),
      random_(setup.seed, setup.role),
      sound_m_s_(setup.config.number("speed_of_sound_m_s", 1500.0, {300.0, 2000.0})),
      noise_share_(setup.config.number("noise_share", 0.005, {0.0, 0.5})),
      lost_share_(setup.config.number("lost_share", 0.02, kFraction)),
      tracker_lag_s_(setup.config.number("tracker_lag_s", 0.1, {1e-3, 10.0})) {}

EchoModel::Echo EchoModel::ping(Time time) {
  const auto heard_at = [&](double range_m, double confidence) { return Echo{2.0 * range_m / sound_m_s_, confidence}; };
  const double range_m = nearest_range_m(time);
  const bool audible = range_m >= kLeastRangeM && range_m <= kMostRangeM && !faults_.active(FaultKind::occlusion, time);
  if (!audible || random_.chance(lost_share_)) return heard_at(random_.uniform(0.5, 30.0), random_.uniform(0.0, 0.3));

  const double settled = last_ping_ ? -std::expm1(-to_seconds(time - *last_ping_) / tracker_lag_s_) : 1.0;
  tracked_m_ = std::lerp(tracked_m_, range_m, settled);
  last_ping_ = time;
  double heard_m = tracked_m_ * (1.0 + random_.normal(noise_share_));
  heard_m += faults_.size(FaultKind::bias, time, kBiasM).value_or(0.0);
  // An echo that has bounced off the surface and the floor again is twice as far, and sounds as sure.
  if (const auto share = faults_.size(FaultKind::outliers, time, kOutlierShare); share && random_.chance(*share)) {
    heard_m *= 2.0;
  }
  return heard_at(std::clamp(heard_m, 0.0, 2.0 * kMostRangeM), random_.uniform(0.9, 1.0));
}

/// The first echo comes from whatever is nearest within the beam.
double EchoModel::nearest_range_m(Time time) const {
  constexpr int kAround = 6;
  std::array<Eigen::Vector3d, 1 + 2 * kAround> rays;
  rays.back() = Eigen::Vector3d::UnitZ();
  for (int i = 0; i < 2 * kAround; ++i) {
    const double off_axis = i < kAround ? kHalfBeamRad / 2 : kHalfBeamRad;
    const double around = 2.0 * std::numbers::pi * i / kAround;
    rays.at(i) << std::sin(off_axis) * std::cos(around), std::sin(off_axis) * std::sin(around), std::cos(off_axis);
  }
  std::array<FloorScene::Hit, 1 + 2 * kAround> hits;
  floor_.cast(time, rays, hits);
  return std::ranges::min(hits, {}, &FloorScene::Hit::range_m).range_m;
}

}  // namespace hil::devices::ping1d
