#include "calibration/hand_eye/hand_motion.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"

namespace hil::calibration {
namespace {

constexpr int kLongestGapPeriods = 5;
constexpr std::int64_t kMostTicks = 400'000;
constexpr std::size_t kMostCompared = 500;

/// The angles turned over a short and a long window from each tick on; NaN in a gap.
using Turns = std::vector<Eigen::Array2d>;

Turns turns_of(const PoseStream& stream, Duration tick, Duration window) {
  Turns turns;
  for (Time time = stream.begin(); time + window <= stream.begin() + stream.span(); time += tick) {
    const auto from = stream.at(time);
    const auto angle_after = [&](Duration later) {
      const auto to = stream.at(time + later);
      return from && to ? step_between(*from, *to).tail<3>().norm() : std::numeric_limits<double>::quiet_NaN();
    };
    turns.emplace_back(angle_after(window / 5), angle_after(window));
  }
  return turns;
}

/// From 0 where the turns agree to 1 where they have nothing in common, or where too few of them overlap.
double disagreement(const Turns& few, const std::vector<std::size_t>& compared, const Turns& many, std::int64_t lag) {
  double difference = 0.0;
  double sum = 0.0;
  std::size_t count = 0;
  for (const std::size_t tick : compared) {
    const std::int64_t other = static_cast<std::int64_t>(tick) + lag;
    if (other < 0 || other >= std::ssize(many) || many[other].hasNaN()) continue;
    difference += (few[tick] - many[other]).abs().sum();
    sum += (few[tick] + many[other]).sum();
    ++count;
  }
  // The constant keeps two stretches of rest from counting as a match.
  const double rest = 1e-3 * static_cast<double>(count);
  return 3 * count > compared.size() ? (difference + rest) / (sum + rest) : 1.0;
}

}  // namespace

PoseStream::PoseStream(const std::vector<PoseRecord>& poses) : poses_(&poses) {
  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < poses.size(); ++i) intervals_s.push_back(to_seconds(poses[i].time - poses[i - 1].time));
  period_ = from_seconds(median_of(intervals_s));
}

std::optional<Eigen::Isometry3d> PoseStream::at(Time time) const {
  const auto pose = pose_at(*poses_, time, std::max<Duration>(kLongestGapPeriods * period_, 50ms));
  return pose ? std::optional(to_isometry(*pose)) : std::nullopt;
}

std::optional<MovingPose> PoseStream::moving_at(Time time) const {
  const Duration reach = std::max<Duration>(period_, 10ms);
  const auto before = at(time - reach);
  const auto now = at(time);
  const auto after = at(time + reach);
  if (!before || !now || !after) return std::nullopt;
  return MovingPose{*now, step_between(*before, *after) / to_seconds(2 * reach)};
}

Duration rough_time_offset(const PoseStream& hand, const PoseStream& camera) {
  if (hand.span() < camera.span()) return -rough_time_offset(camera, hand);
  const Duration tick = std::max<Duration>(10ms, hand.span() / kMostTicks);
  const Duration window =
      std::min(camera.span() / 4, std::max<Duration>({1500ms, 5 * hand.period(), 5 * camera.period()}));
  const Turns of_hand = turns_of(hand, tick, window);
  const Turns of_camera = turns_of(camera, tick, window);
  std::vector<std::size_t> compared;
  for (std::size_t i = 0; i < of_camera.size(); ++i) {
    if (!of_camera[i].hasNaN()) compared.push_back(i);
  }
  compared = thinned(compared, kMostCompared);

  Duration best{};
  double least = 1.0;
  for (std::int64_t lag = -std::ssize(of_camera); lag < std::ssize(of_hand); ++lag) {
    const Duration offset = hand.begin() - camera.begin() + lag * tick;
    // A motion that repeats matches more than once. Clocks that nearly agree are then the likelier.
    const double handicap = std::chrono::abs(offset) > 1s ? 1.3 : 1.0;
    const double cost = handicap * disagreement(of_camera, compared, of_hand, lag);
    if (cost < least) std::tie(least, best) = std::pair(cost, offset);
  }
  return best;
}

}  // namespace hil::calibration
