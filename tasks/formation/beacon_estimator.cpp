#include "estimation/beacons/tracker.h"
#include "estimation/kalman/spike_guard.h"
#include "hil/device/modem_sample.h"
#include "hil/device/stream.h"
#include "hil/log/topics.h"
#include "hil/loop/beacon_target.h"
#include "tasks/formation/attitude_relay.h"
#include "tasks/formation/formation.h"
#include "tasks/formation/steady_layout.h"
#include "tasks/inertial/gyro_zero.h"
#include "tasks/innovation_record.h"

namespace hil::tasks {
namespace {

using Eigen::Isometry3d;
using Eigen::Matrix3d;
using Eigen::Vector3d;
using estimation::beacons::TargetEstimate;
using estimation::beacons::TrackStatus;

/// Steady beacons give a pose by themselves from this many up.
constexpr std::size_t kBeaconsToFind = 4;
/// With fewer, part of the pose rests on the modem, whose reports are too few and late for a pilot: the loop swings up.
constexpr std::size_t kBeaconsToSteerBy = 3;
constexpr double kGyroSpikeRadS = 0.2;
/// Four pictures at 30 Hz. Neither vehicle can leap, so until then it is the camera that is doubted.
constexpr double kLongestLeapS = 0.15;

estimation::beacons::Layout layout_of(const BeaconTarget& target) {
  if (target.beacons_m.size() < kBeaconsToFind) {
    throw InputError(target.beacons_origin, "too few beacons: finding a target takes four");
  }
  estimation::beacons::Layout layout = steady_layout(target);
  if (!layout.collinear()) return layout;
  throw InputError(target.beacons_origin, "collinear beacons: they cannot show a turn about their line");
}

estimation::beacons::TrackerOptions read_tracker_options(const Section& config) {
  return {.sigma_px = config.number("sigma_px", 0.3, {0.01, 100.0}),
          .motion = {.velocity_walk_m_s = config.number("velocity_walk_m_s", 0.1, {0.001, 100.0}),
                     .rate_walk_rad_s = config.angle("rate_walk_deg_s", 2.0, {0.01, 1000.0}),
                     .first_speed_m_s = 0.3,
                     .first_rate_rad_s = 0.2},
          .max_coast_s = config.number("coast_s", 0.4, {0.01, 10.0}),
          .max_leap_s = kLongestLeapS};
}

class BeaconAdapter final : public Estimator {
 public:
  explicit BeaconAdapter(const EstimatorSetup& setup)
      : target_(setup.inputs.require<BeaconTarget>(BeaconTarget::kName, kNeededTarget)),
        pictures_(setup.inputs.require<Stream<SpotsSample>>("camera", "a camera called 'camera'")),
        readings_(setup.inputs.find<Stream<ImuSample>>("imu")),
        fixes_(setup.inputs.find<Stream<ModemSample>>("modem")),
        camera_T_vehicle_(setup.inputs.require<Isometry3d>("camera", "a camera with a mount").inverse()),
        options_(read_tracker_options(setup.config)),
        tracker_(setup.inputs.require<estimation::CameraModel>("camera", "a calibrated camera called 'camera'"),
                 layout_of(target_), options_),
        gyro_zero_(setup.config.duration("rest_s", 1s, {0.0, 60.0})),
        relay_(setup.config.angle("attitude_sigma_deg", 1.0, {0.01, 90.0})),
        range_{.sigma_m = setup.config.number("range_sigma_m", 0.05, {0.001, 100.0}), .to_m = target_.modem_m},
        mount_sigma_m_(setup.config.number("mount_sigma_m", 0.001, {0.0, 1.0})),
        mount_sigma_rad_(setup.config.angle("mount_sigma_deg", 0.2, {0.0, 45.0})),
        of_pictures_(innovation_topic(setup.recorder, "camera")),
        of_ranges_(innovation_topic(setup.recorder, "range")),
        of_attitudes_(innovation_topic(setup.recorder, "attitude")) {
    const auto in_camera = [&](const std::string& role) {
      return camera_T_vehicle_ * setup.inputs.require<Isometry3d>(role, "a mount for '" + role + "'");
    };
    if (readings_ != nullptr) camera_R_imu_ = in_camera("imu").linear();
    if (fixes_ != nullptr) range_.from_m = in_camera("modem").translation();
  }

  const Estimate& update(Time now) override {
    if (readings_ != nullptr) {
      for (const ImuSample& sample : readings_->fresh()) take(sample);
      if (gyro_zero_.measuring()) return estimate_;
    }
    for (const SpotsSample& picture : pictures_.fresh()) take(picture);
    if (fixes_ != nullptr) {
      for (const ModemSample& fix : fixes_->fresh()) take(fix);
    }

    const TargetEstimate target = tracker_.estimate(to_seconds(now));
    const bool by_beacons_alone = target.status == TrackStatus::tracking && target.beacons_seen >= kBeaconsToFind;
    relay_.remember(to_seconds(now),
                    by_beacons_alone ? std::optional<Matrix3d>(target.camera_T_target.linear()) : std::nullopt);
    estimate_.motion.time = now;
    if (target.beacons_seen >= kBeaconsToSteerBy) enough_seen_s_ = to_seconds(now) - target.unseen_s;
    // This is what keeps a mirror pose from the controller: a pose that has a rival is no estimate at all.
    if (target.usable() && to_seconds(now) - enough_seen_s_ <= options_.max_coast_s) {
      give(target);
    } else {
      estimate_.state = Estimate::State::starting;
      estimate_.problem = why_unusable(target);
    }
    return estimate_;
  }

