#include "calibration/thrusters/thruster_fit.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/geometry/pose2.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::calibration {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::VectorXd;
using estimation::LeastSquares;
using estimation::perpendicular;

constexpr int kHullSize = 12;  // Masses, linear drag, quadratic drag, centre, delay.
constexpr int kFewestWindows = 50;
/// The current in the tank is fitted too, as straight lines between knots.
constexpr int kWindowsPerKnot = 30;
constexpr double kCurrentMS = 0.03;
constexpr double kCurrentStepMS = 0.01;
constexpr double kDisturbedSigmas = 6.0;

/// The hull's block, then each thruster's.
std::vector<VectorXd> blocks_of(const RaftModel& model) {
  std::vector<VectorXd> blocks{VectorXd(kHullSize)};
  blocks[0] << model.hull.mass, model.hull.linear_drag, model.hull.quadratic_drag, model.centre_m, model.delay_s;
  for (const ThrusterModel& thruster : model.thrusters) blocks.push_back(thruster.values());
  return blocks;
}

VectorXd raft_values(const RaftModel& model) {
  std::vector<double> all;
  for (const VectorXd& block : blocks_of(model)) all.insert(all.end(), block.begin(), block.end());
  return VectorXd::Map(all.data(), std::ssize(all));
}

RaftModel hull_part(const double* values) {
  return {.delay_s = values[11],
          .hull = {Vector3d(values), Vector3d(values + 3), Vector3d(values + 6)},
          .centre_m = Vector2d(values + 9)};
}

RaftModel raft_model(const VectorXd& values) {
  RaftModel model = hull_part(values.data());
  for (Eigen::Index first = kHullSize; first < values.size(); first += ThrusterModel::kSize) {
    model.thrusters.push_back(ThrusterModel::from(values.data() + first));
  }
  return model;
}

/// Measured less predicted, at the centre of mass. With (u, v, r) the velocity through the water:
///   mu du/dt = X + mv v r - Du u,   mv dv/dt = Y - mu u r - Dv v,   J dr/dt = N + (mu - mv) u v - Dr r.
Vector3d acceleration_error(const MotionWindow& window, const RaftModel& raft, Vector3d wrench,
                            const Vector2d& current_m_s) {
  const Vector3d& mass = raft.hull.mass;
  const Vector2d lever_m = perpendicular(raft.centre_m);
  wrench.z() -= lever_m.dot(wrench.head<2>());
  Vector3d error = window.acceleration;
  error.head<2>() += window.acceleration.z() * lever_m;
  for (const auto& [weight, velocity, raft_R_world] : window.moments) {
    const Vector2d flow = raft_R_world * current_m_s;
    const double r = velocity.z();
    const Vector2d linear = velocity.head<2>() + r * lever_m - flow;
    const Vector3d coupling(mass.y() * linear.y() * r, -mass.x() * linear.x() * r,
                            (mass.x() - mass.y()) * linear.x() * linear.y());
    wrench += weight * (coupling - raft.hull.wrench_for({linear.x(), linear.y(), r}, Vector3d::Zero()));
    error.head<2>() += weight * r * perpendicular(flow);  // A steady current turns, as the raft sees it.
  }
  return error - wrench.cwiseQuotient(mass);
}

/// The mean of these thrusters' forward gains is held at `gain`. With none, the mass in surge is held.
struct Yardstick {
  std::vector<std::size_t> thrusters;
  double gain = 1.0;
};

struct RaftState {
  RaftModel model;
  std::vector<VectorXd> currents_m_s;
};

RaftModel first_model(const ThrusterRecording& recording) {
  const ThrusterModel usual{1.0, 1.0, recording.dead_band_us[0], recording.dead_band_us[1],
                            std::max(recording.lag_s, 0.05)};
  return {
      std::vector(recording.thrusters.size(), usual), 0.01, {1.2 * recording.mass, recording.mass / 4, recording.mass}};
}

class RaftProblem {
 public:
  RaftProblem(const ThrusterRecording& recording, const WindowGrid& grid, const RaftState& start,
              const Yardstick& yardstick)
      : recording_(recording) {
    const std::vector<VectorXd> values = blocks_of(start.model);
    const std::vector<VectorXd> scales = blocks_of(open_sigmas(recording));
    const std::vector<VectorXd> usual = blocks_of(first_model(recording));
    for (std::size_t i = 0; i < values.size(); ++i) {
      blocks_.push_back(problem_.add_block(values[i], scales[i]));
      add_prior(problem_, blocks_[i], usual[i], 15.0 * scales[i]);
      if (i > 0) thrusts_.emplace_back(recording, i - 1, grid, start.model.thrusters[i - 1]);
    }
    add_currents(start.currents_m_s);
    problem_.hold_parameter(blocks_.front(), 0, yardstick.thrusters.empty());
    if (!yardstick.thrusters.empty()) add_yardstick(yardstick);
  }

