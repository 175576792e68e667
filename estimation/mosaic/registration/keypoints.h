#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <Eigen/Geometry>

#include "estimation/camera/camera_model.h"
#include "estimation/camera/image.h"

namespace hil::estimation::mosaic {

struct KeypointOptions {
  int working_pixels = 640 * 480;  ///< A picture with more is shrunk to this many.
  int max_keypoints = 1500;
  bool mute_specks = true;  ///< Keeps marine snow from taking all the keypoints.

  /// For a control loop's worker, and for following a video from frame to frame. Shrinking dims specks.
  static constexpr KeypointOptions fast() {
    return {.working_pixels = 160 * 120, .max_keypoints = 250, .mute_specks = false};
  }
};

/// Lengths are in focal lengths from the principal point, with x right, y down, and the lens's distortion taken out.
struct Keypoint {
  float x = 0.0F;
  float y = 0.0F;
  float size = 0.0F;
  float angle_rad = 0.0F;
  std::array<std::uint8_t, 128> descriptor{};
};

/// All that registration needs of a picture.
struct Keypoints {
  std::vector<Keypoint> points;  ///< The strongest first. A blank picture has none.
  Eigen::AlignedBox2d field;     ///< What the picture covers.
  double pixel = 0.0;            ///< The side of a pixel of the shrunk picture.

  /// A copy with no more than `count` points.
  [[nodiscard]] Keypoints strongest(int count = KeypointOptions{}.max_keypoints) const;
};

/// Evens out light and contrast, then finds SIFT keypoints. It runs on the calling thread alone, and the same picture
/// gives the same bits. Throws std::invalid_argument for a bad option, or pixels that do not fill the image.
Keypoints find_keypoints(const Image& image, const CameraModel& camera, const KeypointOptions& options = {});

/// Stands in for a calibration: no distortion, and a focal length of the picture's longer side.
CameraModel nominal_camera(int width_px, int height_px);

/// What a picture of this size covers, between the middles of its edges.
Eigen::AlignedBox2d field_of(const CameraModel& camera, int width_px, int height_px);

}  // namespace hil::estimation::mosaic
