#include "cli/compare/pairs.h"

#include <algorithm>

#include "hil/files/trajectory.h"

namespace hil::cli::compare {
namespace {

std::optional<PoseRecord> truth_at(std::span<const PoseRecord> truth, Time time, const PairingOptions& options) {
  const auto after = std::ranges::lower_bound(truth, time, {}, &PoseRecord::time);
  const Duration ahead = after == truth.end() ? Duration::max() : after->time - time;
  const Duration behind = after == truth.begin() ? Duration::max() : time - std::prev(after)->time;
  if (ahead == 0s) return *after;
  if (options.interpolate) return std::max(ahead, behind) <= options.max_dt ? pose_at(truth, time) : std::nullopt;
  if (std::min(ahead, behind) > options.max_dt) return std::nullopt;
  return behind <= ahead ? *std::prev(after) : *after;
}

}  // namespace

Pose Pose::of(const PoseRecord& record) {
  return {Eigen::Vector3d(record.position_m.data()), Eigen::Quaterniond(record.quaternion.data())};
}

PoseRecord Pose::at(Time time) const {
  return {time, {position.x(), position.y(), position.z()}, {rotation.x(), rotation.y(), rotation.z(), rotation.w()}};
}

Pose between(const Pose& from, const Pose& to) {
  return {from.rotation.conjugate() * (to.position - from.position), from.rotation.conjugate() * to.rotation};
}

std::vector<PosePair> pair_by_time(std::span<const PoseRecord> truth, std::span<const PoseRecord> estimate,
                                   const PairingOptions& options) {
  std::vector<PosePair> pairs;
  for (const PoseRecord& pose : estimate) {
    const Time time = pose.time + options.offset;
    if (const auto partner = truth_at(truth, time, options))
      pairs.push_back({time, Pose::of(*partner), Pose::of(pose)});
  }
  return pairs;
}

}  // namespace hil::cli::compare
