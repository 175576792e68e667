#pragma once

#include <array>
#include <string>

#include "cli/mosaic/study/dive.h"
#include "hil/report/page.h"
#include "hil/score/statistics.h"

namespace hil::cli::mosaic_study {

using Poses = std::vector<mosaic::ImagePose>;

/// One filter on one dive.
struct Flight {
  std::vector<Crossover> crossovers;  ///< Those that were fused. Each crossing of the path gives a few.
  /// The path as it was known just before each crossing was fused.
  std::vector<Poses> before_crossings;
  Poses path;
};

/// Figures over all runs. Drift is the distance from the truth in the plane.
struct MethodScore {
  std::string key;
  std::string label;
  Statistics drift_m;
  Statistics end_drift_m;
  Statistics drift_before_first_crossing_m;  ///< Of the image that found it,
  Statistics drift_after_first_crossing_m;   ///< and of the same image once all is known.
  Statistics crossings;
  Statistics within_3_sigma;  ///< 1 or 0 for each of x, y, z and yaw of each image.
  Statistics squared_sigmas;  ///< The same errors squared, over their variances.
  Flight first_run;
};

/// The methods under one way of measuring displacements.
struct Comparison {
  MethodScore unsmoothed;
  MethodScore dense;
  MethodScore sparse;

  [[nodiscard]] std::array<const MethodScore*, 3> all() const { return {&unsmoothed, &dense, &sparse}; }
};

/// The simulation of Garcia, Puig, Ridao and Cufi, section 4.
struct Study {
  std::uint64_t runs = 0;
  std::uint64_t first_seed = 0;
  TruePath truth;
  Comparison linear;  ///< In the mosaic's frame, as the paper has it.
  Comparison camera;
  /// Between the two filters on the linear model, over every entry of every image.
  Statistics state_difference;
  Statistics covariance_difference;
};

Study run_study(std::uint64_t runs, std::uint64_t first_seed);

PageTable score_table(const std::string& title, const Comparison& comparison);
PageTable claim_table(const Study& study);
std::string equality_sentence(const Study& study);
Page study_page(const Study& study);

}  // namespace hil::cli::mosaic_study
