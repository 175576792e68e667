#pragma once

#include "estimation/mosaic/registration/matches.h"

namespace hil::estimation::mosaic {

/// Refines a similarity for a camera that stays level above a floor that is not.
///
/// A slope across the track shears the picture, and a similarity takes half of that for a turn; lane after lane, that
/// is most of the drift. But relief moves a point only along the camera's shift, so what lies across the shift gives
/// the turn free of it. What lies along it gives the slope, and so the altitude at `to`.
///
/// `pixel` is a pixel's side, and `slope` the sigma of the floor's. There must be six matches or more.
Displacement fit_with_parallax(std::span<const Match> matches, const Displacement& similarity, double pixel,
                               double slope);

}  // namespace hil::estimation::mosaic
