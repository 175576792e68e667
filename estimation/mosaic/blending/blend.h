#pragma once

#include <functional>
#include <span>

#include "estimation/camera/image.h"
#include "estimation/mosaic/blending/canvas.h"

namespace hil::estimation::mosaic {

struct BlendOptions {
  double trim = 0.0;           ///< The share of each picture's width and height to leave out at each edge; to 0.4.
  bool white_balance = false;  ///< Makes the mean colour grey.
};

/// Gives the picture of this number.
using PictureReader = std::function<Image(int number)>;

/// Paints the key frames among `placements`, evenly lit. Detail comes from one picture at each point, so relief leaves
/// no ghosts, and brightness from all that show it, so seams do not show. Where there is no picture it is black.
/// It reads the pictures in order, three times over, and holds one at a time.
Image blend(std::span<const Placement> placements, const Canvas& canvas, const PictureReader& read,
            const StepObserver& observe, const BlendOptions& options = {});

/// The image, with no side longer than `side_px`.
Image shrunk_to(const Image& image, int side_px);

}  // namespace hil::estimation::mosaic
