#include "calibration/imu/imu_recording.h"

#include <algorithm>
#include <array>
#include <string>

#include <Eigen/LU>
#include <fmt/format.h>

#include "calibration/imu/still_poses.h"
#include "calibration/robust.h"
#include "calibration/signals/turn_match.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"

namespace hil::calibration {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Faults = std::vector<std::string>;

constexpr double kHarmlessLagS = 0.1;
/// By hand, a move runs from where both sensors are still, so more does no harm; and a shove can pass for this much.
constexpr double kHarmlessLagByHandS = 0.25;
/// Gravity shows the turns of a hand, which also shakes, only roughly.
constexpr double kRoughFactor = 2.5;

bool is_near(double value, double expected, double factor = 1.35) {
  return value > expected / factor && value < expected * factor;
}

/// The centre c of the sphere through the points:  2 p.c + (r^2 - c.c) = p.p.
Vector3d sphere_centre(const std::vector<Vector3d>& points) {
  const Vector3d middle = mean_of(points);
  Matrix3d normal = Matrix3d::Zero();
  Vector3d pull = Vector3d::Zero();
  for (const Vector3d& point : points) {
    normal += 2.0 * (point - middle) * (point - middle).transpose();
    pull += (point - middle) * (point - middle).squaredNorm();
  }
  normal.diagonal().array() += 1e-6 * normal.trace() + 1e-30;
  return middle + normal.inverse() * pull;
}

void examine_accelerometer(const ImuRecording& recording, ImuGuess& guess, Faults& faults) {
  const std::vector<Vector3d> quiet = quiet_readings(recording.accel, 0.5);
  if (recording.raw) guess.accel_offset = sphere_centre(quiet);
  std::vector<double> norms;
  norms.reserve(quiet.size());
  for (const Vector3d& reading : quiet) norms.push_back((reading - guess.accel_offset).norm());
  const double norm = median_of(norms);
  if (norm <= 0.0) throw InputError("the accelerometer's readings show no gravity; is it the right file?");
  const bool in_si_units = !recording.raw && is_near(norm, recording.gravity_m_s2);
  guess.accel_scale = in_si_units ? 1.0 : recording.gravity_m_s2 / norm;
  if (in_si_units || recording.raw) return;
  if (recording.carrier) {
    faults.push_back(
        fmt::format("the accelerometer reads {:.3g} m/s^2 at rest: check its range in the rig file", norm));
  } else if (is_near(norm, 1.0)) {
    faults.push_back(
        fmt::format("the accelerometer is in g, not m/s^2: it reads {:.3g} at rest; multiply it by 9.80665", norm));
  } else {
    faults.push_back(
        fmt::format("the accelerometer reads {:.4g} at rest, which is not in m/s^2; for counts, give --raw", norm));
    guess.accel_offset = sphere_centre(quiet);
  }
}

Vector3d resting_rate(const TimeSeries& gyro) {
  const std::vector<Vector3d> quiet = quiet_readings(gyro, 0.2);
  Vector3d middle;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    values.reserve(quiet.size());
    for (const Vector3d& reading : quiet) values.push_back(reading[axis]);
    middle[axis] = median_of(values);
  }
  return middle;
}

/// An accelerometer sees the part of a turn that is across gravity:  d(up) = up x turn.
std::vector<SeenTurn> turns_of_gravity(const TimeSeries& force) {
  std::vector<SeenTurn> turns = turns_of(force);
  for (SeenTurn& turn : turns) {
    const Vector3d before = force.at(turn.time_s - kTurnSpanS / 2).normalized();
    turn.turn_rad = force.at(turn.time_s + kTurnSpanS / 2).normalized().cross(before);
  }
  return turns;
}

/// The order and signs that bring the gyro's axes nearest to the others. Theirs as given wins unless it is clearly
/// wrong.
Matrix3d best_axes(const Matrix3d& cross) {
  Matrix3d best = Matrix3d::Identity();
  double best_score = cross.trace() + 0.1 * cross.norm();
  std::array order{0, 1, 2};
  do {
    Matrix3d axes = Matrix3d::Zero();
    for (int row = 0; row < 3; ++row) axes(row, order.at(row)) = std::copysign(1.0, cross(row, order.at(row)));
    const double score = axes.cwiseProduct(cross).sum();
    if (score > best_score) best = axes;
    best_score = std::max(best_score, score);
  } while (std::ranges::next_permutation(order).found);
  return best;
}

