#pragma once

#include <optional>

#include "estimation/mosaic/displacement.h"

namespace hil::estimation::mosaic {

/// A picture becomes a key frame when it is this far from the last one in any respect.
struct KeyFrameSpacing {
  double shift = 0.2;  ///< In altitudes.
  double log_scale = 0.15;
  double turn_rad = 0.5;

  [[nodiscard]] bool reached_by(const Displacement& since_key_frame) const;
};

/// Keeps the filter small: joins the displacements from picture to picture into one from key frame to key frame.
/// Nothing allocates or throws.
class KeyFrames {
 public:
  explicit KeyFrames(const KeyFrameSpacing& spacing = {}) : spacing_(spacing) {}

  /// Takes the displacement from the last picture to a new one. If that is a key frame, gives its displacement from
  /// the key frame before.
  std::optional<Displacement> add(const Displacement& step);
  /// From the last key frame to the last picture.
  [[nodiscard]] const Displacement& pending() const { return pending_; }

 private:
  KeyFrameSpacing spacing_;
  Displacement pending_;
};

}  // namespace hil::estimation::mosaic
