#pragma once

#include <optional>

#include "estimation/camera/camera_model.h"
#include "hil/config/section.h"
#include "hil/loop/inputs.h"
#include "tasks/button_press/press_geometry.h"

namespace hil::tasks {

/// The keys of a trial's `task` section (docs/calibration-arm.md).
struct ItineraryOptions {
  double speed_m_s = 0.0;
  Duration still{};
  int views = 0;
  double near_m = 0.0;
  double far_m = 0.0;
  double view_tilt_rad = 0.0;
  double view_roll_rad = 0.0;
  int touches = 0;
  bool taught = false;
  double touch_tilt_rad = 0.0;
  double touch_speed_m_s = 0.0;
  double standoff_m = 0.0;
  double press_depth_m = 0.0;
};

ItineraryOptions read_itinerary_options(const Section& config, const ButtonPanel& panel);

/// The poses in which a hand is calibrated, all world_T_tool.
class Itinerary {
 public:
  static constexpr int kSearchPoses = 9;

  Itinerary(const ItineraryOptions& options, const Inputs& inputs);

  [[nodiscard]] const PressGeometry& geometry() const { return geometry_; }

  /// Square to the panel, and then round a cone.
  [[nodiscard]] Eigen::Isometry3d searching(int index, const Eigen::Vector3d& tool_m) const;
  /// With the camera at `camera_m`, and its axis along `direction`.
  [[nodiscard]] Eigen::Isometry3d looking(const Eigen::Vector3d& camera_m, const Eigen::Vector3d& direction) const;
  /// Each puts the LED in another part of the picture, from another height, tilt and roll.
  [[nodiscard]] Eigen::Isometry3d view(int index, const Eigen::Vector3d& led_m) const;
  /// With the tip `height_m` over the button. Every fourth is square, and the others are tilted all round.
  [[nodiscard]] Eigen::Isometry3d touch(int index, const Eigen::Vector3d& button_m, double height_m) const;

 private:
  [[nodiscard]] Eigen::Vector3d ray_of_view(int index) const;

  ItineraryOptions options_;
  const ButtonPanel& panel_;
  const estimation::CameraModel& camera_;
  Eigen::Isometry3d tool_T_camera_;
  PressGeometry geometry_;
  Eigen::Matrix3d facing_;  // world_R_camera, square to the panel.
};

}  // namespace hil::tasks
