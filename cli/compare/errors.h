#pragma once

#include <optional>

#include "cli/compare/alignment.h"

namespace hil::cli::compare {

struct PoseError {
  Time time;
  double distance_m = 0.0;
  double angle_deg = 0.0;
};
using PoseErrors = std::vector<PoseError>;

/// Of each pair: truth^-1 aligned(estimate).
PoseErrors absolute_errors(std::span<const PosePair> pairs, const Alignment& alignment);

/// How far apart the two pairs of a relative error lie.
struct Delta {
  enum class Unit { poses, seconds, metres };
  double size = 1.0;
  Unit unit = Unit::poses;
};

/// From each pair i to the first j that is `delta` on:  (truth_i^-1 truth_j)^-1 (estimate_i^-1 estimate_j), with the
/// estimate's motion multiplied by `scale`. Each has the time of j.
PoseErrors relative_errors(std::span<const PosePair> pairs, const Delta& delta, double scale = 1.0);

/// The measure of the KITTI odometry benchmark: the mean relative error over stretches of 100, 200, ... 800 m.
struct Drift {
  double percent = 0.0;
  double deg_per_100_m = 0.0;
};
/// Nothing for a path shorter than 100 m.
std::optional<Drift> kitti_drift(std::span<const PosePair> pairs, double scale);

/// Along the truth, from the first pair to each.
std::vector<double> distances_along(std::span<const PosePair> pairs);

struct Summary {
  double rmse = 0.0;
  double mean = 0.0;
  double median = 0.0;
  double sigma = 0.0;
  double min = 0.0;
  double max = 0.0;
};
std::vector<double> values_of(const PoseErrors& errors, double PoseError::* part);
/// Nothing without values.
std::optional<Summary> summarise(std::vector<double> values);

}  // namespace hil::cli::compare
