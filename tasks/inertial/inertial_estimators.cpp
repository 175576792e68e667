#include "tasks/inertial/inertial_estimators.h"

#include <numbers>

#include "estimation/camera/camera_model.h"
#include "estimation/geometry/rotation_vector.h"
#include "estimation/inertial/inertial_estimator.h"
#include "estimation/kalman/spike_guard.h"
#include "hil/device/measured_imu_noise.h"
#include "hil/device/samples.h"
#include "hil/device/stream.h"
#include "hil/log/topics.h"
#include "tasks/inertial/gyro_zero.h"
#include "tasks/innovation_record.h"

namespace hil::tasks {
namespace {

using Eigen::Isometry3d;
using Eigen::Matrix3d;
using Eigen::Vector3d;
using estimation::ImuNoise;
using estimation::InertialMethod;
using estimation::RelativeState;

constexpr ImuNoise kCrossbowNoise{.accel_density = 1e-2,
                                  .gyro_density = 1.5e-4,
                                  .accel_bias_m_s2 = 0.6,
                                  .gyro_bias_rad_s = 0.09,
                                  .accel_walk = 3e-4,
                                  .gyro_walk = 2e-5,
                                  .scale_error = 2e-3};

Duration read_rest(const Section& config) { return config.duration("rest_s", 0s, {0.0, 60.0}); }

ImuNoise read_imu_noise(const Section& config, const MeasuredImuNoise* measured) {
  ImuNoise noise = config.choice("imu", {"xsens", "crossbow"}, 0) == 0 ? ImuNoise{} : kCrossbowNoise;
  if (measured != nullptr) {
    noise.accel_density = measured->accelerometer_noise_m_s2.value_or(noise.accel_density);
    noise.gyro_density = measured->gyro_noise_rad_s.value_or(noise.gyro_density);
    // A bias wanders more in use than at rest.
    noise.accel_walk = std::max(noise.accel_walk, measured->accelerometer_bias_walk_m_s2);
    noise.gyro_walk = std::max(noise.gyro_walk, measured->gyro_bias_walk_rad_s);
  }
  noise.accel_density = config.number("accel_noise_density", noise.accel_density, {1e-7, 10.0});
  noise.gyro_density = config.number("gyro_noise_density", noise.gyro_density, {1e-8, 1.0});
  noise.accel_bias_m_s2 = config.number("accel_bias_m_s2", noise.accel_bias_m_s2, {0.0, 5.0});
  if (const double rest_s = to_seconds(read_rest(config)); rest_s > 0.0) {
    // What the mean leaves, with room for a rig that is not quite still.
    noise.gyro_bias_rad_s = std::min(noise.gyro_bias_rad_s, 3.0 * noise.gyro_density / std::sqrt(rest_s));
  }
  noise.gyro_bias_rad_s = config.number("gyro_bias_rad_s", noise.gyro_bias_rad_s, {0.0, 1.0});
  noise.accel_walk = config.number("accel_bias_walk", noise.accel_walk, {0.0, 1.0});
  noise.gyro_walk = config.number("gyro_bias_walk", noise.gyro_walk, {0.0, 1.0});
  noise.scale_error = config.number("scale_error", noise.scale_error, {0.0, 0.05});
  return noise;
}

Matrix3d read_start_attitude(const Section& config) {
  const std::vector<double> rpy_deg = config.numbers("start_rpy_deg", {0.0, 0.0, 0.0}, {-360.0, 360.0});
  if (rpy_deg.size() != 3) config.fail("start_rpy_deg", "needs three numbers: roll, pitch and yaw");
  const auto about = [&](int axis) {
    return estimation::rotation_by(rpy_deg[axis] * std::numbers::pi / 180.0 * Vector3d::Unit(axis));
  };
  return about(2) * about(1) * about(0);
}

estimation::InertialOptions read_inertial_options(const EstimatorSetup& setup, InertialMethod method,
                                                  const Isometry3d& imu_T_tool) {
  const Section& config = setup.config;
  estimation::InertialOptions options{.method = method,
                                      .imu = read_imu_noise(config, setup.inputs.find<MeasuredImuNoise>("imu"))};
  options.imu_T_camera = imu_T_tool * setup.inputs.require<Isometry3d>("camera", "a camera that is mounted on an arm");
  options.start_attitude = read_start_attitude(config) * imu_T_tool.linear().transpose();
  options.min_range_m = config.number("min_range_m", options.min_range_m, {0.001, 1000.0});
  options.max_range_m = config.number("max_range_m", options.max_range_m, {0.001, 1000.0});
  if (options.max_range_m <= options.min_range_m) config.fail("max_range_m", "must be above min_range_m");
  if (method != InertialMethod::bank) {
    options.first_range_m = config.number("first_range_m", options.first_range_m, {0.001, 1000.0});
    if (options.first_range_m <= options.min_range_m || options.first_range_m >= options.max_range_m) {
      config.fail("first_range_m", "must lie between min_range_m and max_range_m");
    }
  }
  options.speed_m_s = config.number("speed_m_s", options.speed_m_s, {0.001, 100.0});
  options.acceleration_m_s2 = config.number("acceleration_m_s2", options.acceleration_m_s2, {0.0, 10.0});
  options.max_latency_s = config.number("max_latency_s", options.max_latency_s, {0.0, 1.0});
  return options;
}

class InertialAdapter final : public Estimator {
 public:
  InertialAdapter(const EstimatorSetup& setup, InertialMethod method)
      : pictures_(setup.inputs.require<Stream<SpotsSample>>("camera", "a camera called 'camera'")),
        camera_(setup.inputs.require<estimation::CameraModel>("camera", "a calibrated camera called 'camera'")),
        readings_(setup.inputs.require<Stream<ImuSample>>("imu", "an IMU called 'imu'")),
        imu_T_tool_(setup.inputs.require<Isometry3d>("imu", "an IMU that is mounted on an arm").inverse()),
        bearing_sigma_(setup.config.number("sigma_px", 0.3, {0.001, 100.0}) / camera_.intrinsics().fx_px),
        rate_guard_(Vector3d::Constant(setup.config.number("spike_rad_s", 100.0, {0.001, 100.0}))),
        force_guard_(Vector3d::Constant(setup.config.number("spike_m_s2", 1000.0, {0.001, 1000.0}))),
        gyro_zero_(read_rest(setup.config)),
        estimator_(read_inertial_options(setup, method, imu_T_tool_)),
        innovations_(innovation_topic(setup.recorder, "camera")),
        events_(setup.events) {}

