#include "calibration/imu/imu_calibration.h"

#include <array>

#include <fmt/format.h>

#include "calibration/poses.h"
#include "calibration/robust.h"
#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using estimation::degrees;

constexpr std::array kAxisNames{'x', 'y', 'z'};

std::vector<double> by_rows(const Matrix3d& matrix) { return as_list(matrix.transpose().reshaped()); }

/// From the fit's units back to the recording's. `unit` ends the rig's key for the bias.
void add_sensor(Calibration& summary, const std::string& name, std::string_view unit, const Triad& found,
                const Triad& sigma, const Vector3d& offset, double scale) {
  const std::vector<double> bias = as_list(offset + found.bias / scale);
  const std::vector<double> matrix = by_rows(scale * found.matrix);
  summary.parameters.push_back({name + "_bias", bias, as_list(sigma.bias / scale)});
  summary.parameters.push_back({name + "_matrix", matrix, by_rows(scale * sigma.matrix)});
  summary.rig_keys.push_back({fmt::format("devices.imu.correction.{}_bias_{}", name, unit), yaml_list(bias)});
  summary.rig_keys.push_back({fmt::format("devices.imu.correction.{}_matrix", name), yaml_list(matrix)});
}

/// As a rotation vector with its sigmas, and as a quaternion. `covariance` is of a turn about the IMU's axes.
void add_rotation(Calibration& summary, std::string_view name, const Matrix3d& rotation, const Matrix3d& covariance) {
  const Vector3d vector = estimation::rotation_vector(rotation);
  // The inverse of the right Jacobian:  d vector = (I + [v]x / 2 + k [v]x^2) turn.
  const double angle = std::max(vector.norm(), 1e-4);
  const double k = 1.0 / (angle * angle) - 1.0 / (2.0 * angle * std::tan(angle / 2));
  Matrix3d slope;
  for (int axis = 0; axis < 3; ++axis) {
    const Vector3d turn = Vector3d::Unit(axis);
    slope.col(axis) = turn + 0.5 * vector.cross(turn) + k * vector.cross(vector.cross(turn));
  }
  const Vector3d sigmas = (slope * covariance * slope.transpose()).diagonal().cwiseSqrt();
  summary.parameters.push_back(
      {fmt::format("{}_rotation_deg", name), as_list(degrees(1.0) * vector), as_list(degrees(1.0) * sigmas)});
  summary.parameters.push_back({fmt::format("{}_quaternion", name), as_list(Eigen::Quaterniond(rotation).coeffs())});
}

void name_accelerometer_gaps(const Triad& sigma, std::vector<Calibration::Gap>& gaps) {
  for (int axis = 0; axis < 3; ++axis) {
    if (sigma.bias[axis] < kOpenAccelBiasMS2 && sigma.matrix(axis, axis) < kOpenMatrixEntry) continue;
    gaps.push_back(
        {fmt::format("the bias and scale of the accelerometer's {} axis", kAxisNames.at(axis)),
         fmt::format("rest the IMU with {} up, down and level, in a dozen attitudes or more", kAxisNames.at(axis))});
  }
  for (const auto& [one, other] : {std::pair(0, 1), std::pair(0, 2), std::pair(1, 2)}) {
    if (sigma.matrix(one, other) < kOpenMatrixEntry) continue;
    const std::string both = fmt::format("{} and {}", kAxisNames.at(one), kAxisNames.at(other));
    gaps.push_back({fmt::format("the angle between the accelerometer's {} axes", both),
                    fmt::format("rest the IMU tilted, with gravity halfway between {}", both)});
  }
}

void name_gyro_gaps(const Triad& sigma, std::vector<Calibration::Gap>& gaps) {
  if (sigma.bias.maxCoeff() > kOpenGyroBiasRadS) gaps.push_back({"the gyro's bias", "rest the IMU for longer"});
  for (int axis = 0; axis < 3; ++axis) {
    if (sigma.matrix.col(axis).maxCoeff() < kOpenMatrixEntry) continue;
    gaps.push_back({fmt::format("the scale and direction of the gyro's {} axis", kAxisNames.at(axis)),
                    fmt::format("between still poses, turn the IMU about {} by 90 degrees, with that axis level",
                                kAxisNames.at(axis))});
  }
}

