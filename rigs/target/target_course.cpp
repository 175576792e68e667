#include "rigs/target/target_course.h"

#include <algorithm>
#include <numbers>

#include "hil/base/random.h"

namespace hil::rigs {
namespace {

constexpr double kGatheringS = 3.0;
constexpr double kStoppingS = 0.3;

/// The integral of a ramp that goes from 0 to 1 in `ramp_s`.
double ramped(double time_s, double ramp_s) {
  const double rising_s = std::clamp(time_s, 0.0, ramp_s);
  return rising_s * rising_s / (2.0 * ramp_s) + std::max(time_s - ramp_s, 0.0);
}

double swing(double time_s, double period_s) { return std::sin(2.0 * std::numbers::pi * time_s / period_s); }

}  // namespace

TargetCourse::TargetCourse(const Section& config, const TargetPlace& start, std::uint64_t seed)
    : start_(start),
      speed_m_s_(config.number("speed_m_s", 0.15, {0.0, 5.0})),
      turn_rad_s_(config.angle("turn_deg_s", 4.0, {-90.0, 90.0})),
      weave_rad_(config.angle("weave_deg", 0.0, {0.0, 90.0})),
      weave_period_s_(config.number("weave_period_s", 20.0, {1.0, 1e4})),
      heave_m_(config.number("heave_m", 0.0, {0.0, 10.0})),
      heave_period_s_(config.number("heave_period_s", 12.0, {1.0, 1e4})),
      hovers_(config.flag("hovers", false)),
      reached_m_(start.head<2>()) {
  if (config.has("stops_at_s")) stops_at_ = Time(config.duration("stops_at_s", {}, kNotNegative));
  Random random(seed, "target course");
  if (random.chance(0.5)) weave_rad_ = -weave_rad_;
  weave_period_s_ *= random.uniform(0.85, 1.15);
}

void TargetCourse::advance(Time now) {
  const double reached_s = progress_s(now);
  reached_m_ = position_m(reached_s);
  reached_s_ = reached_s;
}

TargetPlace TargetCourse::at(Time time) const {
  const double along_s = progress_s(time);
  TargetPlace place;
  place << position_m(along_s), start_.z() + heave_m_ * swing(along_s, heave_period_s_),
      start_.w() + weave_rad(along_s) + (hovers_ ? 0.0 : turn_rad_s_ * along_s);
  return place;
}

double TargetCourse::progress_s(Time time) const {
  if (!set_off_) return 0.0;
  const double afloat_s = to_seconds(time - *set_off_);
  if (!stops_at_) return ramped(afloat_s, kGatheringS);
  const double stop_s = std::max(to_seconds(*stops_at_ - *set_off_), 0.0);
  const double stopping_s = std::max(afloat_s - stop_s, 0.0);
  return ramped(afloat_s - ramped(stopping_s, kStoppingS), kGatheringS);
}

double TargetCourse::weave_rad(double progress_s) const { return weave_rad_ * swing(progress_s, weave_period_s_); }

// One step of the midpoint rule from where it last was.
Eigen::Vector2d TargetCourse::position_m(double progress_s) const {
  const double middle_s = 0.5 * (progress_s + reached_s_);
  const double track_rad = start_.w() + turn_rad_s_ * middle_s + (hovers_ ? 0.0 : weave_rad(middle_s));
  return reached_m_ +
         speed_m_s_ * (progress_s - reached_s_) * Eigen::Vector2d(std::cos(track_rad), std::sin(track_rad));
}

}  // namespace hil::rigs
