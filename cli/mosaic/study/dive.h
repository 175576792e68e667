#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "estimation/mosaic/filter.h"

namespace hil::cli::mosaic_study {

namespace mosaic = estimation::mosaic;

/// The true x, y, altitude and yaw of each image.
using TruePath = std::vector<Eigen::Vector4d>;

/// Like that of the paper's figure 2: from the lower left of 40 x 50 m, crossing itself three times.
TruePath three_loops();
/// Back and forth in lanes of 100 images, each within reach of the lane before.
TruePath lanes(int images);

/// What a mosaicking system would measure along a path, with Gaussian errors as in the paper's section 4.
class Dive {
 public:
  static constexpr double kIntervalS = 2.0;
  static constexpr double kStepM = 1.2;
  static constexpr double kAltitudeM = 3.0;
  static constexpr double kShiftSigmaM = 0.05;
  static constexpr double kYawSigmaDeg = 0.5;
  static constexpr double kLogScaleSigma = 0.01;
  static constexpr double kAltimeterSigmaM = 0.05;

  Dive(TruePath truth, mosaic::Frame frame, std::uint64_t seed);

  [[nodiscard]] const TruePath& truth() const { return truth_; }
  /// Of the truth, a filter is told only where the dive starts.
  [[nodiscard]] mosaic::FilterOptions filter_options(mosaic::Method method) const;
  [[nodiscard]] mosaic::Step step(int image) const;
  /// Nothing unless the two images really overlap. A pair has the same error whoever asks.
  [[nodiscard]] std::optional<mosaic::Displacement> match(int from, int to) const;

 private:
  TruePath truth_;
  mosaic::Frame frame_;
  std::uint64_t seed_;
};

struct Crossover {
  int from = 0;
  int to = 0;
  mosaic::Displacement measured;
};

/// The first of the filter's candidates for its newest image that can be registered.
std::optional<Crossover> find_crossover(mosaic::Filter& filter, const Dive& dive);

}  // namespace hil::cli::mosaic_study
