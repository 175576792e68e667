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
constexpr std::size_t kMostOffsets = 10;

/// Metres and radians alike.
double pose_distance(const PoseRecord& one, const PoseRecord& other) {
  return (Eigen::Vector3d(one.position_m.data()) - Eigen::Vector3d(other.position_m.data())).norm() +
         Eigen::Quaterniond(one.quaternion.data()).angularDistance(Eigen::Quaterniond(other.quaternion.data()));
}

/// Whether a pose is much farther from two of its neighbours than they are from each other, and too far for motion.
bool is_spike(const std::vector<PoseRecord>& poses, std::size_t index) {
  constexpr std::size_t kReach = 2;
  constexpr double kBriskPerS = 2.0;
  const PoseRecord& pose = poses[index];
  for (std::size_t before = index - std::min(index, kReach); before < index; ++before) {
    const double away = pose_distance(poses[before], pose);
    if (away < 0.02 + kBriskPerS * to_seconds(pose.time - poses[before].time)) continue;
    for (std::size_t after = index + 1; after <= std::min(index + kReach, poses.size() - 1); ++after) {
      if (away > 3.0 * pose_distance(poses[before], poses[after])) return true;
    }
  }
  return false;
}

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

Eigen::Array2d largest_of(const Turns& turns) {
  Eigen::Array2d largest = Eigen::Array2d::Zero();
  for (const Eigen::Array2d& turn : turns) {
    if (!turn.hasNaN()) largest = largest.max(turn);
  }
  return largest;
}

/// A turn far beyond any of the other stream's can match nothing, as when a target is seen half a turn round.
void forget_beyond(Turns& turns, const Turns& other) {
  const Eigen::Array2d limit = 1.5 * largest_of(other) + 0.05;
  for (Eigen::Array2d& turn : turns) {
    if ((turn > limit).any()) turn.setConstant(std::numeric_limits<double>::quiet_NaN());
  }
}

/// The ticks to compare. Of those at rest no more are taken than of the others, so that a long rest hides no motion.
std::vector<std::size_t> telling_ticks(const Turns& turns) {
  const double least_rad = 0.1 * largest_of(turns)[1];
  std::vector<std::size_t> moving;
  std::vector<std::size_t> resting;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    if (!turns[i].hasNaN()) (turns[i][1] >= least_rad ? moving : resting).push_back(i);
  }
  std::ranges::copy(thinned(resting, moving.size()), std::back_inserter(moving));
  return thinned(moving, kMostCompared);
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
  if (8 * count <= compared.size()) return 1.0;
  // A short overlap is the likelier to match by chance, so some ticks that do not match are counted with each.
  const double doubted = 0.02 * static_cast<double>(compared.size()) / static_cast<double>(count);
  return ((difference + rest) / (sum + rest) + doubted) / (1.0 + doubted);
}

struct OffsetMatch {
  Duration offset;
  double cost;
};

/// The best, and those nearly as good that are not merely beside a better one.
std::vector<Duration> best_offsets(std::vector<OffsetMatch> matches) {
  if (matches.empty()) return {Duration{}};
  const double most_cost = std::ranges::min(matches, {}, &OffsetMatch::cost).cost + 0.15;
  std::erase_if(matches, [&](const OffsetMatch& match) { return match.cost > most_cost; });
  std::vector<Duration> offsets;
  while (!matches.empty() && offsets.size() < kMostOffsets) {
    const Duration best = offsets.emplace_back(std::ranges::min(matches, {}, &OffsetMatch::cost).offset);
    std::erase_if(matches, [&](const OffsetMatch& match) { return std::chrono::abs(match.offset - best) < 700ms; });
  }
  return offsets;
}

}  // namespace

PoseStream::PoseStream(const std::vector<PoseRecord>& poses) {
  for (std::size_t i = 0; i < poses.size(); ++i) {
    if (!is_spike(poses, i)) poses_.push_back(poses[i]);
  }
  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < poses.size(); ++i) intervals_s.push_back(to_seconds(poses[i].time - poses[i - 1].time));
  period_ = from_seconds(median_of(intervals_s));
}

std::optional<Eigen::Isometry3d> PoseStream::at(Time time) const {
  const auto pose = pose_at(poses_, time, std::max<Duration>(kLongestGapPeriods * period_, 50ms));
  return pose ? std::optional(to_isometry(*pose)) : std::nullopt;
}

std::optional<MovingPose> PoseStream::moving_at(Time time) const {
  const Duration reach = std::max<Duration>(period_, 10ms);
  const auto before = at(time - reach);
  const auto now = at(time);
  const auto after = at(time + reach);
  if (!now || (!before && !after)) return std::nullopt;
  return MovingPose{
      *now, step_between(before.value_or(*now), after.value_or(*now)) / to_seconds((before && after ? 2 : 1) * reach)};
}

std::vector<Duration> rough_time_offsets(const PoseStream& hand, const PoseStream& camera) {
  if (hand.span() < camera.span()) {
    std::vector<Duration> offsets = rough_time_offsets(camera, hand);
    for (Duration& offset : offsets) offset = -offset;
    return offsets;
  }
  const Duration tick = std::max<Duration>(10ms, hand.span() / kMostTicks);
  const Duration window =
      std::min(camera.span() / 4, std::max<Duration>({1500ms, 5 * hand.period(), 5 * camera.period()}));
  Turns of_hand = turns_of(hand, tick, window);
  Turns of_camera = turns_of(camera, tick, window);
  forget_beyond(of_camera, of_hand);
  forget_beyond(of_hand, of_camera);
  const std::vector<std::size_t> compared = telling_ticks(of_camera);

  std::vector<OffsetMatch> matches;
  for (std::int64_t lag = -std::ssize(of_camera); lag < std::ssize(of_hand); ++lag) {
    const Duration offset = hand.begin() - camera.begin() + lag * tick;
    // Clocks that nearly agree are the likelier.
    const double handicap = std::chrono::abs(offset) > 1s ? 1.3 : 1.0;
    const double cost = handicap * disagreement(of_camera, compared, of_hand, lag);
    if (cost < 1.0) matches.push_back({offset, cost});
  }
  return best_offsets(std::move(matches));
}

}  // namespace hil::calibration
