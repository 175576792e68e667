#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "estimation/beacons/pose.h"

namespace hil::estimation::beacons {

/// How the target may move relative to the camera.
struct MotionOptions {
  /// White noise: in one second the velocity and the rate of turn wander by this much. They must cover the camera's
  /// own acceleration, and without `add_camera_rate` its turning too.
  double velocity_walk_m_s = 0.2;
  double rate_walk_rad_s = 0.2;
  /// One sigma of a target that has just been found.
  double first_speed_m_s = 0.5;
  double first_rate_rad_s = 0.5;
};

struct TrackerOptions {
  double sigma_px = 0.5;  ///< It must cover the errors of the calibration and of the layout too.
  MotionOptions motion;
  double max_coast_s = 1.0;        ///< With no beacon seen for this long, the target is lost.
  double max_reading_age_s = 3.0;  ///< An older range or attitude is dropped.
  /// For this long, pictures whose lights have all leapt away from the track are taken for a fault of the camera,
  /// and passed over. A real jolt is followed that much later.
  double max_leap_s = 0.0;
  /// Bounds the search for a target in one picture. A trial takes about a microsecond.
  std::size_t max_trials = 2000;
};

enum class TrackStatus {
  lost,       ///< There is no pose.
  ambiguous,  ///< Just found, or a mirror pose, another naming or a twin fits too. The pose is the likeliest.
  tracking,
  coasting,  ///< Predicted: the last picture showed no beacon.
};

std::string_view name_of(TrackStatus status);

struct TargetEstimate {
  TrackStatus status = TrackStatus::lost;
  Eigen::Isometry3d camera_T_target = Eigen::Isometry3d::Identity();
  /// The target's less the camera's, along the camera's axes. The camera's turning, as far as `add_camera_rate` has
  /// told it, is part of neither.
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d rate_rad_s = Eigen::Vector3d::Zero();
  Matrix6d covariance = Matrix6d::Zero();         ///< Of the pose, as in pose.h.
  Matrix6d motion_covariance = Matrix6d::Zero();  ///< Of velocity and rate.
  std::size_t beacons_seen = 0;                   ///< In the last picture.
  double unseen_s = 0.0;                          ///< Since a beacon was last seen.

  /// Whether a controller may act on it.
  [[nodiscard]] bool usable() const { return status == TrackStatus::tracking || status == TrackStatus::coasting; }
};

/// Follows one target through the lights of many pictures.
///
/// Every naming and mirror pose that fits gets a Kalman filter of its own, and the estimate is usable only while one of
/// them stands clear of the others. Finding a target takes four steady beacons, or as few named ones as `solve_pose`
/// needs; keeping it takes three, or one with ranges and attitudes. Only the constructor allocates.
class Tracker {
 public:
  Tracker(const CameraModel& camera, Layout layout, const TrackerOptions& options = {});
  Tracker(Tracker&&) noexcept;
  Tracker& operator=(Tracker&&) noexcept;
  ~Tracker();

  /// The camera's rate of turn about its own axes, as from a gyro. Times must rise.
  void add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s);

  /// Every picture, also one with no lights; one that is no later than the last is ignored, as are lights past
  /// kMaxLights. Gives the mean residual in pixels of the beacons seen, with `rows` 0 where there were none.
  Innovation add_picture(double time_s, std::span<const Light> lights);

  /// `time_s` is when it was measured, however late it comes. `rows` is 0 where there was no track to test it against;
  /// the last of each kind is kept for a track that begins later.
  Innovation add_range(double time_s, const Range& range);
  Innovation add_attitude(double time_s, const Attitude& attitude);

  /// Predicted to `time_s`.
  [[nodiscard]] TargetEstimate estimate(double time_s) const;
  /// For each light of the last picture, the beacon that it was taken for, or Light::kUnnamed.
  [[nodiscard]] std::span<const int> names() const;

 private:
  class Bank;
  std::unique_ptr<Bank> bank_;
};

}  // namespace hil::estimation::beacons
