// Mosaic navigation in the loop. One worker finds each picture in the key frame, which gives odometry: smooth, but
// drifting. Another puts the key frames into the mosaic and closes its loops, which gives world_T_odometry. The tick
// only multiplies the two, so however long a crossover takes, it holds up neither the tick nor the odometry.

#include "tasks/mosaic/mosaic_estimator.h"

#include <numeric>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"
#include "hil/device/stream.h"
#include "hil/log/topics.h"
#include "tasks/innovation_record.h"
#include "tasks/mosaic/altitude_gauge.h"
#include "tasks/mosaic/floor_matcher.h"
#include "tasks/mosaic/map_work.h"
#include "tasks/mosaic/picture_work.h"
#include "tasks/mosaic/thrust_tracker.h"

namespace hil::tasks {
namespace {

using Eigen::Vector3d;
using estimation::Pose2;
using estimation::mosaic::Displacement;
using estimation::mosaic::kYaw;
using estimation::mosaic::kZ;

constexpr const char* kNeedsCamera = "a floor-camera called 'camera'";
constexpr std::size_t kMostKeyFramesWaiting = 64;

/// Of x, y and yaw, with the larger of the first two for both, so that they hold in any frame.
Vector3d planar_variances(const Displacement& displacement, double altitude_m) {
  const double shift_m2 = altitude_m * altitude_m * displacement.covariance.diagonal().head<2>().maxCoeff();
  return {shift_m2, shift_m2, displacement.covariance(kYaw, kYaw)};
}

class MosaicNavigator final : public MosaicEstimator {
 public:
  explicit MosaicNavigator(const EstimatorSetup& setup)
      : options_(MosaicNavigationOptions::read(setup.config)),
        vehicle_(setup.inputs.require<PlanarVehicle>("vehicle", "a vehicle that moves in the plane")),
        thrust_(setup.inputs.require<Wrench>("thrust", "a vehicle with thrusters")),
        pictures_(setup.inputs.require<Stream<PictureSample>>("camera", kNeedsCamera)),
        altitudes_(setup.inputs.require<Stream<AltitudeSample>>("altimeter", "an altimeter called 'altimeter'")),
        vehicle_T_camera_(setup.inputs.require<Pose2>("camera", kNeedsCamera)),
        camera_(setup.inputs.require<estimation::CameraModel>("camera", kNeedsCamera)),
        events_(setup.events),
        key_frame_topic_(setup.recorder.topic<PoseRecord>(mosaic_topics::kKeyFrame, "world")),
        crossover_topic_(setup.recorder.topic<ValuesRecord>(mosaic_topics::kCrossover)),
        altitude_innovations_(innovation_topic(setup.recorder, "altimeter")),
        crossover_innovations_(innovation_topic(setup.recorder, "crossover")),
        gauge_(options_.min_confidence),
        tracker_(options_, vehicle_, setup.inputs.find<HullModel>("hull")),
        key_pictures_(options_.max_pictures),
        picture_worker_(
            {.name = "pictures", .virtual_delay = options_.registration_delay}, setup.recorder,
            std::make_unique<PictureWork>(options_, camera_, setup.inputs.require<PictureShelf>("camera", kNeedsCamera),
                                          key_pictures_)),
        map_worker_(
            {.name = "crossovers", .capacity = kMostKeyFramesWaiting, .virtual_delay = options_.crossover_delay},
            setup.recorder, std::make_unique<MapWork>(options_, vehicle_.start * vehicle_T_camera_, key_pictures_)) {
    anchor_.key_frame.odometry_T_camera = anchor_.world_T_camera = vehicle_.start * vehicle_T_camera_;
    anchor_.covariance =
        Vector3d(options_.start_sigma_m, options_.start_sigma_m, options_.start_sigma_rad).cwiseAbs2().asDiagonal();
  }

