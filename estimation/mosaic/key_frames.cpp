#include "estimation/mosaic/key_frames.h"

#include <cmath>
#include <utility>

namespace hil::estimation::mosaic {

bool KeyFrameSpacing::reached_by(const Displacement& since_key_frame) const {
  const Eigen::Vector4d& value = since_key_frame.value;
  return value.head<2>().norm() >= shift || std::abs(value[kZ]) >= log_scale || std::abs(value[kYaw]) >= turn_rad;
}

std::optional<Displacement> KeyFrames::add(const Displacement& step) {
  pending_ = compose(pending_, step);
  if (!spacing_.reached_by(pending_)) return std::nullopt;
  return std::exchange(pending_, {});
}

}  // namespace hil::estimation::mosaic