  /// The window must outlive this.
  void add_window(const MotionWindow& window, const Vector3d& noise) {
    problem_.add_residual(3, blocks_for(window),
                          [this, &window, noise](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                            residual = error_at(window, values).cwiseQuotient(noise);
                          },
                          {estimation::RobustLoss::Kind::cauchy, 5.0});
  }

  RaftState solve(int iterations) {
    const estimation::LeastSquaresSummary summary =
        problem_.solve({.max_iterations = iterations, .cost_tolerance = 1e-4});
    if (!summary.usable)
      throw UndeterminedError(fmt::format("the raft's motion could not be fitted: {}", summary.message));
    RaftState state{hull_part(problem_.value(blocks_.front()).data())};
    for (std::size_t i = 1; i < blocks_.size(); ++i) {
      ThrusterModel& thruster =
          state.model.thrusters.emplace_back(ThrusterModel::from(problem_.value(blocks_[i]).data()));
      thruster.lag_s = std::abs(thruster.lag_s);
    }
    for (const LeastSquares::Block knot : knots_) state.currents_m_s.push_back(problem_.value(knot));
    return state;
  }

  Vector3d error(const MotionWindow& window) {
    std::vector<Eigen::Map<const VectorXd>> values;
    for (const LeastSquares::Block block : blocks_for(window))
      values.emplace_back(problem_.value(block).data(), problem_.value(block).size());
    return error_at(window, values);
  }

  /// Each moment lies under two windows, and must not count twice.
  [[nodiscard]] VectorXd sigmas() const { return problem_.uncertainty(blocks_, 2.0).sigmas(); }

 private:
  void add_currents(const std::vector<VectorXd>& currents_m_s) {
    for (const VectorXd& current_m_s : currents_m_s) {
      knots_.push_back(problem_.add_block(current_m_s, kCurrentMS));
      add_prior(problem_, knots_.back(), Vector2d::Zero(), Vector2d::Constant(kCurrentMS));
      if (knots_.size() < 2) continue;
      problem_.add_residual(2, {knots_[knots_.size() - 2], knots_.back()},
                            [](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                              residual = (values[1] - values[0]) / kCurrentStepMS;
                            });
    }
  }

  void add_yardstick(const Yardstick& yardstick) {
    std::vector<LeastSquares::Block> blocks;
    blocks.reserve(yardstick.thrusters.size());
    for (const std::size_t thruster : yardstick.thrusters) blocks.push_back(blocks_[1 + thruster]);
    problem_.add_residual(1, blocks,
                          [gain = yardstick.gain](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                            residual[0] = 0.0;
                            for (const auto& thruster : values) residual[0] += (thruster[0] - gain) / 1e-4;
                          });
  }

  [[nodiscard]] std::vector<LeastSquares::Block> blocks_for(const MotionWindow& window) const {
    std::vector<LeastSquares::Block> blocks = blocks_;
    blocks.insert(blocks.end(), {knots_[window.index / kWindowsPerKnot], knots_[window.index / kWindowsPerKnot + 1]});
    return blocks;
  }

  Vector3d error_at(const MotionWindow& window, const LeastSquares::Values& values) {
    const RaftModel raft = hull_part(values[0].data());
    Vector3d wrench = Vector3d::Zero();
    for (std::size_t i = 0; i < thrusts_.size(); ++i) {
      wrench += recording_.thrusters[i].wrench_per_newton *
                thrusts_[i].thrust_n(ThrusterModel::from(values[1 + i].data()), raft.delay_s, window.index);
    }
    const double share = 1.0 * (window.index % kWindowsPerKnot) / kWindowsPerKnot;
    return acceleration_error(window, raft, wrench,
                              (1.0 - share) * Vector2d(values[values.size() - 2]) + share * Vector2d(values.back()));
  }

  const ThrusterRecording& recording_;
  LeastSquares problem_;
  std::vector<LeastSquares::Block> blocks_;
  std::vector<LeastSquares::Block> knots_;
  std::vector<ThrustWindows> thrusts_;
};

/// From the first thrust to the last.
WindowGrid grid_of(const ThrusterRecording& recording) {
  std::vector<double> times_s;
  for (std::size_t i = 0; i < recording.times_s.size(); ++i) {
    const auto thrusts = [i](const ThrusterRecording::Thruster& thruster) {
      return thruster.pulses_us[i] != kNeutralPulseUs;
    };
    if (std::ranges::any_of(recording.thrusters, thrusts)) times_s.push_back(recording.times_s[i]);
  }
  if (times_s.empty()) return {};
  const double span_s = std::min(times_s.back() - times_s.front(), kLongestThrusterFitS);
  return {times_s.front(), static_cast<int>(2.0 * span_s / WindowGrid::kWidthS) - 1};
}