  const Estimate& update(Time now) override {
    for (const ImuSample& sample : readings_.fresh()) {
      if (is_spike(sample)) continue;
      const std::optional<Vector3d> rate_rad_s = gyro_zero_.corrected(sample);
      if (!rate_rad_s) continue;
      note_refusal(estimator_.add(
          estimation::ImuReading{to_seconds(sample.time), *rate_rad_s, Vector3d(sample.specific_force_m_s2.data())}));
    }
    if (gyro_zero_.measuring()) return estimate_;
    for (const SpotsSample& picture : pictures_.fresh()) note_refusal(estimator_.add(frame_of(picture)));
    while (const auto outcome = estimator_.process()) publish(*outcome);

    if (resets_in_a_row_ >= kMostResets) {
      estimate_.state = Estimate::State::diverged;
      estimate_.problem = Note("{} resets in a row found no range; check the mounts and the IMU's noise", kMostResets);
    } else if (const auto relative = estimator_.estimate(to_seconds(now))) {
      give(*relative, !readings_.fresh().empty() || estimate_.state != Estimate::State::tracking);
    }
    estimate_.motion.time = now;
    return estimate_;
  }

 private:
  static constexpr int kMostResets = 20;

  /// One wild reading would be integrated into a wrong attitude and speed.
  bool is_spike(const ImuSample& sample) {
    bool rate_passed = false;
    bool force_passed = false;
    rate_guard_.add({.value = Vector3d(sample.rate_rad_s.data())}, [&](const auto&) { rate_passed = true; });
    force_guard_.add({.value = Vector3d(sample.specific_force_m_s2.data())}, [&](const auto&) { force_passed = true; });
    return !rate_passed || !force_passed;
  }

  [[nodiscard]] estimation::BearingFrame frame_of(const SpotsSample& picture) const {
    constexpr double kLeastDepth = 0.1;
    estimation::BearingFrame frame{to_seconds(picture.time)};
    for (const Spot& spot : picture.spots) {
      if (frame.candidates.size() == frame.candidates.capacity()) break;
      const std::optional<Vector3d> ray = camera_.unproject({spot.u_px, spot.v_px});
      if (!ray || ray->z() < kLeastDepth) continue;
      frame.candidates.push_back({ray->head<2>() / ray->z(), bearing_sigma_ * bearing_sigma_});
    }
    return frame;
  }

