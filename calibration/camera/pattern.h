#pragma once

#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "estimation/camera/image.h"

// Finding a flat calibration pattern in a picture.

namespace hil::calibration {

struct PatternSize {
  int columns = 0;
  int rows = 0;
};

/// A corner or an LED.
struct PatternPoint {
  Eigen::Vector2d place;  ///< Its column and row.
  Eigen::Vector2d pixel;
};
/// Empty where the pattern was not found. A symmetric pattern's points may be counted from any of its corners.
using PatternPoints = std::vector<PatternPoint>;

/// `size` counts inner corners, and all must be in view. The border may be white or black.
PatternPoints find_chessboard(const estimation::Image& grey, PatternSize size);

/// `size` counts squares, as boards are labelled; a part of the board is enough. Its dictionary is recognised.
PatternPoints find_charuco(const estimation::Image& grey, PatternSize size);

/// Picks a whole grid out of a picture's spots, which may include strays.
PatternPoints find_led_grid(const std::vector<Eigen::Vector2d>& spots, PatternSize size);

}  // namespace hil::calibration