  const Estimate& update(Time now) override {
    tracker_.add_thrust(now, thrust_);
    for (const AltitudeSample& sample : altitudes_.fresh()) gauge_.add(sample);
    while (const MapWorker::Slot* const done = map_worker_.take(now)) take_map(done->job.key_frame, done->result);
    if (const PictureWorker::Slot* const done = picture_worker_.take(now)) take_picture(done->findings, now);
    post_newest_picture(now);
    if (key_frame_) {
      fill_estimate(now);
    } else {
      estimate_.problem = altitude_m(now)
                              ? Note("no two pictures have matched; the floor must be lit, in focus and not bare")
                              : Note("the altimeter hears no floor; is it in the water, and 0.3 m or more above it?");
    }
    return estimate_;
  }

  [[nodiscard]] std::span<AnyWorker* const> workers() const override { return workers_; }
  [[nodiscard]] const MosaicProgress& progress() const override { return progress_; }

 private:
  /// The newest key frame that the mosaic has placed.
  struct Anchor {
    KeyFrame key_frame;
    Pose2 world_T_camera;
    Eigen::Matrix3d covariance;
  };

  /// Of the camera.
  [[nodiscard]] std::optional<double> altitude_m(Time now) const {
    const std::optional<double> distance_m = gauge_.distance_m(now);
    if (!distance_m || *distance_m <= std::max(options_.altimeter_above_camera_m, 0.0)) return std::nullopt;
    return *distance_m - options_.altimeter_above_camera_m;
  }

  /// A worker that is slower than the camera skips pictures, and so never falls behind.
  void post_newest_picture(Time now) {
    const PictureSample* const picture = pictures_.latest();
    if (picture == nullptr || picture->time <= last_posted_ || picture_worker_.full()) return;
    last_posted_ = picture->time;
    if (!key_frame_) {
      // Without a scale there can be no first key frame.
      first_altitude_m_ = altitude_m(now);
      if (first_altitude_m_) picture_worker_.post({*picture}, now);
      return;
    }
    // The filter's own sigmas are too narrow for a push, and it knows nothing of heave.
    const Eigen::Vector4d leeway(0.04, 0.04, 0.02, 0.1);
    constexpr double kRestAltitudesS = 0.01;
    const ThrustTracker::State state = tracker_.at(picture->time);
    Displacement expected = from_key_frame(state);
    expected.covariance.diagonal() += leeway.cwiseAbs2();
    picture_worker_.post(
        {*picture, expected, state.velocity.head<2>().norm() < kRestAltitudesS * key_frame_->altitude_m}, now);
  }

  /// By dead reckoning.
  [[nodiscard]] Displacement from_key_frame(const ThrustTracker::State& state) const {
    const double altitude = key_frame_->altitude_m;
    const Pose2 moved = key_frame_->odometry_T_camera.inverse() * state.pose * vehicle_T_camera_;
    const double climb = options_.floor_slope * moved.position.norm() / altitude;
    const double yaw_variance = state.covariance(2, 2);
    const double shift_variance =
        (state.covariance.diagonal().head<2>().maxCoeff() + yaw_variance * vehicle_T_camera_.position.squaredNorm()) /
        (altitude * altitude);
    return {{moved.position.x() / altitude, moved.position.y() / altitude, 0.0, estimation::wrap_angle(moved.yaw)},
            Eigen::Vector4d(shift_variance, shift_variance, 1e-6 + climb * climb, yaw_variance).asDiagonal()};
  }

  void take_picture(const PictureFindings& findings, Time now) {
    using enum PictureFindings::Outcome;
    if (key_frame_) count_picture(findings, now);
    if (findings.outcome == unlinked_key_frame) {
      const ThrustTracker::State state = tracker_.at(findings.time);
      tracker_.restart_at(findings.time);
      add_key_frame(findings.time, state.pose * vehicle_T_camera_,
                    key_frame_ ? std::optional(from_key_frame(state)) : std::nullopt, now);
    } else if (findings.outcome != unmatched && key_frame_) {
      // Relief makes the fixes of a moving vehicle rougher than a match alone is.
      const Vector3d roughness(1e-3, 1e-3, 1e-3);
      const Displacement& match = findings.from_key_frame;
      const double altitude = key_frame_->altitude_m;
      const Pose2 odometry_T_camera =
          key_frame_->odometry_T_camera * Pose2{altitude * match.value.head<2>(), match.value[kYaw]};
      tracker_.add_fix(findings.time, odometry_T_camera * vehicle_T_camera_.inverse(),
                       planar_variances(match, altitude) + roughness.cwiseAbs2());
      if (findings.outcome == key_frame) add_key_frame(findings.time, odometry_T_camera, match, now);
    }
  }

