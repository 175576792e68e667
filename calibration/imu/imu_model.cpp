#include "calibration/imu/imu_model.h"

#include <algorithm>

#include "calibration/robust.h"
#include "hil/base/error.h"

namespace hil::calibration {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// Keeps the weights of perfect data finite.
constexpr double kLeastVariance = 1e-14;

/// The two sensors, after the guess.
struct Readings {
  TimeSeries force;
  TimeSeries rate;
  double rate_period_s = rate.period_s();
  double force_variance = 0.0;
  double rate_variance = 0.0;
  /// Of the rounding that too little noise leaves in a mean, however long the rest.
  double force_rounding = 0.0;
  double rate_rounding = 0.0;
};

void add_carried_motion(StillPose& pose, const EncoderTrack& track) {
  constexpr int kLooks = 32;
  constexpr double kReachS = 0.05;
  const Stretch& stretch = pose.stretch;
  pose.body_R_world.setZero();
  for (int look = 0; look < kLooks; ++look) {
    pose.body_R_world +=
        track.at(stretch.from_s + (look + 0.5) / kLooks * stretch.length_s()).linear().transpose() / kLooks;
  }
  const TimeSeries& position_m = track.position_m();
  pose.acceleration_m_s2 =
      (position_m.slope_at(stretch.to_s, kReachS) - position_m.slope_at(stretch.from_s, kReachS)) / stretch.length_s();
}

std::optional<StillPose> pose_during(const Stretch& stretch, const Readings& readings) {
  const auto forces = readings.force.between(stretch.from_s, stretch.to_s);
  const auto rates = readings.rate.between(stretch.from_s, stretch.to_s);
  if (forces.empty() || rates.empty()) return std::nullopt;
  return StillPose{
      stretch, mean_of(forces), mean_of(rates),
      readings.force_variance / static_cast<double>(forces.size()) + readings.force_rounding + kLeastVariance,
      readings.rate_variance / static_cast<double>(rates.size()) + readings.rate_rounding + kLeastVariance};
}

/// Nothing where samples are missing, since a turn may hide there.
std::optional<GyroMove> move_during(const Stretch& stretch, const Readings& readings) {
  const TimeSeries& rate = readings.rate;
  if (!rate.covers(stretch.from_s, stretch.to_s, std::max(0.1, 3.0 * readings.rate_period_s))) return std::nullopt;
  GyroMove move{.time_s = stretch.middle_s(),
                .variance_rad2 = readings.rate_variance * readings.rate_period_s * stretch.length_s() + kLeastVariance};
  double time_s = stretch.from_s;
  for (std::size_t i = rate.index_at(time_s); time_s < stretch.to_s; ++i) {
    const double next_s = std::min(rate.times_s()[i], stretch.to_s);
    move.steps.push_back({rate.at((time_s + next_s) / 2), next_s - time_s});
    time_s = next_s;
  }
  return move;
}

void add_carried_moves(ImuObservations& seen, const Readings& readings, const EncoderTrack& track) {
  const auto add = [&](std::size_t from, std::size_t to, const Stretch& stretch) {
    std::optional<GyroMove> move = move_during(stretch, readings);
    if (!move) return;
    move->from = from;
    move->to = to;
    move->before_R_after = track.at(stretch.from_s).linear().transpose() * track.at(stretch.to_s).linear();
    seen.moves.push_back(std::move(*move));
  };
  for (std::size_t i = 0; i < seen.poses.size(); ++i) {
    if (i > 0) add(i - 1, i, {seen.poses[i - 1].stretch.to_s, seen.poses[i].stretch.from_s});
    add(i, i, seen.poses[i].stretch);
  }
}

/// A real gyro's bias wanders, and changes with gravity's direction. As far as the still poses on either side of a
/// move show more of that than noise, it is taken out of the move.
void add_free_moves(ImuObservations& seen, const Readings& readings) {
  std::vector<Vector3d> rates;
  std::vector<double> variances;
  for (const StillPose& pose : seen.poses) {
    rates.push_back(pose.rate);
    variances.push_back(pose.rate_variance);
  }
  const Vector3d usual = mean_of(rates);
  std::vector<double> departures;
  for (const Vector3d& rate : rates) {
    for (int axis = 0; axis < 3; ++axis) departures.push_back(rate[axis] - usual[axis]);
  }
  const double wander = std::max(0.0, std::pow(robust_sigma_of(departures), 2) - median_of(variances));
  seen.rate_wander_variance = wander;
  const auto departure = [&](const StillPose& pose) -> Vector3d {
    return wander / (wander + pose.rate_variance) * (pose.rate - usual);
  };

  for (std::size_t i = 1; i < seen.poses.size(); ++i) {
    const StillPose& before = seen.poses[i - 1];
    const StillPose& after = seen.poses[i];
    std::optional<GyroMove> move = move_during({before.stretch.to_s, after.stretch.from_s}, readings);
    if (!move) continue;
    move->from = i - 1;
    move->to = i;
    const Vector3d local_bias = (departure(before) + departure(after)) / 2;
    for (GyroMove::Step& step : move->steps) step.rate -= local_bias;
    seen.moves.push_back(std::move(*move));
  }
}

}  // namespace

Matrix3d GyroMove::turn(const Triad& gyro) const {
  Eigen::Quaterniond turned = Eigen::Quaterniond::Identity();
  for (const auto& [rate, interval_s] : steps) {
    // The series of cos(a) and sin(a) / a, for half the step's angle.
    const Vector3d half = 0.5 * interval_s * gyro(rate);
    const double square = half.squaredNorm();
    const Vector3d part = (1.0 - square / 6.0) * half;
    turned *= Eigen::Quaterniond(1.0 - square / 2.0 + square * square / 24.0, part.x(), part.y(), part.z());
  }
  return turned.normalized().matrix();
}

ImuObservations observe(const ImuRecording& recording, const ImuGuess& guess) {
  Readings readings{recording.accel.scaled(guess.accel_offset, guess.accel_scale),
                    recording.gyro.scaled(guess.gyro_offset, guess.gyro_scale)};
  const auto& carrier = recording.carrier;
  const std::vector<Stretch> stills =
      carrier ? find_still_poses(carrier->track) : find_still_poses(readings.force, readings.rate);
  readings.force_variance = white_variance(readings.force, stills);
  readings.rate_variance = white_variance(readings.rate, stills);
  readings.force_rounding = std::max(0.0, rounding_variance(readings.force) - readings.force_variance);
  // A gyro at rest is rounded the same way in every pose, so more poses do not help either.
  readings.rate_rounding =
      static_cast<double>(stills.size()) * std::max(0.0, rounding_variance(readings.rate) - readings.rate_variance);

  ImuObservations seen{.gravity_m_s2 = recording.gravity_m_s2};
  for (const Stretch& stretch : stills) {
    if (const std::optional<StillPose> pose = pose_during(stretch, readings)) seen.poses.push_back(*pose);
  }
  if (seen.poses.empty()) {
    throw UndeterminedError("the IMU is never still; rest it for two seconds in each of a dozen attitudes or more");
  }
  if (carrier) {
    seen.carrier = carrier->planar ? ImuObservations::Carrier::planar : ImuObservations::Carrier::spatial;
    for (StillPose& pose : seen.poses) add_carried_motion(pose, carrier->track);
    add_carried_moves(seen, readings, carrier->track);
  } else {
    add_free_moves(seen, readings);
  }
  return seen;
}

}  // namespace hil::calibration
