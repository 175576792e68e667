#pragma once

#include <optional>
#include <vector>

#include "hil/score/run_table.h"

namespace hil {

/// A statistical criterion: a claim about all the runs that could be made, which those that were made must show.
struct Requirement {
  enum class Kind {
    pass_rate,     ///< At least `share` of runs pass.
    share_within,  ///< At least `share` of runs are within `bounds`.
    mean,          ///< The metric's mean is within `bounds`.
  };

  Kind kind = Kind::pass_rate;
  Criterion bounds;
  double share = 0.0;
  double confidence = 0.95;

  /// The bounds on the share, or on the mean.
  [[nodiscard]] Criterion limit() const;
  /// With fewer runs at a point it cannot be met, however well they go.
  [[nodiscard]] std::size_t fewest_runs() const;
};

/// How a requirement fares at the point of the sweep where it fares worst.
struct Finding {
  Requirement requirement;
  std::size_t point = 0;
  std::size_t runs = 0;
  std::optional<double> measured;  ///< The share, or the mean.
  /// Its confidence bound on the side of the limit. Absent for a mean of one run, or with a run that lacks the metric.
  std::optional<double> shown;
  std::size_t points_not_met = 0;

  [[nodiscard]] bool met() const { return points_not_met == 0; }
};

/// The requirement must be met at every point by itself: a good point does not make up for a bad one.
Finding judge(const Requirement& requirement, const RunTable& table, const std::vector<RunRows>& points);

}  // namespace hil