  void count_picture(const PictureFindings& findings, Time now) {
    using enum PictureFindings::Outcome;
    const bool missed = findings.outcome == unmatched;
    ++progress_.pictures;
    progress_.unmatched_pictures += missed ? 1 : 0;
    const bool was_blind = std::exchange(blind_, missed);
    if (missed && !was_blind) {
      events_.report(Severity::warning, "camera", Note("a picture does not match; going on by the thrust alone"));
    } else if (!missed && was_blind) {
      events_.report(
          Severity::info, "camera",
          Note("{} after {:.1f} s", findings.outcome == unlinked_key_frame ? "new floor" : "the floor is back",
               to_seconds(now - *tracker_.last_fix())));
    }
  }

  /// The first has no `link` from the one before.
  void add_key_frame(Time time, const Pose2& odometry_T_camera, const std::optional<Displacement>& link, Time now) {
    MapJob job{.key_frame = {time, odometry_T_camera}, .step = {.time_s = to_seconds(time)}};
    std::optional<double> measured_m = first_altitude_m_;
    if (link) {
      job.step.adjacent = allowing_for_lens(*link, options_.lens_sigma_share);
      job.key_frame.link_variances =
          key_frame_->link_variances + planar_variances(*job.step.adjacent, key_frame_->altitude_m);
      job.key_frame.altitude_m = key_frame_->altitude_m * std::exp(link->value[kZ]);
      measured_m = believed_altitude_m(job.key_frame.altitude_m, now);
    }
    if (measured_m) {
      job.step.altitude = {*measured_m, options_.altitude_sigma_share * *measured_m};
      job.key_frame.altitude_m = link ? std::midpoint(job.key_frame.altitude_m, *measured_m) : *measured_m;
    }
    key_frame_ = job.key_frame;
    if (!map_worker_.post(job, now)) {
      estimate_.state = Estimate::State::diverged;
      estimate_.problem = Note("the search for crossovers has fallen {} key frames behind", kMostKeyFramesWaiting);
    }
  }

  /// A shoal or a weed bed echoes as surely as the floor. So the altimeter is not believed against the altitude that
  /// the pictures have carried here, unless it keeps to its word.
  std::optional<double> believed_altitude_m(double carried_m, Time now) {
    constexpr double kLargestDisagreement = 0.1;
    constexpr Duration kLongestDoubt = 15s;
    const std::optional<double> measured_m = altitude_m(now);
    const bool agrees = measured_m && std::abs(std::log(*measured_m / carried_m)) < kLargestDisagreement;
    if (agrees) {
      if (altitude_in_doubt_since_) events_.report(Severity::info, "altimeter", Note("the echo is back"));
      altitude_in_doubt_since_.reset();
      return measured_m;
    }
    if (!altitude_in_doubt_since_) {
      altitude_in_doubt_since_ = now;
      events_.report(Severity::warning, "altimeter",
                     measured_m ? Note("it gives {:.2f} m, and the pictures {:.2f} m; going by the pictures for now",
                                       *measured_m, carried_m)
                                : Note("no sure echo; the scale rests on the pictures alone"));
    }
    return now - *altitude_in_doubt_since_ > kLongestDoubt ? measured_m : std::nullopt;
  }

  void take_map(const KeyFrame& key_frame, const MapResult& result) {
    constexpr std::array kPlanar{0, 1, kYaw};
    anchor_ = {
        key_frame, {result.pose.value.head<2>(), result.pose.value[kYaw]}, result.pose.covariance(kPlanar, kPlanar)};
    ++progress_.key_frames;
    key_frame_topic_.publish(to_record(key_frame.time, estimation::in_space(anchor_.world_T_camera)));
    if (result.altitude.rows > 0) altitude_innovations_.publish(as_record(key_frame.time, result.altitude));

    const int before = progress_.crossovers;
    for (const auto& [from, innovation] : result.crossovers) {
      crossover_innovations_.publish(as_record(key_frame.time, innovation));
      ++(innovation.accepted() ? progress_.crossovers : progress_.rejected_crossovers);
      if (innovation.accepted()) crossover_topic_.publish({key_frame.time, {1.0 * from, 1.0 * result.key_frame}});
    }
    const bool crossing = progress_.crossovers > before;
    if (!std::exchange(crossing_, crossing) && crossing) {
      events_.report(Severity::info, "estimator",
                     Note("crossover at key frame {}: the estimate moves by {:.0f} mm", result.key_frame,
                          1e3 * result.correction_m));
    }
  }

