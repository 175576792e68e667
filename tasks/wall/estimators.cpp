#include "tasks/wall/estimators.h"

#include <algorithm>

#include "estimation/wall/pair_filter.h"
#include "estimation/wall/range_filter.h"
#include "hil/device/measured_imu_noise.h"
#include "hil/loop/planar_vehicle.h"
#include "tasks/wall/wall_adapter.h"

namespace hil::tasks {
namespace {

using estimation::degrees;
using estimation::Pose2;

constexpr const char* kNeedsVehicle = "a vehicle that moves in the plane";
constexpr Range kSigma{1e-9, 1e3};
constexpr Range kSigmaOrZero{0.0, 1e3};

/// Replaces the fallback in `value` with the key's value, where it is given.
void read(const Section& config, std::string_view key, double& value, Range range = kSigma) {
  value = config.number(key, value, range);
}

void read_angle(const Section& config, std::string_view key, double& value_rad, Range range_deg = kSigma) {
  // Rounded, so that the resolved file shows 15 and not 14.999999999999998.
  value_rad = config.angle(key, std::round(degrees(value_rad) * 1e9) / 1e9, range_deg);
}

void read_health(const Section& config, estimation::HealthOptions& health) {
  read(config, "ready_sigma_m", health.ready_sigma_m);
  read(config, "max_sigma_m", health.max_sigma_m);
  read(config, "flat_sigma_m", health.flat_sigma_m);
  read(config, "lost_after_s", health.lost_after_s, {0.01, 1e3});
}

/// What the rig file says of the IMU becomes the fallback. A bias wanders more in use than at rest, so a measured
/// walk only raises it.
template <class Options>
void take_measured_noise(const Inputs& inputs, Options& options) {
  const auto* const noise = inputs.find<MeasuredImuNoise>("imu");
  if (noise == nullptr) return;
  options.gyro_noise_rad_s = noise->gyro_noise_rad_s.value_or(options.gyro_noise_rad_s);
  options.gyro_bias_walk_rad_s = std::max(options.gyro_bias_walk_rad_s, noise->gyro_bias_walk_rad_s);
  if constexpr (std::is_same_v<Options, estimation::RangeFilterOptions>) {
    options.accelerometer_noise_m_s2 = noise->accelerometer_noise_m_s2.value_or(options.accelerometer_noise_m_s2);
    options.accelerometer_bias_walk_m_s2 =
        std::max(options.accelerometer_bias_walk_m_s2, noise->accelerometer_bias_walk_m_s2);
  }
}

const estimation::Wall& known_wall(const Inputs& inputs) {
  return inputs.require<estimation::Wall>("wall", "the shape of a 'wall'");
}

estimation::WallVehicle known_vehicle(const Inputs& inputs, bool with_imu) {
  const auto& vehicle = inputs.require<PlanarVehicle>("vehicle", kNeedsVehicle);
  const auto mounting = [&](const std::string& role) {
    const auto* const pose = inputs.find<Pose2>(role);
    return pose != nullptr ? *pose : Pose2{};
  };
  return {vehicle.mass_kg, vehicle.inertia_kg_m2, vehicle.thrust_lag_s,
          vehicle.start,   mounting("scanner"),   with_imu ? std::optional(mounting("imu")) : std::nullopt};
}

std::unique_ptr<Estimator> make_range_filter(const EstimatorSetup& setup) {
  const Section& config = setup.config;
  estimation::RangeFilterOptions options;
  take_measured_noise(setup.inputs, options);
  read(config, "range_sigma_m", options.matcher.range_sigma_m);
  read(config, "roughness_m", options.matcher.roughness_m, kSigmaOrZero);
  read(config, "survey_sigma_m", options.survey_sigma_m, kSigmaOrZero);
  read_angle(config, "survey_sigma_deg", options.survey_sigma_rad, kSigmaOrZero);
  read(config, "start_sigma_m", options.start_sigma_m);
  read_angle(config, "start_sigma_deg", options.start_sigma_rad);
  const bool use_imu = config.flag("use_imu", true);
  options.use_accelerometer = config.flag("use_accelerometer", options.use_accelerometer);
  read(config, "gyro_noise_rad_s", options.gyro_noise_rad_s);
  read(config, "gyro_bias_walk_rad_s", options.gyro_bias_walk_rad_s);
  read(config, "accelerometer_noise_m_s2", options.accelerometer_noise_m_s2);
  read(config, "accelerometer_bias_walk_m_s2", options.accelerometer_bias_walk_m_s2);
  read(config, "manoeuvre_m_s2", options.manoeuvre_m_s2);
  read(config, "manoeuvre_rad_s2", options.manoeuvre_rad_s2);
  read(config, "disturbance_walk_m_s2", options.disturbance_walk_m_s2);
  read_health(config, options.health);

  const auto* const imu = use_imu ? setup.inputs.find<Stream<ImuSample>>("imu") : nullptr;
  const estimation::WallVehicle vehicle = known_vehicle(setup.inputs, imu != nullptr);
  return std::make_unique<WallAdapter>(
      setup, imu, std::make_unique<estimation::RangeFilter>(known_wall(setup.inputs), vehicle, options));
}

std::vector<double> read_bearings(const Section& config) {
  constexpr Range kBearing{-180.0, 180.0};
  // A fallback would fix the list's length.
  std::vector<double> bearings = config.has("beams_deg") ? config.numbers("beams_deg", 0, kBearing)
                                                         : config.numbers("beams_deg", {20.7, -20.7}, kBearing);
  std::ranges::sort(bearings);
  const auto too_close = [](double a, double b) { return b - a < 1.0; };
  if (bearings.size() < 2 || bearings.size() > estimation::kMaxPairBeams ||
      std::ranges::adjacent_find(bearings, too_close) != bearings.end()) {
    config.fail("beams_deg", "'beams_deg' needs from 2 to 16 bearings, at least 1 degree apart");
  }
  std::ranges::transform(bearings, bearings.begin(), estimation::radians);
  return bearings;
}

std::unique_ptr<Estimator> make_pair_filter(const EstimatorSetup& setup) {
  using YawFrom = estimation::PairFilterOptions::YawFrom;
  const Section& config = setup.config;
  estimation::PairFilterOptions options;
  take_measured_noise(setup.inputs, options);
  options.beams_rad = read_bearings(config);
  options.yaw_from = config.choice("yaw_from", {"imu", "scan"}, 0) == 0 ? YawFrom::imu : YawFrom::scan;
  read(config, "range_sigma_m", options.range_sigma_m);
  read(config, "yaw_sigma_rad", options.yaw_sigma_rad);
  // The paper's noises are for its own vehicle. Forces scale with mass, which keeps its filter's bandwidth. Yaw
  // is allowed more, since a push turns a small vehicle so easily.
  const auto& body = setup.inputs.require<PlanarVehicle>("vehicle", kNeedsVehicle);
  const double by_mass = body.mass_kg / estimation::kPaperMassKg;
  options.wrench_noise.array() *=
      Eigen::Array3d(by_mass, by_mass, std::sqrt(body.inertia_kg_m2 / estimation::kPaperInertiaKgM2));
  read(config, "surge_noise_n", options.wrench_noise.x());
  read(config, "sway_noise_n", options.wrench_noise.y());
  read(config, "torque_noise_n_m", options.wrench_noise.z());
  read(config, "start_sigma_m", options.start_sigma_m);
  read(config, "rest_s", options.rest_s, {0.1, 600.0});
  read(config, "gyro_noise_rad_s", options.gyro_noise_rad_s);
  read(config, "gyro_bias_walk_rad_s", options.gyro_bias_walk_rad_s);
  read_health(config, options.health);

  const auto* const imu = options.yaw_from == YawFrom::imu ? &setup.inputs.require<Stream<ImuSample>>(
                                                                 "imu", "an IMU called 'imu' (or yaw_from: scan)")
                                                           : nullptr;
  const estimation::WallVehicle vehicle = known_vehicle(setup.inputs, imu != nullptr);
  return std::make_unique<WallAdapter>(
      setup, imu, std::make_unique<estimation::PairFilter>(known_wall(setup.inputs), vehicle, options));
}

}  // namespace

EstimatorType wall_estimator() {
  return {"wall", "Pose from every beam that meets a known wall, with the IMU", make_range_filter};
}

EstimatorType wall_pairs_estimator() {
  return {"wall-pairs", "Pose from pairs of beams and a yaw, after Kokko and Hover", make_pair_filter};
}

}  // namespace hil::tasks
