#pragma once

#include <span>
#include <vector>

#include <Eigen/Geometry>

#include "hil/log/records.h"

namespace hil::cli::compare {

struct Pose {
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  Eigen::Quaterniond rotation = Eigen::Quaterniond::Identity();

  static Pose of(const PoseRecord& record);
  [[nodiscard]] PoseRecord at(Time time) const;
};

/// from^-1 to
Pose between(const Pose& from, const Pose& to);

struct PosePair {
  Time time;  ///< The estimate's, on the truth's clock.
  Pose truth;
  Pose estimate;
};

struct PairingOptions {
  Duration offset{};       ///< The truth's clock minus the estimate's.
  Duration max_dt = 10ms;  ///< How far the truth's nearest stamp may be.
  /// Takes the truth between its stamps. Then both neighbours must be within `max_dt`, unless the stamps are equal.
  bool interpolate = false;
};

/// A pair for each pose of the estimate that has a truth. Both are in the order of time.
std::vector<PosePair> pair_by_time(std::span<const PoseRecord> truth, std::span<const PoseRecord> estimate,
                                   const PairingOptions& options);

/// The offset within `range` of `guess` at which the two move and turn most alike. It needs no common frame or scale.
/// Throws an UndeterminedError where the motion does not tell.
Duration find_time_offset(std::span<const PoseRecord> truth, std::span<const PoseRecord> estimate, Duration guess,
                          Duration range);

}  // namespace hil::cli::compare