  void note_refusal(std::string_view why) {
    if (why.empty() || why == last_refusal_) return;
    last_refusal_ = why;
    events_.report(Severity::warning, "estimator", Note("a sample was refused: {}", why));
  }

  void publish(const estimation::BearingOutcome& outcome) {
    if (const auto& innovation = outcome.innovation) {
      innovations_.publish({.time = Time(from_seconds(outcome.time_s)),
                            .innovation = {innovation->residual[0], innovation->residual[1]},
                            .variance = {innovation->variance[0], innovation->variance[1]},
                            .nis = innovation->nis,
                            .test_ratio = innovation->test_ratio,
                            .fused = innovation->accepted()});
    }
    if (outcome.reset.empty()) return;
    ++resets_in_a_row_;
    estimate_.state = Estimate::State::starting;
    estimate_.problem = Note("reset, since {}", outcome.reset);
    events_.report(Severity::warning, "estimator", estimate_.problem);
  }

  // With the tool at t in the IMU's frame:  p = R (t - r),  so  dp = -R dr - [p]x dtheta.
  void give(const estimation::RelativeEstimate& relative, bool with_covariance) {
    const RelativeState& state = relative.state;
    Motion& motion = estimate_.motion;
    motion.pose.linear() = state.attitude * imu_T_tool_.linear();
    motion.pose.translation() = state.attitude * (imu_T_tool_.translation() - state.feature_m);
    motion.velocity_m_s = state.attitude * (state.velocity_m_s + relative.rate_rad_s.cross(imu_T_tool_.translation()));
    motion.rate_rad_s = state.attitude * relative.rate_rad_s;
    estimate_.state = Estimate::State::tracking;
    estimate_.problem = relative.range_observable ? Note() : unobservable_;
    if (relative.range_observable) resets_in_a_row_ = 0;
    if (!with_covariance) return;

    Eigen::Matrix<double, 6, RelativeState::kSize> slope = Eigen::Matrix<double, 6, RelativeState::kSize>::Zero();
    slope.block<3, 3>(0, RelativeState::kFeature) = -state.attitude;
    slope.block<3, 3>(0, RelativeState::kAttitude) = -estimation::cross_by(motion.pose.translation());
    slope.block<3, 3>(3, RelativeState::kAttitude).setIdentity();
    estimate_.covariance = slope.lazyProduct(relative.covariance).eval().lazyProduct(slope.transpose());
  }

  const Stream<SpotsSample>& pictures_;
  const estimation::CameraModel& camera_;
  const Stream<ImuSample>& readings_;
  Isometry3d imu_T_tool_;
  double bearing_sigma_;
  estimation::SpikeGuard rate_guard_;
  estimation::SpikeGuard force_guard_;
  GyroZero gyro_zero_;
  estimation::InertialEstimator estimator_;
  Topic<InnovationRecord> innovations_;
  Events& events_;
  Note unobservable_{"the range is not observable: the camera must accelerate across its line of sight"};
  std::string_view last_refusal_;
  int resets_in_a_row_ = 0;
  Estimate estimate_{.problem = Note("the camera has seen no light")};
};

EstimatorType inertial_type(std::string name, std::string summary, InertialMethod method) {
  return {.name = std::move(name),
          .summary = std::move(summary),
          .make = [method](const EstimatorSetup& setup) { return std::make_unique<InertialAdapter>(setup, method); },
          .subject = "relative"};
}

}  // namespace

EstimatorType inertial_estimator() {
  return inertial_type("inertial", "Motion relative to one light, with an IMU and no guess of the range",
                       InertialMethod::bank);
}

EstimatorType inertial_two_step_estimator() {
  return inertial_type("inertial-two-step", "Motion relative to one light by the two-step estimator of Huster and Rock",
                       InertialMethod::two_step);
}

EstimatorType inertial_ekf_estimator() {
  return inertial_type("inertial-ekf", "Motion relative to one light by the extended Kalman filter of Huster and Rock",
                       InertialMethod::ekf);
}

}  // namespace hil::tasks