void name_gaps(const ImuCalibration& result, Calibration& summary) {
  const ImuFit& fit = result.fit;
  if (result.seen.carrier == ImuObservations::Carrier::planar) {
    if (fit.gyro_sigma.matrix(2, 2) > kOpenMatrixEntry) {
      summary.gaps.push_back({"the scale of the gyro's z axis", "turn the raft by 90 degrees between rests"});
    }
    summary.warnings.push_back(
        Calibration::Gap{"the accelerometer's matrix or the gyro's x and y axes, since a raft stays level",
                         "they are left nominal, give or take 0.01; to find them, rest the IMU by hand in a dozen "
                         "attitudes under 'hil record'"}
            .sentence());
    return;
  }
  name_accelerometer_gaps(fit.accel_sigma, summary.gaps);
  name_gyro_gaps(fit.gyro_sigma, summary.gaps);
  if (std::sqrt(fit.mount_covariance.diagonal().maxCoeff()) > kOpenMatrixEntry) {
    summary.gaps.push_back(
        {"how the IMU is turned on the hand", "rest the hand tilted about two axes, by 30 degrees or more"});
  }
}

void add_errors(const ImuCalibration& result, Calibration& summary) {
  const auto& [gravity_m_s2, turn_rad] = result.fit.fitted;
  const ImuErrors& held_out = result.fit.held_out;
  summary.errors.push_back({"gravity_rms_m_s2",
                            fmt::format("Gravity's norm, RMS over {} still poses", gravity_m_s2.size()),
                            rms_of(gravity_m_s2), rms_of(held_out.gravity_m_s2)});
  if (turn_rad.empty()) return;
  summary.errors.push_back({"turn_rms_rad", fmt::format("The gyro's turn, RMS over {} moves", turn_rad.size()),
                            rms_of(turn_rad), rms_of(held_out.turn_rad)});

  const double limit_rad = std::max(8.0 * median_of(turn_rad), estimation::radians(0.5));
  std::vector<double> times_s;
  for (std::size_t i = 0; i < turn_rad.size(); ++i) {
    if (turn_rad[i] > limit_rad) times_s.push_back(result.seen.moves[i].time_s);
  }
  if (times_s.empty()) return;
  summary.warnings.push_back(fmt::format(
      "the moves at {:.0f} s do not fit, and count for little; the gyro may have been driven past its range",
      fmt::join(times_s, ", ")));
}

Plot errors_plot(std::string label, const std::vector<double>& times_s, const std::vector<double>& fitted,
                 const std::vector<double>& held_out, double scale) {
  Plot plot{.y_label = std::move(label),
            .lines = {{.label = "Fitted", .stroke = Stroke::dots}, {.label = "Held out", .stroke = Stroke::dots}}};
  for (std::size_t i = 0; i < fitted.size(); ++i) plot.lines[0].series.add(times_s[i], scale * fitted[i]);
  for (std::size_t i = 0; i < held_out.size(); ++i) plot.lines[1].series.add(times_s[i], scale * held_out[i]);
  return plot;
}

}  // namespace

