#pragma once

#include <optional>

#include "calibration/camera/camera.h"
#include "cli/calibrate/arm/pictures.h"

namespace hil::cli {

enum class PatternKind { chessboard, charuco, leds };

struct PatternViews {
  PatternKind kind = PatternKind::chessboard;
  int width_px = 0;
  int height_px = 0;
  std::vector<calibration::PatternView> views;
  std::vector<std::string> warnings;  ///< Of pictures that are damaged, repeated, or of another size than most.
};

/// Looks for the pattern in each picture. Without a `kind`, it is the first that a few of the pictures show.
/// Throws an InputError where no picture can be read, and an UndeterminedError where none shows the pattern.
PatternViews find_pattern_views(const std::vector<NamedPicture>& pictures, calibration::PatternSize size,
                                std::optional<PatternKind> kind);

}  // namespace hil::cli
