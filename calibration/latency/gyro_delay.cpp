#include <algorithm>

#include "calibration/latency/latency.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "calibration/signals/turn_match.h"
#include "estimation/geometry/angles.h"

namespace hil::calibration {
namespace {

using Eigen::Vector3d;
using Eigen::VectorXd;
using estimation::LeastSquares;

constexpr double kDelaySpanS = 0.4;
constexpr double kLongestGyroDelayS = 2.0;
constexpr std::size_t kFewestTurns = 20;
/// The parameters are a matrix by columns, a bias and the delay.
constexpr int kDelayAt = 12;

/// What the encoders turn by over a span is  matrix (what the gyro sums to, a delay later) + bias.
struct GyroSums {
  TimeSeries summed;

  [[nodiscard]] Vector3d error_rad(const SeenTurn& turn, const double* values) const {
    const Vector3d felt = kDelaySpanS * summed.slope_at(turn.time_s + values[kDelayAt], kDelaySpanS / 2);
    return turn.turn_rad - Eigen::Matrix3d(values) * felt - Vector3d(values + 9);
  }

  [[nodiscard]] std::vector<double> misses_rad(const std::vector<SeenTurn>& turns, const VectorXd& values) const {
    std::vector<double> misses;
    misses.reserve(turns.size());
    for (const SeenTurn& turn : turns) misses.push_back(error_rad(turn, values.data()).norm());
    return misses;
  }

  /// Gives the delay's formal standard deviation.
  double refine(const std::vector<SeenTurn>& turns, VectorXd& values, bool hold_delay = false) const {
    const double noise_rad = std::max(robust_sigma_of(misses_rad(turns, values)), 1e-6);
    LeastSquares problem;
    const LeastSquares::Block block = problem.add_block(values, 0.1);
    problem.hold_parameter(block, kDelayAt, hold_delay);
    for (const SeenTurn& turn : turns) {
      const auto error = [&](const LeastSquares::Values& tried, LeastSquares::Residual residual) {
        residual = error_rad(turn, tried[0].data()) / noise_rad;
      };
      problem.add_residual(3, {block}, error, {estimation::RobustLoss::Kind::cauchy, 4.0});
    }
    problem.solve({.max_iterations = 10, .cost_tolerance = 1e-5});
    values = problem.value(block);
    return problem.uncertainty({block}).sigmas()[kDelayAt];
  }
};

std::vector<SeenTurn> encoder_turns(const EncoderTrack& track, const TimeSeries& gyro, double delay_s) {
  const TimeSeries& turn_rad = track.turn_rad();
  const double longest_gap_s = std::max(0.05, 3.0 * gyro.period_s());
  std::vector<SeenTurn> turns;
  for (const double time_s : turn_rad.times_s()) {
    if (!turns.empty() && time_s - turns.back().time_s < kDelaySpanS) continue;
    if (!track.covers(time_s - kDelaySpanS / 2, time_s + kDelaySpanS / 2)) continue;
    if (!gyro.covers(time_s + delay_s - kDelaySpanS, time_s + delay_s + kDelaySpanS, longest_gap_s)) continue;
    turns.push_back({time_s, kDelaySpanS * turn_rad.slope_at(time_s, kDelaySpanS / 2)});
  }
  return thinned(turns, 2000);
}

}  // namespace

SensorDelay gyro_delay(const EncoderTrack& track, const TimeSeries& gyro) {
  SensorDelay result{
      .role = "imu",
      .sigma_s = INFINITY,
      .remedy = "turn the rig to and fro for half a minute, with the gyro and the encoders recorded on one clock"};
  if (gyro.empty() || track.turn_rad().empty()) return result;
  const GyroSums sums{gyro.scaled(mean_of(gyro.values()), 1.0).integral()};
  VectorXd values = VectorXd::Zero(kDelayAt + 1);
  values[kDelayAt] = match_turns(turns_of(track.turn_rad()), sums.summed, kLongestGyroDelayS).lag_s;
  const std::vector<SeenTurn> turns = encoder_turns(track, gyro, values[kDelayAt]);
  if (turns.size() < kFewestTurns) return result;

  const double turned_rad = rms_of(sums.misses_rad(turns, values));
  sums.refine(turns, values, true);
  double formal_s = 0.0;
  for (int round = 0; round < 3; ++round) formal_s = sums.refine(turns, values);
  const auto [sigmas_s, held_out_rad] =
      cross_checked(turns, 0, VectorXd::Constant(1, formal_s), [&](const auto& kept, const auto& held_out) {
        VectorXd other = values;
        sums.refine(kept, other);
        return Refit{other.tail(1), sums.misses_rad(held_out, other)};
      });
  const std::vector<double> misses_rad = sums.misses_rad(turns, values);
  result.delay_s = values[kDelayAt];
  result.error = {"imu_rms_rad", "The gyro's turn in 0.4 s, RMS", rms_of(misses_rad), rms_of(held_out_rad)};
  if (robust_sigma_of(misses_rad) < 0.2 * turned_rad) result.sigma_s = sigmas_s[0];

  VectorXd as_stamped = values;
  as_stamped[kDelayAt] = 0.0;
  const std::vector<double> before_rad = sums.misses_rad(turns, as_stamped);
  result.residuals = {.y_label = "Error in a turn (deg)",
                      .lines = {{.label = "As stamped", .colour = Colour::orange},
                                {.label = "With the delay", .colour = Colour::blue}}};
  for (std::size_t i = 0; i < turns.size(); ++i) {
    result.residuals.lines[0].series.add(turns[i].time_s, estimation::degrees(before_rad[i]));
    result.residuals.lines[1].series.add(turns[i].time_s, estimation::degrees(misses_rad[i]));
  }
  return result;
}

}  // namespace hil::calibration
