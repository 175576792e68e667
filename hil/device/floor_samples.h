#pragma once

#include <cstdint>

#include "hil/base/time.h"

// The samples of devices that look down. `time` is when the quantity was measured, on the host's clock.

namespace hil {

/// One echo of an altimeter.
struct AltitudeSample {
  Time time;
  double distance_m = 0.0;
  /// From 0 to 1. A sounder gives a distance even where it hears no echo, and only this tells.
  double confidence = 0.0;
};

/// A camera has taken a picture. The pixels are too many for the tick and the log, and lie on its PictureShelf.
struct PictureSample {
  Time time;  ///< The middle of the exposure.
  std::uint32_t id = 0;
};

}  // namespace hil