/// The orthogonal matrix nearest to `matrix`, by Higham's iteration.
Matrix3d nearest_orthogonal(Matrix3d matrix) {
  for (int step = 0; step < 40; ++step) matrix = (0.5 * (matrix + matrix.inverse().transpose())).eval();
  return matrix;
}

struct Agreement {
  double lag_s = 0.0;
  Matrix3d axes = Matrix3d::Identity();
  double ratio = 1.0;        ///< The gyro's turns over those seen otherwise.
  double correlation = 1.0;  ///< Of the two.
};

/// The seen turns are the noisier, so they are regressed on the gyro's. `force` is null where all of a turn is seen.
Agreement agreement_of(std::span<const SeenTurn> seen, const TimeSeries& summed, double lag_s, const Matrix3d& axes,
                       const TimeSeries* force) {
  Vector3d sums = Vector3d::Zero();
  for (const auto& [time_s, turn_rad] : seen) {
    Vector3d felt = axes * turn_about(summed, time_s + lag_s);
    if (force != nullptr) {
      const Vector3d up = force->at(time_s).normalized();
      felt -= up * up.dot(felt);
    }
    sums += Vector3d(felt.squaredNorm(), felt.dot(turn_rad), turn_rad.squaredNorm());
  }
  if (sums[0] <= 0.0 || sums[1] <= 0.0) return {lag_s, axes, 0.0, 0.0};
  return {lag_s, axes, sums[0] / sums[1], sums[1] / std::sqrt(sums[0] * sums[2])};
}

/// A motion that repeats also matches itself a period later, so a longer lag counts only if it agrees better.
Agreement best_agreement(const ImuRecording& recording, std::span<const SeenTurn> seen, const TimeSeries& summed,
                         const TimeSeries& force) {
  const auto& carrier = recording.carrier;
  Agreement best{.correlation = 0.0};
  for (const double longest_lag_s : {0.0, 1.5, 20.0}) {
    const auto [lag_s, cross] = match_turns(seen, summed, longest_lag_s);
    const Matrix3d axes =
        carrier ? nearest_orthogonal(cross / (cross.norm() + 1e-30) + 1e-3 * carrier->body_R_imu) : best_axes(cross);
    const Agreement agreement = agreement_of(seen, summed, lag_s, axes, carrier ? nullptr : &force);
    if (agreement.correlation > best.correlation) best = agreement;
  }
  return best;
}

/// A count's nominal worth is only a check: data sheets are loose, and ranges are set wrongly.
bool scale_is_plausible(const ImuRecording& recording, double ratio) {
  if (recording.raw) return !recording.gyro_scale || is_near(ratio, 1.0, 10.0);
  return recording.carrier ? is_near(ratio, 1.0) : is_near(ratio, 1.0, kRoughFactor);
}

std::string scale_fault(const ImuRecording& recording, double ratio) {
  if (recording.raw) {
    return fmt::format("--gyro-scale is about {:.3g} rad/s a count by the data, not {:.3g}{}",
                       *recording.gyro_scale / ratio, *recording.gyro_scale,
                       is_near(ratio, estimation::degrees(1.0), kRoughFactor) ? ", which is in deg/s" : "");
  }
  if (is_near(ratio, estimation::degrees(1.0), kRoughFactor)) {
    return "the gyro is in deg/s, not rad/s; convert it, or head its columns 'x [deg/s]' and so on";
  }
  return fmt::format("the gyro reads {:.3g} times its turns in rad/s; {}", ratio,
                     recording.carrier ? "check its range in the rig file" : "for counts, give --raw and --gyro-scale");
}

