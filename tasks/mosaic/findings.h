#pragma once

#include <cstdint>

#include "estimation/mosaic/displacement.h"
#include "hil/base/bounded_vector.h"
#include "hil/base/time.h"

// All that the workers learn from pictures. The log holds it, so a replay needs no pictures.
// A displacement here has x towards the top of a picture and y to its left, as a vehicle has.

namespace hil::tasks {

/// What became of one picture.
struct PictureFindings {
  enum class Outcome : std::uint8_t {
    unmatched,
    matched,
    key_frame,           ///< Matched, and from now on the key frame.
    unlinked_key_frame,  ///< It shows the floor, but not that of the key frame, which it replaces.
  };

  Time time;
  Outcome outcome = Outcome::unmatched;
  estimation::mosaic::Displacement from_key_frame;  ///< If it matched.
};

/// The earlier key frames in which a new one was found.
struct CrossoverFindings {
  static constexpr int kMost = 2;

  struct Match {
    int from = 0;
    estimation::mosaic::Displacement displacement;
  };

  Time time;
  BoundedVector<Match, kMost> matches;
};

}  // namespace hil::tasks