  void fill_estimate(Time now) {
    if (estimate_.state == Estimate::State::diverged) return;
    const Duration blind_for = now - *tracker_.last_fix();
    estimate_.state = blind_for > options_.lost_after ? Estimate::State::diverged : Estimate::State::tracking;
    estimate_.problem = blind_ || blind_for > options_.lost_after
                            ? Note("the camera has not known the floor for {:.1f} s", to_seconds(blind_for))
                            : Note();

    const ThrustTracker::State state = tracker_.at(now);
    progress_.odometry = state.pose;
    const Pose2 world_T_odometry = anchor_.world_T_camera * anchor_.key_frame.odometry_T_camera.inverse();
    const Pose2 pose = world_T_odometry * state.pose;
    const Eigen::Matrix3d world_R_odometry = estimation::in_space(world_T_odometry).linear();
    estimate_.motion = {.time = now,
                        .pose = estimation::in_space(pose),
                        .velocity_m_s = world_R_odometry * Vector3d(state.velocity.x(), state.velocity.y(), 0.0),
                        .rate_rad_s = {0.0, 0.0, state.velocity.z()}};

    // The anchor's error, swung out to here; that of the links since; the tracker's; and an error of scale that all
    // altitudes share, which stretches the map about its start.
    Eigen::Matrix3d by_anchor = Eigen::Matrix3d::Identity();
    by_anchor.topRightCorner<2, 1>() = estimation::perpendicular(pose.position - anchor_.world_T_camera.position);
    Vector3d stretch_m = Vector3d::Zero();
    stretch_m.head<2>() = options_.scale_sigma_share * (pose.position - vehicle_.start.position);
    Eigen::Matrix3d covariance = by_anchor * anchor_.covariance * by_anchor.transpose() +
                                 world_R_odometry * state.covariance * world_R_odometry.transpose() +
                                 stretch_m * stretch_m.transpose();
    covariance.diagonal() += key_frame_->link_variances - anchor_.key_frame.link_variances;
    constexpr std::array kAxes{0, 1, 5};
    estimate_.covariance(kAxes, kAxes) = covariance;
  }

  MosaicNavigationOptions options_;
  const PlanarVehicle& vehicle_;
  const Wrench& thrust_;
  const Stream<PictureSample>& pictures_;
  const Stream<AltitudeSample>& altitudes_;
  Pose2 vehicle_T_camera_;
  const estimation::CameraModel& camera_;
  Events& events_;
  Topic<PoseRecord> key_frame_topic_;
  Topic<ValuesRecord> crossover_topic_;
  Topic<InnovationRecord> altitude_innovations_;
  Topic<InnovationRecord> crossover_innovations_;

  AltitudeGauge gauge_;
  ThrustTracker tracker_;
  KeyPictures key_pictures_;
  PictureWorker picture_worker_;
  MapWorker map_worker_;
  std::array<AnyWorker*, 2> workers_{&picture_worker_, &map_worker_};

  Time last_posted_;
  std::optional<double> first_altitude_m_;
  std::optional<KeyFrame> key_frame_;
  Anchor anchor_;
  bool blind_ = false;
  std::optional<Time> altitude_in_doubt_since_;
  bool crossing_ = false;
  MosaicProgress progress_;
  Estimate estimate_;
};

}  // namespace

EstimatorType mosaic_estimator() {
  return {"mosaic", "Pose from a down-looking camera and an altimeter, corrected where the path crosses itself",
          [](const EstimatorSetup& setup) { return std::make_unique<MosaicNavigator>(setup); }};
}

}  // namespace hil::tasks
