#include "calibration/thrusters/windows.h"

#include <algorithm>
#include <numbers>

#include "calibration/signals/encoder_track.h"
#include "estimation/geometry/pose2.h"

namespace hil::calibration {
namespace {

using Eigen::Vector3d;

constexpr double kCellS = WindowGrid::kCellS;
constexpr int kCellsPerWindow = WindowGrid::kCellsPerWindow;
constexpr double kFullTurn = 2.0 * std::numbers::pi;

/// At a share of the window's width. Its mean is 1.
double hann(double share) { return share > 0.0 && share < 1.0 ? 1.0 - std::cos(kFullTurn * share) : 0.0; }

MotionWindow::Moment moment_at(const TimeSeries& carriage, double time_s, double reach_s) {
  MotionWindow::Moment moment{.velocity = carriage.slope_at(time_s, reach_s),
                              .raft_R_world = estimation::Pose2{.yaw = -carriage.at(time_s).z()}.rotation()};
  moment.velocity.head<2>() = moment.raft_R_world * moment.velocity.head<2>();
  return moment;
}

}  // namespace

// mean of (hann dv/dt) = - mean of (d hann/dt v)
std::vector<MotionWindow> motion_windows(const TimeSeries& carriage, const WindowGrid& grid) {
  constexpr double kWidthS = WindowGrid::kWidthS;
  std::vector<MotionWindow> windows;
  for (int index = 0; index < grid.windows; ++index) {
    const double from_s = grid.middle_s(index) - kWidthS / 2;
    if (!carriage.covers(from_s, from_s + kWidthS, EncoderTrack::kLongestGapS)) continue;
    MotionWindow& window = windows.emplace_back(MotionWindow{.index = index, .acceleration = Vector3d::Zero()});
    for (int cell = 0; cell < kCellsPerWindow; ++cell) {
      const double share = (cell + 0.5) / kCellsPerWindow;
      const double slope = kFullTurn / kWidthS * std::sin(kFullTurn * share);
      window.acceleration -=
          slope / kCellsPerWindow * moment_at(carriage, from_s + share * kWidthS, kCellS / 2).velocity;
    }
    const double step = 1.0 / static_cast<double>(window.moments.size() + 1);
    double share = step;
    for (MotionWindow::Moment& moment : window.moments) {
      moment = moment_at(carriage, from_s + share * kWidthS, 0.02);
      moment.weight = step * hann(share);
      share += step;
    }
  }
  return windows;
}

ThrustWindows::ThrustWindows(const ThrusterRecording& recording, std::size_t thruster, const WindowGrid& grid,
                             const ThrusterModel& settled)
    : recording_(&recording), thruster_(thruster), grid_(grid), settled_(settled) {}

double ThrustWindows::thrust_n(const ThrusterModel& model, double delay_s, int window) {
  constexpr std::size_t kMostKnown = 64;
  const std::array key{model.gain, model.reverse_gain, model.lower_edge_us, model.upper_edge_us, model.lag_s, delay_s};
  if (const auto found = known_.find(key); found != known_.end()) return found->second[window];
  if (known_.size() == kMostKnown) known_.clear();
  return (known_[key] = window_thrusts_n(model, delay_s))[window];
}

double ThrustWindows::steady_thrust_n(const ThrusterModel& model, double pulse_us) const {
  if (pulse_us == kNeutralPulseUs || (pulse_us > settled_.lower_edge_us && pulse_us < settled_.upper_edge_us))
    return 0.0;
  const bool forward = pulse_us > kNeutralPulseUs;
  const double outward = forward ? 1.0 : -1.0;
  const double edge_us = recording_->dead_band_us.at(forward ? 1 : 0);
  const double beyond_us = outward * (pulse_us - (forward ? model.upper_edge_us : model.lower_edge_us));
  const double thrust_n = recording_->curve_n(edge_us + outward * std::abs(beyond_us));
  // Short of its edge, a branch goes on as it came.
  return (forward ? model.gain : model.reverse_gain) *
         (beyond_us >= 0.0 ? thrust_n : 2.0 * recording_->curve_n(edge_us) - thrust_n);
}

std::vector<double> ThrustWindows::cell_thrusts_n(const ThrusterModel& model) const {
  const std::vector<double>& times_s = recording_->times_s;
  std::vector<double> cells(grid_.cells(), 0.0);
  const auto in_cells = [&](double time_s) {
    return std::clamp((time_s - grid_.start_s) / kCellS, 0.0, 1.0 * grid_.cells());
  };
  for (std::size_t i = 0; i + 1 < times_s.size(); ++i) {
    const double from = in_cells(times_s[i]);
    const double to = in_cells(times_s[i + 1]);
    const double steady_n = to > from ? steady_thrust_n(model, recording_->thrusters[thruster_].pulses_us[i]) : 0.0;
    for (auto cell = static_cast<int>(from); cell < to; ++cell) {
      cells[cell] += steady_n * (std::min(to, cell + 1.0) - std::max(from, 1.0 * cell));
    }
  }
  // Over a cell, the way left to go shrinks to `left` of itself, and on average is `mean_left` of it.
  const double lags = kCellS / std::max(std::abs(model.lag_s), 1e-6);
  const double left = std::exp(-lags);
  const double mean_left = (1.0 - left) / lags;
  double thrust_n = 0.0;
  for (double& cell : cells) {
    const double to_go_n = std::abs(cell - thrust_n) > 1e-30 ? cell - thrust_n : 0.0;  // Denormals are slow.
    thrust_n = cell - left * to_go_n;
    cell -= mean_left * to_go_n;
  }
  return cells;
}

std::vector<double> ThrustWindows::window_thrusts_n(const ThrusterModel& model, double delay_s) const {
  const std::vector<double> cells = cell_thrusts_n(model);
  const double delay = std::clamp(delay_s, -2.0, 2.0) / kCellS;
  const auto whole = static_cast<int>(std::ceil(delay));
  std::array<double, kCellsPerWindow + 1> weights{};
  for (int i = 0; i <= kCellsPerWindow; ++i)
    weights[i] = hann((i + 0.5 + delay - whole) / kCellsPerWindow) / kCellsPerWindow;

  std::vector<double> thrusts_n(grid_.windows, 0.0);
  for (int window = 0; window < grid_.windows; ++window) {
    const int first = window * kCellsPerWindow / 2 - whole;
    const int end = std::min(kCellsPerWindow + 1, grid_.cells() - first);
    double sum_n = 0.0;
    for (int i = std::max(0, -first); i < end; ++i) sum_n += weights[i] * cells[first + i];
    thrusts_n[window] = sum_n;
  }
  return thrusts_n;
}

}  // namespace hil::calibration
