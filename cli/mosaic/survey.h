#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/mosaic/altitudes.h"
#include "cli/mosaic/recording.h"
#include "estimation/mosaic/blending/blend.h"

namespace hil::cli {

struct MosaicInputs {
  PictureRecording& recording;
  std::optional<estimation::Intrinsics> camera;
  std::optional<AltitudeTable> altitudes;
  std::optional<double> sigma_altitude_m;  ///< Without it, 3 % of each altitude.
  double most_pixels = 0.0;
  estimation::mosaic::BlendOptions blending;
};

/// Pictures that hang together.
struct MosaicPiece {
  std::string suffix;  ///< Of its files' names: none for the largest piece, then "-2" and so on.
  estimation::mosaic::Layout layout;
  estimation::mosaic::Canvas canvas;
  std::optional<double> metres_per_pixel;  ///< Known from a calibration and altitudes together.
  std::vector<std::uint8_t> preview;       ///< A JPEG file of the mosaic, small enough for a page.

  [[nodiscard]] std::size_t count(estimation::mosaic::LinkSummary::Kind kind) const;
  [[nodiscard]] std::size_t key_frames() const;
  /// By how much the placements miss the matches that they were made from.
  [[nodiscard]] double match_rms_px() const;
};

struct MosaicSurvey {
  int pictures = 0;
  std::vector<MosaicPiece> pieces;        ///< The largest first.
  std::map<int, std::string> not_placed;  ///< The pictures that are in no piece, and why.
  std::vector<std::string> warnings;
};

/// Places the pictures, and writes each piece's mosaic into `folder`, showing progress.
MosaicSurvey make_mosaics(const MosaicInputs& inputs, const std::filesystem::path& folder);

}  // namespace hil::cli