 private:
  static void publish(Topic<InnovationRecord>& topic, Time time, const estimation::Innovation& update) {
    if (update.rows > 0) topic.publish(as_record(time, update));
  }

  void take(const ImuSample& sample) {
    rate_guard_.add({to_seconds(sample.time), Vector3d(sample.rate_rad_s.data())}, [this](const auto& good) {
      const Vector3d& raw = good.value;
      const auto rate_rad_s = gyro_zero_.corrected({Time(from_seconds(good.time_s)), {raw.x(), raw.y(), raw.z()}});
      if (!rate_rad_s) return;
      camera_rate_rad_s_ = camera_R_imu_ * *rate_rad_s;
      tracker_.add_camera_rate(good.time_s, camera_rate_rad_s_);
      relay_.add_camera_rate(good.time_s, camera_rate_rad_s_);
    });
  }

  void take(const SpotsSample& picture) {
    lights_.clear();
    for (const Spot& spot : picture.spots) lights_.push_back({{spot.u_px, spot.v_px}, spot.brightness});
    publish(of_pictures_, picture.time,
            tracker_.add_picture(to_seconds(picture.time), {lights_.data(), lights_.size()}));
  }

  void take(const ModemSample& fix) {
    const double time_s = to_seconds(fix.time);
    if (fix.range_m) {
      range_.range_m = *fix.range_m;
      publish(of_ranges_, fix.time, tracker_.add_range(time_s, range_));
    }
    if (!fix.attitude) return;
    if (const auto attitude = relay_.relay(time_s, Eigen::Quaterniond(fix.attitude->data()).toRotationMatrix())) {
      publish(of_attitudes_, fix.time, tracker_.add_attitude(time_s, *attitude));
    }
  }

  [[nodiscard]] Note why_unusable(const TargetEstimate& target) const {
    if (lights_.empty()) return Note("the camera sees no light");
    if (target.status == TrackStatus::ambiguous && lights_.size() >= kBeaconsToSteerBy) {
      return Note("its pose is ambiguous: the lights fit more than one");
    }
    if (lights_.size() < kBeaconsToFind) return Note("too few beacons are in view: {}", lights_.size());
    return Note("the {} lights in view fit no pose of its beacons", lights_.size());
  }

  // With the target at (R, t) and the vehicle's origin at o, both in the camera's frame:
  //   p = R' (o - t),   dp/dt = R' (w_camera x o - w_target x (o - t) - v),   dp = R' ([o - t]x dr - dt).
  // A bias of the gyro shows in w_target and v too, and cancels.
  void give(const TargetEstimate& target) {
    const Matrix3d to_target = target.camera_T_target.linear().transpose();
    const Vector3d origin_m = camera_T_vehicle_.translation();
    const Vector3d lever_m = origin_m - target.camera_T_target.translation();
    Motion& motion = estimate_.motion;
    motion.pose = target.camera_T_target.inverse() * camera_T_vehicle_;
    motion.velocity_m_s =
        to_target * (camera_rate_rad_s_.cross(origin_m) - target.rate_rad_s.cross(lever_m) - target.velocity_m_s);
    motion.rate_rad_s = to_target * (camera_rate_rad_s_ - target.rate_rad_s);

    estimation::Matrix6d slope = estimation::Matrix6d::Zero();
    slope.topLeftCorner<3, 3>() = slope.bottomRightCorner<3, 3>() = -to_target;
    for (int axis = 0; axis < 3; ++axis)
      slope.col(3 + axis).head<3>() = to_target * lever_m.cross(Vector3d::Unit(axis));
    estimate_.covariance = slope.lazyProduct(target.covariance).eval().lazyProduct(slope.transpose());
    estimate_.covariance.diagonal().head<3>().array() += mount_sigma_m_ * mount_sigma_m_;
    estimate_.covariance.diagonal().tail<3>().array() += mount_sigma_rad_ * mount_sigma_rad_;
    estimate_.state = Estimate::State::tracking;
    estimate_.problem = {};
  }

  const BeaconTarget& target_;
  const Stream<SpotsSample>& pictures_;
  const Stream<ImuSample>* readings_;
  const Stream<ModemSample>* fixes_;
  Isometry3d camera_T_vehicle_;
  Matrix3d camera_R_imu_ = Matrix3d::Identity();
  estimation::beacons::TrackerOptions options_;
  estimation::beacons::Tracker tracker_;
  estimation::SpikeGuard rate_guard_{Vector3d::Constant(kGyroSpikeRadS)};
  GyroZero gyro_zero_;
  AttitudeRelay relay_;
  estimation::beacons::Range range_;
  double mount_sigma_m_;
  double mount_sigma_rad_;
  Topic<InnovationRecord> of_pictures_;
  Topic<InnovationRecord> of_ranges_;
  Topic<InnovationRecord> of_attitudes_;

  double enough_seen_s_ = -std::numeric_limits<double>::infinity();
  Vector3d camera_rate_rad_s_ = Vector3d::Zero();
  BoundedVector<estimation::beacons::Light, kMaxSpots> lights_;  // Of the last picture.
  Estimate estimate_{.problem = Note("the gyros' bias is still being measured")};
};

}  // namespace

std::unique_ptr<Estimator> make_beacon_estimator(const EstimatorSetup& setup) {
  return std::make_unique<BeaconAdapter>(setup);
}

}  // namespace hil::tasks
