#include "tasks/hand_calibration/itinerary.h"

#include <array>
#include <numbers>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::tasks {
namespace {

using estimation::rotation_by;

constexpr double kFullTurnRad = 2.0 * std::numbers::pi;
constexpr double kSearchConeRad = estimation::radians(25.0);
/// A fisheye sees further, but the hand would have to turn away from the panel.
constexpr double kMostOffAxisRad = estimation::radians(55.0);

/// In half widths and heights from the picture's middle. The moves between them sweep its edges and cross it.
constexpr std::array<std::array<double, 2>, 12> kPlacesInPicture{{{0, 0},
                                                                  {-1, -1},
                                                                  {0, -1},
                                                                  {1, -1},
                                                                  {1, 0},
                                                                  {1, 1},
                                                                  {0, 1},
                                                                  {-1, 1},
                                                                  {-1, 0},
                                                                  {0.3, -0.5},
                                                                  {0.6, 0.4},
                                                                  {-0.5, 0.5}}};
/// Leaves room for a camera that points a few degrees from where it is believed to.
constexpr double kPictureShare = 0.86;

/// From -1 to 1. The multiples of the roots of different primes fill a cube evenly.
double spread(int index, int prime) { return 2.0 * std::fmod(0.5 + index * std::sqrt(prime), 1.0) - 1.0; }

/// The rotation vector of the shortest turn from one direction to another.
Eigen::Vector3d turn_between(const Eigen::Vector3d& from, const Eigen::Vector3d& to) {
  const Eigen::Vector3d axis = from.cross(to);
  return std::atan2(axis.norm(), from.dot(to)) * axis.normalized();
}

Eigen::Vector3d tilt_towards(double turns, double tilt_rad) {
  return tilt_rad * Eigen::Vector3d(std::cos(kFullTurnRad * turns), std::sin(kFullTurnRad * turns), 0.0);
}

}  // namespace

ItineraryOptions read_itinerary_options(const Section& config, const ButtonPanel& panel) {
  const ItineraryOptions options{.speed_m_s = config.number("speed_m_s", 0.25, {0.005, 1.0}),
                                 .still = config.duration("still_s", 300ms, {0.2, 10.0}),
                                 .views = static_cast<int>(config.integer("views", 24, {6, 200})),
                                 .near_m = config.number("near_m", 0.15, {0.08, 3.0}),
                                 .far_m = config.number("far_m", 0.35, {0.08, 3.0}),
                                 .view_tilt_rad = config.angle("view_tilt_deg", 15.0, {0.0, 25.0}),
                                 .view_roll_rad = config.angle("view_roll_deg", 35.0, {0.0, 85.0}),
                                 .touches = static_cast<int>(config.integer("touches", 0, {0, 200})),
                                 .taught = config.flag("taught", false),
                                 .touch_tilt_rad = config.angle("touch_tilt_deg", 25.0, {0.0, 45.0}),
                                 .touch_speed_m_s = config.number("touch_speed_m_s", 0.01, {0.001, 0.05}),
                                 .standoff_m = config.number("standoff_m", 0.01, {0.003, 0.1}),
                                 .press_depth_m = config.number("press_depth_m", 0.007, {0.001, 0.1})};
  if (options.far_m < options.near_m) config.fail("far_m", "'far_m' must be at least 'near_m'");
  if (options.touches > 0 && options.press_depth_m >= panel.button_travel_m + panel.tool_spring_m) {
    config.fail("press_depth_m",
                "'press_depth_m' must be less than the button's travel and the tool's spring together");
  }
  return options;
}

Itinerary::Itinerary(const ItineraryOptions& options, const Inputs& inputs)
    : options_(options),
      panel_(inputs.require<ButtonPanel>("panel", "a 'panel' section")),
      camera_(inputs.require<estimation::CameraModel>("camera", "a camera called 'camera'")),
      tool_T_camera_(inputs.require<Eigen::Isometry3d>("camera", "a camera on the arm")),
      geometry_(panel_, tool_T_camera_),
      facing_(geometry_.camera(geometry_.on_arc(Eigen::Vector3d::Zero(), 1.0, 0.0)).linear()) {}

Eigen::Isometry3d Itinerary::searching(int index, const Eigen::Vector3d& tool_m) const {
  return geometry_.tilted(tool_m, tilt_towards(index / (kSearchPoses - 1.0), index == 0 ? 0.0 : kSearchConeRad));
}

Eigen::Isometry3d Itinerary::looking(const Eigen::Vector3d& camera_m, const Eigen::Vector3d& direction) const {
  Eigen::Isometry3d camera(rotation_by(turn_between(facing_.col(2), direction)) * facing_);
  camera.translation() = camera_m;
  return camera * tool_T_camera_.inverse();
}

Eigen::Vector3d Itinerary::ray_of_view(int index) const {
  const auto& [across, down] = kPlacesInPicture[index % kPlacesInPicture.size()];
  const Eigen::Vector2d half(camera_.intrinsics().width_px / 2.0, camera_.intrinsics().height_px / 2.0);
  for (int tenths = 10; tenths > 0; --tenths) {
    const double share = kPictureShare * tenths / 10.0;
    const auto ray = camera_.unproject(half + share * Eigen::Vector2d(across * half.x(), down * half.y()));
    if (ray && ray->z() > std::cos(kMostOffAxisRad)) return *ray;
  }
  return Eigen::Vector3d::UnitZ();
}

// Half of the LED's angle off the axis comes from turning the hand, and half from moving it aside, so that neither the
// wrist nor the LED's beam is taken far from square.
Eigen::Isometry3d Itinerary::view(int index, const Eigen::Vector3d& led_m) const {
  const Eigen::Vector3d ray = ray_of_view(index);
  const Eigen::Vector3d tilt = tilt_towards(spread(index, 3) / 2.0, options_.view_tilt_rad);
  Eigen::Isometry3d camera(facing_ * rotation_by(tilt) *
                           rotation_by({0.0, 0.0, spread(index, 2) * options_.view_roll_rad}) *
                           rotation_by(0.5 * turn_between(ray, Eigen::Vector3d::UnitZ())));
  const Eigen::Vector3d to_led = camera.linear() * ray;
  const double tip_ahead_m = -geometry_.outward().dot(camera * tool_T_camera_.inverse().translation());
  const double height_m =
      std::lerp(options_.near_m, options_.far_m, 0.5 + spread(index, 7) / 2.0) + std::max(tip_ahead_m, 0.0);
  camera.translation() = led_m + height_m / geometry_.outward().dot(to_led) * to_led;
  return camera * tool_T_camera_.inverse();
}

Eigen::Isometry3d Itinerary::touch(int index, const Eigen::Vector3d& button_m, double height_m) const {
  const Eigen::Vector3d tilt =
      tilt_towards(2.0 * index / (options_.touches + 1.0), index % 4 == 0 ? 0.0 : options_.touch_tilt_rad);
  return geometry_.tilted(button_m + height_m * geometry_.outward(), tilt);
}

}  // namespace hil::tasks