Vector3d noise_of(RaftProblem& problem, const std::vector<MotionWindow>& windows) {
  std::array<std::vector<double>, 3> errors;
  for (const MotionWindow& window : windows) {
    const Vector3d error = problem.error(window);
    for (int axis = 0; axis < 3; ++axis) errors.at(axis).push_back(error[axis]);
  }
  return Vector3d(robust_sigma_of(errors[0]), robust_sigma_of(errors[1]), robust_sigma_of(errors[2])).cwiseMax(1e-4);
}

/// Also scales the model to it. A thruster that is dead or reversed makes no yardstick.
Yardstick choose_yardstick(RaftModel& model, const std::optional<KnownGain>& known) {
  const auto gain_of = [&](std::size_t thruster) { return model.thrusters[thruster].gain; };
  std::vector<std::size_t> order(model.thrusters.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(
      order, [&](std::size_t thruster) { return gain_of(thruster) < 0.1 || (known && known->thruster != thruster); });
  if (order.empty()) return {};
  std::ranges::sort(order, {}, gain_of);
  Yardstick yardstick{{order[order.size() / 2]}, known ? known->gain : 1.0};
  if (order.size() % 2 == 0) yardstick.thrusters.push_back(order[order.size() / 2 - 1]);

  const double scale =
      2.0 * yardstick.gain / (gain_of(yardstick.thrusters.front()) + gain_of(yardstick.thrusters.back()));
  model.hull = {scale * model.hull.mass, scale * model.hull.linear_drag, scale * model.hull.quadratic_drag};
  for (ThrusterModel& thruster : model.thrusters) {
    thruster.gain *= scale;
    thruster.reverse_gain *= scale;
  }
  return yardstick;
}

}  // namespace

RaftModel open_sigmas(const ThrusterRecording& recording) {
  const ThrusterModel thruster{0.05, 0.05, 8.0, 8.0, 0.03};
  const Vector3d& mass = recording.mass;
  return {std::vector(recording.thrusters.size(), thruster),
          0.02,
          {0.15 * mass, 0.15 * mass, 1.5 * mass},
          Vector2d::Constant(0.01)};
}

ThrusterFit fit_thrusters(const ThrusterRecording& recording, const std::optional<KnownGain>& known) {
  const WindowGrid grid = grid_of(recording);
  std::vector<MotionWindow> windows = motion_windows(recording.carriage, grid);
  // At first the dock may hold the raft, or thrust may be left from before the recording.
  std::erase_if(windows, [](const MotionWindow& window) { return window.index < 3; });
  if (windows.size() < kFewestWindows) {
    throw UndeterminedError(
        "there are less than ten seconds in which the thrusters ran and the encoders were read; collect with --rig");
  }

  RaftState state{first_model(recording), std::vector<VectorXd>(grid.windows / kWindowsPerKnot + 2, Vector2d::Zero())};
  Yardstick yardstick;
  Vector3d noise = Vector3d::Constant(INFINITY);
  constexpr int kMostRounds = 10;
  for (int round = 0; round < kMostRounds; ++round) {
    RaftProblem problem(recording, grid, state, yardstick);
    const Vector3d before = std::exchange(noise, noise_of(problem, windows));
    if (round > 2 && (noise.array() > 0.9 * before.array()).all()) break;
    for (const MotionWindow& window : windows) problem.add_window(window, noise);
    state = problem.solve(5);
    yardstick = choose_yardstick(state.model, known);
  }

  RaftProblem problem(recording, grid, state, yardstick);
  for (const MotionWindow& window : windows) problem.add_window(window, noise);
  const RaftState found = problem.solve(10);
  ThrusterFit fit{.found = found.model};
  for (const MotionWindow& window : windows) {
    const Vector3d error = problem.error(window);
    fit.residuals.push_back({grid.middle_s(window.index), window.acceleration, error, error,
                             error.cwiseQuotient(noise).norm() > kDisturbedSigmas});
  }

  const std::vector<Split> all = splits(windows.size(), 0);
  Progress progress("Checking the thrusters", all.size());
  std::vector<VectorXd> estimates;
  for (const Split& split : all) {
    RaftProblem other(recording, grid, found, yardstick);
    for (const std::size_t index : split.kept) other.add_window(windows[index], noise);
    estimates.push_back(raft_values(other.solve(3).model));
    for (const std::size_t index : split.held_out) fit.residuals[index].held_out = other.error(windows[index]);
    progress.advance();
  }
  fit.sigma = raft_model(jackknife_sigmas(problem.sigmas(), estimates));
  // Straight lines between the encoders' samples smooth the motion, as a little more lag would.
  const double smoothing_s2 = std::pow(recording.carriage.period_s(), 2) / 6.0;
  for (std::size_t i = 0; i < fit.sigma.thrusters.size(); ++i) {
    double& sigma_s = fit.sigma.thrusters[i].lag_s;
    sigma_s = std::hypot(sigma_s, smoothing_s2 / std::max(fit.found.thrusters[i].lag_s, 0.01));
  }
  return fit;
}

}  // namespace hil::calibration
