#pragma once

#include <optional>
#include <span>
#include <string_view>

#include <Eigen/Geometry>

#include "estimation/beacons/layout.h"
#include "estimation/camera/camera_model.h"
#include "estimation/kalman/kalman_filter.h"

// The pose of a target from its beacons (Gracias, Bosch and Karim, "Pose Estimation for Underwater Vehicles using Light
// Beacons"). Nothing here allocates or throws.
//
// A pose's error is (dt, dr), both along the camera's axes:  t = t^ + dt,  R = exp(dr) R^.

namespace hil::estimation::beacons {

/// A beacon, in the target's frame, and where it was seen.
struct Sighting {
  Eigen::Vector3d beacon_m;
  Eigen::Vector2d pixel;
};

/// The distance between two acoustic transducers.
struct Range {
  double range_m = 0.0;
  double sigma_m = 0.3;
  Eigen::Vector3d from_m = Eigen::Vector3d::Zero();  ///< In the camera's frame.
  Eigen::Vector3d to_m = Eigen::Vector3d::Zero();    ///< In the target's frame.
};

struct Attitude {
  Eigen::Matrix3d camera_R_target = Eigen::Matrix3d::Identity();
  double sigma_rad = 0.087;  ///< About each axis.
};

/// What is known besides the picture.
struct Aids {
  std::optional<Range> range;
  std::optional<Attitude> attitude;

  /// The fewest beacons that give a pose with these.
  [[nodiscard]] std::size_t beacons_needed() const { return 4 - (range ? 1 : 0) - (attitude ? 2 : 0); }
};

struct PoseOptions {
  /// Where the search for the least cost begins.
  enum class Start {
    every,                 ///< From each pose that might be a minimum, so that mirror solutions are both found.
    paper,                 ///< `multi_sensor` with range and attitude, and otherwise `orthogonal_iteration`.
    multi_sensor,          ///< The paper's equations 1 to 4. It needs range and attitude.
    orthogonal_iteration,  ///< Lu, Hager and Mjolsness. It needs three beacons, or an attitude.
  };

  double sigma_px = 1.0;
  Start start = Start::every;
};

enum class PoseStatus {
  ok,
  ambiguous,  ///< There is a pose, but a distinct one fits almost as well, or its attitude is barely determined.
  too_few,
  collinear,
  repeated,
  no_fit,
};

/// The status as one word, and as the cause that a user is told.
std::string_view name_of(PoseStatus status);
std::string_view cause_of(PoseStatus status);

struct PoseFit {
  Eigen::Isometry3d camera_T_target = Eigen::Isometry3d::Identity();
  double cost = 0.0;  ///< The sum of the squared residuals, each over its sigma.
};

struct PoseSolution {
  PoseStatus status = PoseStatus::no_fit;
  PoseFit best;
  std::optional<PoseFit> rival;  ///< The next best minimum, if it fits almost as well.
  Matrix6d covariance = Matrix6d::Zero();
  int freedoms = 0;  ///< Measurements less six: what `best.cost` should be near.
  /// Above 1 where the cost is more than the stated noise explains. Covariance and status then assume sigmas that are
  /// this many times larger.
  double noise_scale = 1.0;

  [[nodiscard]] bool found() const { return status == PoseStatus::ok || status == PoseStatus::ambiguous; }
};

/// Takes at most kMaxBeacons sightings.
PoseSolution solve_pose(const CameraModel& camera, std::span<const Sighting> sightings, const Aids& aids = {},
                        const PoseOptions& options = {});

/// What one beacon's pixel tells of the pose: J' J / sigma^2. Zero where the lens gives it no pixel. The information of
/// several adds up, and `inverse_of_positive` of the sum is the least covariance that any estimator can have.
Matrix6d beacon_information(const CameraModel& camera, const Eigen::Isometry3d& camera_T_target,
                            const Eigen::Vector3d& beacon_m, double sigma_px);

/// The sum over the beacons that are in the picture and shine on the camera, and over the aids, whose values are
/// unused.
Matrix6d pose_information(const CameraModel& camera, const Eigen::Isometry3d& camera_T_target,
                          std::span<const Beacon> beacons, double sigma_px, const Aids& aids = {});

/// `pose` less `estimate`, as (dt, dr).
Vector6d pose_error(const Eigen::Isometry3d& pose, const Eigen::Isometry3d& estimate);

}  // namespace hil::estimation::beacons
