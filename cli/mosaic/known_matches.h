#pragma once

#include <filesystem>
#include <vector>

#include "cli/mosaic/recording.h"
#include "estimation/mosaic/layout/layout.h"

namespace hil::cli {

/// A point of the floor that someone else has found in two pictures.
struct KnownMatch {
  int picture_a = 0;
  int picture_b = 0;
  Eigen::Vector2d a_px;
  Eigen::Vector2d b_px;
};

/// Reads rows `image_a,image_b,xa,ya,xb,yb`, and leaves out those of other pictures. Throws an InputError if that is
/// all.
std::vector<KnownMatch> read_known_matches(const std::filesystem::path& path, const PictureRecording& recording);

/// The symmetric transfer error: for each match whose pictures are both placed, how far each of its two points, carried
/// over the floor into the other picture, lands from the point there.
std::vector<double> transfer_errors_px(const std::vector<KnownMatch>& matches,
                                       const estimation::mosaic::Layout& layout);

}  // namespace hil::cli
