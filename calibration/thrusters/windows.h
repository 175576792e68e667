#pragma once

#include <array>
#include <map>
#include <vector>

#include "calibration/thrusters/thruster_recording.h"

// Thrust and motion, as means under Hann windows that overlap by half. A mean acceleration then follows from the
// velocities by parts, so the encoders are differentiated only once, and no error adds up as it would in a simulation.

namespace hil::calibration {

/// The times of the windows.
struct WindowGrid {
  static constexpr double kCellS = 0.005;
  static constexpr int kCellsPerWindow = 80;
  static constexpr double kWidthS = kCellS * kCellsPerWindow;

  double start_s = 0.0;
  int windows = 0;

  [[nodiscard]] int cells() const { return (windows + 1) * kCellsPerWindow / 2; }
  [[nodiscard]] double middle_s(int window) const { return start_s + (window + 1) * kWidthS / 2; }
};

/// How the raft moved in one window, along its own axes.
struct MotionWindow {
  /// A point of a rule for the mean of anything smooth.
  struct Moment {
    double weight = 0.0;
    Eigen::Vector3d velocity;
    Eigen::Matrix2d raft_R_world;
  };

  int index = 0;
  Eigen::Vector3d acceleration;  ///< The rate of change of the velocity's three components.
  std::array<Moment, 7> moments;
};

/// Those windows that the encoders cover.
std::vector<MotionWindow> motion_windows(const TimeSeries& carriage, const WindowGrid& grid);

/// What is fitted of one thruster.
struct ThrusterModel {
  static constexpr int kSize = 5;

  double gain = 1.0;
  double reverse_gain = 1.0;
  double lower_edge_us = 0.0;
  double upper_edge_us = 0.0;
  double lag_s = 0.0;

  [[nodiscard]] static ThrusterModel from(const double* values) {
    return {values[0], values[1], values[2], values[3], values[4]};
  }
  [[nodiscard]] Eigen::VectorXd values() const {
    return Eigen::Matrix<double, kSize, 1>(gain, reverse_gain, lower_edge_us, upper_edge_us, lag_s);
  }
};

/// One thruster's mean thrust in each window.
class ThrustWindows {
 public:
  /// The curve jumps at the edges of the dead band, and a solver needs it smooth. So which pulses give no thrust is
  /// settled here, by `settled`, and the edges of a later model only move the branches along.
  ThrustWindows(const ThrusterRecording& recording, std::size_t thruster, const WindowGrid& grid,
                const ThrusterModel& settled);

  /// A solver asks for the same few models in every window, so all windows are worked out at once and kept.
  double thrust_n(const ThrusterModel& model, double delay_s, int window);

 private:
  [[nodiscard]] double steady_thrust_n(const ThrusterModel& model, double pulse_us) const;
  [[nodiscard]] std::vector<double> cell_thrusts_n(const ThrusterModel& model) const;
  [[nodiscard]] std::vector<double> window_thrusts_n(const ThrusterModel& model, double delay_s) const;

  const ThrusterRecording* recording_;
  std::size_t thruster_;
  WindowGrid grid_;
  ThrusterModel settled_;
  std::map<std::array<double, ThrusterModel::kSize + 1>, std::vector<double>> known_;
};

}  // namespace hil::calibration
