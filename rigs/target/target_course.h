#pragma once

#include <cstdint>

#include "rigs/target/target_file.h"

namespace hil::rigs {

/// How the simulated target moves: at a steady speed round a circle, weaving and heaving as it goes. It gathers way
/// smoothly, and never leaves the neighbourhood of its circle.
class TargetCourse {
 public:
  /// `config` is the rig file's `simulation.target`. The seed draws the weave's side and period.
  TargetCourse(const Section& config, const TargetPlace& start, std::uint64_t seed);

  [[nodiscard]] bool under_way() const { return set_off_.has_value(); }
  void set_off(Time now) { set_off_ = now; }
  void advance(Time now);

  /// `time` is a fraction of a second from that of the last `advance`.
  [[nodiscard]] TargetPlace at(Time time) const;

 private:
  /// The time that the target would have taken to get as far at full speed.
  [[nodiscard]] double progress_s(Time time) const;
  [[nodiscard]] double weave_rad(double progress_s) const;
  [[nodiscard]] Eigen::Vector2d position_m(double progress_s) const;

  TargetPlace start_;
  double speed_m_s_;
  double turn_rad_s_;
  double weave_rad_;
  double weave_period_s_;
  double heave_m_;
  double heave_period_s_;
  bool hovers_;
  std::optional<Time> stops_at_;

  std::optional<Time> set_off_;
  double reached_s_ = 0.0;
  Eigen::Vector2d reached_m_;
};

}  // namespace hil::rigs