std::string clock_fault(const ImuRecording& recording, double lag_s) {
  if (recording.carrier) {
    return fmt::format(
        "the clocks are apart: the IMU's stamps are {:.2f} s {} than the encoders'; run 'hil calibrate latency' first",
        std::abs(lag_s), lag_s > 0.0 ? "later" : "earlier");
  }
  return fmt::format(
      "the clocks are apart: the gyro's stamps are {:.2f} s {} than the accelerometer's; correct them, or add {:.2f} "
      "to --time-offset",
      std::abs(lag_s), lag_s > 0.0 ? "later" : "earlier", lag_s);
}

void examine_gyro(const ImuRecording& recording, ImuGuess& guess, Faults& faults) {
  guess.gyro_scale = recording.gyro_scale.value_or(1.0);
  guess.gyro_offset = resting_rate(recording.gyro);
  const TimeSeries summed = recording.gyro.scaled(guess.gyro_offset, guess.gyro_scale).integral();
  const auto& carrier = recording.carrier;
  const TimeSeries force = recording.accel.scaled(guess.accel_offset, guess.accel_scale).smoothed(kTurnSpanS);
  std::vector<SeenTurn> seen = carrier ? turns_of(carrier->track.turn_rad()) : turns_of_gravity(force);
  if (carrier) guess.body_R_imu = carrier->body_R_imu;

  // With hardly a turn there is nothing to compare, and the fit will say what that leaves open.
  constexpr double kClearTurnRad = 0.03;
  std::erase_if(seen, [](const SeenTurn& turn) { return turn.turn_rad.norm() < kClearTurnRad / 3; });
  if (std::ranges::count_if(seen, [](const SeenTurn& turn) { return turn.turn_rad.norm() > kClearTurnRad; }) < 20) {
    if (recording.raw && !recording.gyro_scale)
      faults.emplace_back("the IMU is tilted too little to show what the gyro's counts are worth; give --gyro-scale");
    return;
  }

  const auto [lag_s, axes, ratio, correlation] = best_agreement(recording, seen, summed, force);
  if (correlation < 0.3) {
    faults.push_back(
        fmt::format("the gyro does not show the turns that the {}; they must be recorded together, on one clock, and "
                    "not be swapped",
                    carrier ? "encoders do" : "accelerometer does"));
    return;
  }
  if (!scale_is_plausible(recording, ratio)) faults.push_back(scale_fault(recording, ratio));
  if (!is_near(ratio, 1.0)) guess.gyro_scale /= ratio;
  if (std::abs(lag_s) > (carrier ? kHarmlessLagS : kHarmlessLagByHandS))
    faults.push_back(clock_fault(recording, lag_s));
  if (!carrier) {
    guess.gyro_axes = axes;
  } else if (axes.determinant() < 0.0) {
    faults.emplace_back("an axis of the gyro is reversed: check its 'rate_signs' and its mount in the rig file");
  } else if (!carrier->planar) {
    guess.body_R_imu = axes;
  }
}

}  // namespace

ImuGuess examine(const ImuRecording& recording) {
  const TimeSeries& accel = recording.accel;
  const TimeSeries& gyro = recording.gyro;
  constexpr std::size_t kFewestSamples = 100;
  if (std::min(accel.size(), gyro.size()) < kFewestSamples) {
    throw UndeterminedError("there are fewer than 100 samples; record the IMU at rest in a dozen attitudes or more");
  }
  if (const double period_s = std::max(accel.period_s(), gyro.period_s()); period_s > 0.25) {
    throw InputError(fmt::format("the samples are {:.3g} s apart; t must be in seconds, at 4 Hz or more", period_s));
  }
  ImuGuess guess;
  Faults faults;
  examine_accelerometer(recording, guess, faults);
  const double overlap_s = std::min(accel.end_s(), gyro.end_s()) - std::max(accel.start_s(), gyro.start_s());
  if (overlap_s > 0.0) {
    examine_gyro(recording, guess, faults);
  } else {
    faults.push_back(clock_fault(recording, gyro.start_s() - accel.start_s()));
  }
  if (!faults.empty()) throw InputError(fmt::format("{}", fmt::join(faults, ". Also, ")));
  return guess;
}

}  // namespace hil::calibration
