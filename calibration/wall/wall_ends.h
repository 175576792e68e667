#pragma once

#include <array>
#include <span>
#include <vector>

#include "calibration/wall/wall_fit.h"

namespace hil::calibration {

/// Moves each free end of a piece to where beams stop returning from it and start to pass behind it. For each piece, in
/// the order of Wall::outlines, gives the standard deviations of its two ends: zero for one that stays as it was.
std::vector<std::array<double, 2>> find_ends(estimation::Wall::Pieces& pieces, std::span<const LaidBeam> beams,
                                             double noise_m);

}  // namespace hil::calibration
