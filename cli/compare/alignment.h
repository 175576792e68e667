#pragma once

#include <string>

#include "cli/compare/pairs.h"

namespace hil::cli::compare {

enum class Align {
  none,
  se3,     ///< The rotation and translation that bring the positions closest.
  sim3,    ///< The same, with a scale.
  yaw,     ///< The same, turning only about z: for an estimator that knows gravity.
  origin,  ///< Puts the first pose on the truth's.
};

/// From the estimate's world to the truth's.
struct Alignment {
  Pose motion;
  double scale = 1.0;
  std::string doubt;  ///< What the positions leave open, if anything.

  [[nodiscard]] Pose operator()(const Pose& pose) const;
};

/// There must be a pair. Any path gives a result, even one that stands still or runs straight.
Alignment find_alignment(std::span<const PosePair> pairs, Align kind);

}  // namespace hil::cli::compare