ImuCalibration calibrate_imu(const ImuRecording& recording) {
  ImuCalibration result{.summary = {.routine = "imu"}, .guess = examine(recording)};
  const ImuGuess& guess = result.guess;
  result.seen = observe(recording, guess);
  const ImuFit& fit = result.fit = fit_imu(result.seen, guess);

  Calibration& summary = result.summary;
  add_sensor(summary, "accel", "m_s2", fit.found.accel, fit.accel_sigma, guess.accel_offset, guess.accel_scale);
  add_sensor(summary, "gyro", "rad_s", fit.found.gyro, fit.gyro_sigma, guess.gyro_offset, guess.gyro_scale);
  if (recording.raw) {
    summary.rig_keys.clear();
    summary.warnings.emplace_back(
        "the result is for counts, and a rig's drivers give SI units, so the file sets no key of a rig");
  }
  if (result.seen.carrier == ImuObservations::Carrier::spatial) {
    add_rotation(summary, "mount", fit.found.body_R_imu, fit.mount_covariance);
    summary.rig_keys.push_back(
        {"devices.imu.mount.rpy_deg", yaml_list(as_list(roll_pitch_yaw_deg(fit.found.body_R_imu)))});
  }
  const double factor =
      guess.gyro_scale * std::cbrt(std::abs(fit.found.gyro.matrix.determinant())) / recording.gyro_scale.value_or(1.0);
  if ((recording.gyro_scale || !recording.raw) && std::max(factor, 1.0 / factor) > 1.5) {
    summary.warnings.push_back(fmt::format(
        "the gyro's readings are worth {:.2g} times their nominal value; is its range set as you think?", factor));
  }
  if (!guess.gyro_axes.isIdentity()) {
    summary.warnings.emplace_back(
        "the gyro's axes differ from the accelerometer's in order or sign; gyro_matrix puts that right");
  }
  add_errors(result, summary);
  name_gaps(result, summary);
  return result;
}

void add_rotation_to_camera(ImuCalibration& result, const Matrix3d& believed, const std::optional<SeenCamera>& seen) {
  constexpr double kUsefulSigmaRad = estimation::radians(0.5);
  const Matrix3d& tool_R_imu = result.fit.found.body_R_imu;
  std::vector<std::string>& warnings = result.summary.warnings;
  if (!seen || seen->sigmas_rad.maxCoeff() > kUsefulSigmaRad) {
    warnings.emplace_back(
        "the camera saw too little of a light to show how it is turned, so the rotation to it takes its mount in the "
        "rig file as exact");
    add_rotation(result.summary, "camera", believed.transpose() * tool_R_imu, result.fit.mount_covariance);
    return;
  }
  const double off_rad = estimation::rotation_vector(believed.transpose() * seen->tool_R_camera).norm();
  if (off_rad > std::max(5.0 * seen->sigmas_rad.maxCoeff(), estimation::radians(0.3))) {
    warnings.push_back(fmt::format(
        "the camera is turned {:.2f} degrees from its mount in the rig file; run 'hil calibrate hand-eye' too",
        degrees(off_rad)));
  }
  const Matrix3d spread = tool_R_imu.transpose() * seen->sigmas_rad.asDiagonal();
  add_rotation(result.summary, "camera", seen->tool_R_camera.transpose() * tool_R_imu,
               result.fit.mount_covariance + spread * spread.transpose());
}

void illustrate(Page& page, const ImuRecording& recording, const ImuCalibration& result) {
  Plot readings{.y_label = "Specific force (m/s²)", .lines = {{"x"}, {"y"}, {"z"}}};
  const TimeSeries force = recording.accel.scaled(result.guess.accel_offset, result.guess.accel_scale);
  for (std::size_t i = 0; i < force.size(); ++i) {
    const Vector3d value = result.fit.found.accel(force.values()[i]);
    for (int axis = 0; axis < 3; ++axis) readings.lines[axis].series.add(force.times_s()[i], value[axis]);
  }
  std::vector<double> pose_times_s;
  std::vector<double> move_times_s;
  pose_times_s.reserve(result.seen.poses.size());
  for (const StillPose& pose : result.seen.poses) pose_times_s.push_back(pose.stretch.middle_s());
  move_times_s.reserve(result.seen.moves.size());
  for (const GyroMove& move : result.seen.moves) move_times_s.push_back(move.time_s);
  readings.events.push_back({"Still pose", pose_times_s, Colour::grey});

  const ImuFit& fit = result.fit;
  page.heading("Residuals");
  page.plots(
      "The corrected accelerometer with its still poses, the error in gravity's norm in each, and the gyro's error "
      "over each move.",
      std::array{readings,
                 errors_plot("Gravity (mm/s²)", pose_times_s, fit.fitted.gravity_m_s2, fit.held_out.gravity_m_s2, 1e3),
                 errors_plot("Turn (deg)", move_times_s, fit.fitted.turn_rad, fit.held_out.turn_rad, degrees(1.0))});
}

}  // namespace hil::calibration
