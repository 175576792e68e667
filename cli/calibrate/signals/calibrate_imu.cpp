#include <fmt/core.h>

#include "calibration/imu/imu_calibration.h"
#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/signals/signal_source.h"
#include "cli/commands.h"
#include "estimation/geometry/planar.h"

namespace hil::cli {
namespace {

/// A run that could not move the rig is taken for one in which the IMU was turned by hand.
std::optional<calibration::ImuRecording::Carrier> carrier_of(const Signals& signals) {
  if (!signals.driven || signals.track.position_m().empty()) return std::nullopt;
  if (const auto* const mount = signals.rig->posted<estimation::Pose2>("imu")) {
    return {{signals.track, estimation::in_space(*mount).linear(), true}};
  }
  const auto* const mount = signals.rig->posted<Eigen::Isometry3d>("imu");
  if (mount == nullptr) return std::nullopt;
  return {{signals.track, mount->linear(), false}};
}

std::optional<calibration::SeenCamera> seen_camera(const std::filesystem::path& log) {
  try {
    const calibration::LedFit fit = calibration::fit_led(read_arm_log(log).led, calibration::LensUse::fitted);
    return calibration::SeenCamera{fit.model.hand_T_camera.linear(), fit.mount_sigmas.tail<3>()};
  } catch (const UndeterminedError&) {
    return std::nullopt;  // The result then says that it rests on the rig file.
  }
}

class CalibrateImu final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"--accel FILE", "The accelerometer, rested in a dozen attitudes or more: t x y z", &source_.tables.accel},
         {"--gyro FILE", "The gyro, recorded with it: t x y z", &source_.tables.gyro},
         {"--gravity G", "Where it was recorded, in m/s^2", &gravity_m_s2_},
         {"--raw", "Both files hold counts", &raw_},
         {"--gyro-scale S", "With --raw, the nominal rad/s of a count", &gyro_scale_},
         {"--time-offset S", "The gyro's clock less the accelerometer's", &time_offset_s_}});
  }

  Outcome run(const Context& context) override {
    source_.check("--accel and --gyro", source_.has_tables());
    check_options();
    const Signals signals = source_.acquire(context.registry, {.imu = true, .encoders = true},
                                            {"collect-imu-raft", "collect-imu-arm"}, {"imu"});
    const calibration::ImuRecording recording{
        signals.accel, signals.gyro.delayed(-time_offset_s_), gravity_m_s2_, raw_, gyro_scale_, carrier_of(signals)};
    calibration::ImuCalibration result = calibration::calibrate_imu(recording);
    if (recording.carrier && !recording.carrier->planar && signals.rig->has("camera")) {
      add_rotation_to_camera(result, signals.rig->posted<Eigen::Isometry3d>("camera")->linear(),
                             seen_camera(signals.log));
    }
    return source_.conclude(result.summary, signals, [&](Page& page) { illustrate(page, recording, result); },
                            {{"still_poses", result.seen.poses.size()}});
  }

 private:
  void check_options() const {
    if (source_.has_tables() && (source_.tables.accel.empty() || source_.tables.gyro.empty())) {
      throw InputError(
          "give both --accel and --gyro; they may be one file, if its header names the columns ax, ay, az, wx, wy and "
          "wz");
    }
    if (!source_.has_tables() && (raw_ || gyro_scale_ || time_offset_s_ != 0.0)) {
      throw InputError("--raw, --gyro-scale and --time-offset are for --accel and --gyro");
    }
    const bool on_earth = gravity_m_s2_ >= 9.7 && gravity_m_s2_ <= 9.9;
    if (!on_earth)
      throw InputError({"--gravity"}, fmt::format("is {:g}, and must be in m/s^2: from 9.7 to 9.9", gravity_m_s2_));
    const bool scale_is_usable = gyro_scale_.value_or(1.0) >= 1e-12 && gyro_scale_.value_or(1.0) <= 1e6;
    if (!scale_is_usable) throw InputError({"--gyro-scale"}, "must be from 1e-12 to 1e6");
    if (!std::isfinite(time_offset_s_)) throw InputError({"--time-offset"}, "must be a number of seconds");
  }

  SignalSource source_;
  double gravity_m_s2_ = 9.80665;
  bool raw_ = false;
  std::optional<double> gyro_scale_;
  double time_offset_s_ = 0.0;
};

}  // namespace

CommandType calibrate_imu_command() {
  return {"calibrate imu", "Bias, scale and misalignment of an accelerometer and a gyro",
          "hil calibrate imu --accel accel.csv --gyro gyro.csv --gravity 9.81 --out calibration/imu",
          [] { return std::make_unique<CalibrateImu>(); }};
}

}  // namespace hil::cli
