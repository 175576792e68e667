#include "calibration/imu/imu_fit.h"

#include <algorithm>
#include <array>

#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/base/error.h"

namespace hil::calibration {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector2d;
using Eigen::Vector3d;
using Eigen::VectorXd;
using estimation::LeastSquares;
using Carrier = ImuObservations::Carrier;

constexpr int kTriadSize = 12;  // The bias, then the matrix by columns.
constexpr std::array kBelowDiagonal{4, 5, 8};
constexpr estimation::RobustLoss kImuLoss{estimation::RobustLoss::Kind::cauchy, 6.0};

Triad as_triad(const double* values) { return {Vector3d(values), Matrix3d(values + 3)}; }

VectorXd as_values(const Triad& triad) {
  VectorXd values(kTriadSize);
  values << triad.bias, triad.matrix.reshaped();
  return values;
}

VectorXd triad_sigmas(double bias, double entry) {
  return as_values({Vector3d::Constant(bias), Matrix3d::Constant(entry)});
}

/// Two axes across a direction.
Eigen::Matrix<double, 3, 2> axes_across(const Vector3d& direction) {
  Eigen::Matrix<double, 3, 2> axes;
  axes.col(0) = direction.unitOrthogonal();
  axes.col(1) = direction.normalized().cross(axes.col(0));
  return axes;
}

/// accel(reading) - imu_R_body body_R_world (a + g up)
Vector3d carried_force_error(const StillPose& pose, const ImuParameters& imu, double gravity_m_s2) {
  const Vector3d up = Vector3d(imu.slant_rad.x(), imu.slant_rad.y(), 1.0).normalized();
  return imu.accel(pose.force) -
         imu.body_R_imu.transpose() * (pose.body_R_world * (pose.acceleration_m_s2 + gravity_m_s2 * up));
}

Vector3d carried_turn_error(const GyroMove& move, const ImuParameters& imu) {
  const Matrix3d expected = imu.body_R_imu.transpose() * move.before_R_after * imu.body_R_imu;
  return estimation::rotation_vector(expected.transpose() * move.turn(imu.gyro));
}

/// The gyro must carry `up_before` into `up_after`.
Vector3d carried_up_error(const GyroMove& move, const Triad& gyro, const Vector3d& up_before,
                          const Vector3d& up_after) {
  return move.turn(gyro).transpose() * up_before - up_after;
}

Vector3d turn_error(const GyroMove& move, const ImuObservations& seen, const ImuParameters& imu) {
  if (seen.carrier != Carrier::none) return carried_turn_error(move, imu);
  return carried_up_error(move, imu.gyro, imu.accel(seen.poses[move.from].force).normalized(),
                          imu.accel(seen.poses[move.to].force).normalized());
}

ImuErrors errors_of(const ImuObservations& seen, const ImuParameters& imu) {
  ImuErrors errors;
  for (const StillPose& pose : seen.poses)
    errors.gravity_m_s2.push_back(imu.accel(pose.force).norm() - seen.gravity_m_s2);
  for (const GyroMove& move : seen.moves) errors.turn_rad.push_back(turn_error(move, seen, imu).norm());
  return errors;
}

/// Variance beyond the white noise: what the model leaves out, and the carrier's own errors. It starts generous.
struct Excess {
  double force = 0.1;
  double turn = 1e-2;
};

double excess_of(const std::vector<double>& errors, const std::vector<double>& white, double parameters) {
  const auto count = static_cast<double>(errors.size());
  if (count < 1.0) return 0.0;
  const double variance = std::pow(robust_sigma_of(errors), 2) * count / std::max(count - parameters, count / 4);
  return std::max(0.0, variance - median_of(white));
}

Excess measure_excess(const ImuObservations& seen, const ImuParameters& imu) {
  const bool carried = seen.carrier != Carrier::none;
  const double gravity_m_s2 = seen.gravity_m_s2;
  std::vector<double> errors;
  std::vector<double> white;
  for (const StillPose& pose : seen.poses) {
    white.push_back(pose.force_variance);
    const Vector3d error = carried_force_error(pose, imu, gravity_m_s2);
    if (carried) errors.insert(errors.end(), error.begin(), error.end());
    if (!carried) errors.push_back(imu.accel(pose.force).norm() - gravity_m_s2);
  }
  const bool planar = seen.carrier == Carrier::planar;
  Excess excess{.force = excess_of(errors, white, planar ? 3 : carried ? 14 : 9)};
  const double up_variance = carried ? 0.0 : (median_of(white) + excess.force) / (gravity_m_s2 * gravity_m_s2);

  errors.clear();
  white.clear();
  for (const GyroMove& move : seen.moves) {
    white.push_back(move.variance_rad2 + 2.0 * up_variance);
    const Vector3d error = turn_error(move, seen, imu);
    // A planar carrier's error is all about its one axis.
    if (planar) errors.push_back(error.z());
    if (carried && !planar) errors.insert(errors.end(), error.begin(), error.end());
    if (carried) continue;
    const Vector2d across = axes_across(imu.accel(seen.poses[move.to].force)).transpose() * error;
    errors.insert(errors.end(), across.begin(), across.end());
  }
  excess.turn = excess_of(errors, white, planar ? 2 : 12);
  return excess;
}

class ImuProblem {
 public:
  /// The poses `left_out` rise, and take their moves with them.
  ImuProblem(const ImuObservations& seen, const ImuGuess& guess, const ImuParameters& start, const Excess& excess,
             const std::vector<std::size_t>& left_out = {})
      : seen_(seen),
        excess_(excess),
        first_mount_(start.body_R_imu),
        accel_(problem_.add_block(as_values(start.accel), triad_sigmas(kOpenAccelBiasMS2, kOpenMatrixEntry))),
        gyro_(problem_.add_block(as_values(start.gyro), triad_sigmas(kOpenGyroBiasRadS, kOpenMatrixEntry))),
        mount_(problem_.add_block(Vector3d::Zero(), kOpenMatrixEntry)),
        slant_(problem_.add_block(start.slant_rad, kOpenMatrixEntry)) {
    add_priors(guess);
    hold_what_is_fixed(seen.carrier == Carrier::planar);
    const auto kept = [&](std::size_t pose) { return !std::ranges::binary_search(left_out, pose); };
    for (std::size_t i = 0; i < seen.poses.size(); ++i) {
      if (seen.carrier == Carrier::none) add_up(seen.poses[i], start);
      if (kept(i)) add_pose(i);
    }
    for (const GyroMove& move : seen.moves) {
      if (kept(move.from) && kept(move.to)) add_move(move);
    }
  }

  ImuParameters solve() {
    const estimation::LeastSquaresSummary summary = problem_.solve({.max_iterations = 50, .cost_tolerance = 1e-7});
    if (!summary.usable) throw UndeterminedError("the IMU's readings could not be fitted: " + summary.message);
    return {as_triad(problem_.value(accel_).data()), as_triad(problem_.value(gyro_).data()),
            first_mount_ * estimation::rotation_by(problem_.value(mount_)), problem_.value(slant_)};
  }

  /// What a planar carrier cannot show was held at its nominal value. It is as uncertain as its prior says.
  void add_uncertainty(ImuFit& fit) {
    hold_what_is_fixed(false);
    const estimation::Uncertainty uncertainty = problem_.uncertainty({accel_, gyro_, mount_});
    const VectorXd sigmas = uncertainty.sigmas();
    fit.accel_sigma = as_triad(sigmas.data());
    fit.gyro_sigma = as_triad(sigmas.data() + kTriadSize);
    fit.mount_covariance = uncertainty.covariance.bottomRightCorner<3, 3>();
  }

 private:
  /// Gravity's direction in a pose that no carrier measured, as a step across its first guess.
  struct Up {
    LeastSquares::Block block;
    Vector3d guess;
    Eigen::Matrix<double, 3, 2> across;

    [[nodiscard]] Vector3d at(const double* step) const { return (guess + across * Vector2d(step)).normalized(); }
  };

  void add_priors(const ImuGuess& guess) {
    const double entry = seen_.carrier == Carrier::planar ? 0.01 : 0.2;
    VectorXd gyro_sigmas = triad_sigmas(0.2, entry);
    gyro_sigmas.tail<3>().setConstant(0.2);
    add_prior(problem_, accel_, as_values({}), triad_sigmas(3.0, entry));
    add_prior(problem_, gyro_, as_values({.matrix = guess.gyro_axes}), gyro_sigmas);
    add_prior(problem_, mount_, Vector3d::Zero(), Vector3d::Constant(0.5));
    add_prior(problem_, slant_, Vector2d::Zero(), Vector2d::Constant(0.02));
  }

  void hold_what_is_fixed(bool all_but_vertical) {
    for (int i = 3; i < kTriadSize; ++i) {
      problem_.hold_parameter(accel_, i, all_but_vertical || std::ranges::count(kBelowDiagonal, i) > 0);
      problem_.hold_parameter(gyro_, i, all_but_vertical && i < 9);
    }
    problem_.hold(mount_, seen_.carrier != Carrier::spatial);
    problem_.hold(slant_, seen_.carrier != Carrier::spatial);
  }

  void add_up(const StillPose& pose, const ImuParameters& start) {
    const Vector3d guess = start.accel(pose.force).normalized();
    ups_.push_back({problem_.add_block(Vector2d::Zero(), kOpenMatrixEntry), guess, axes_across(guess)});
  }

  void add_pose(std::size_t index) {
    const StillPose& pose = seen_.poses[index];
    const double sigma = std::sqrt(pose.force_variance + excess_.force);
    const double gravity_m_s2 = seen_.gravity_m_s2;
    if (seen_.carrier != Carrier::none) {
      const auto force = [=, this](const LeastSquares::Values& values, LeastSquares::Residual residual) {
        const ImuParameters imu{.accel = as_triad(values[0].data()),
                                .body_R_imu = first_mount_ * estimation::rotation_by(values[1]),
                                .slant_rad = values[2]};
        residual = carried_force_error(pose, imu, gravity_m_s2) / sigma;
      };
      problem_.add_residual(3, {accel_, mount_, slant_}, force, kImuLoss);
      return;
    }
    const auto force = [=, up = ups_[index]](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      residual = (as_triad(values[0].data())(pose.force) - gravity_m_s2 * up.at(values[1].data())) / sigma;
    };
    problem_.add_residual(3, {accel_, ups_[index].block}, force, kImuLoss);
    const double rate_sigma = std::sqrt(pose.rate_variance + seen_.rate_wander_variance);
    const auto rate = [=](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      residual = (pose.rate - values[0].head<3>()) / rate_sigma;
    };
    problem_.add_residual(3, {gyro_}, rate, kImuLoss);
  }

  void add_move(const GyroMove& move) {
    const double sigma = std::sqrt(move.variance_rad2 + excess_.turn);
    if (seen_.carrier != Carrier::none) {
      const auto turn = [&move, sigma, this](const LeastSquares::Values& values, LeastSquares::Residual residual) {
        const ImuParameters imu{.gyro = as_triad(values[0].data()),
                                .body_R_imu = first_mount_ * estimation::rotation_by(values[1])};
        residual = carried_turn_error(move, imu) / sigma;
      };
      problem_.add_residual(3, {gyro_, mount_}, turn, kImuLoss);
      return;
    }
    const auto turn = [&move, sigma, before = ups_[move.from], after = ups_[move.to]](
                          const LeastSquares::Values& values, LeastSquares::Residual residual) {
      residual =
          carried_up_error(move, as_triad(values[0].data()), before.at(values[1].data()), after.at(values[2].data())) /
          sigma;
    };
    problem_.add_residual(3, {gyro_, ups_[move.from].block, ups_[move.to].block}, turn, kImuLoss);
  }

  const ImuObservations& seen_;
  Excess excess_;
  Matrix3d first_mount_;
  LeastSquares problem_;
  LeastSquares::Block accel_;
  LeastSquares::Block gyro_;
  LeastSquares::Block mount_;
  LeastSquares::Block slant_;
  std::vector<Up> ups_;
};

ImuErrors held_out_errors(const ImuObservations& seen, const ImuGuess& guess, const ImuParameters& start,
                          const Excess& excess) {
  const std::vector<Split> all = splits(seen.poses.size(), seen.carrier == Carrier::none ? 11 : 7);
  if (all.empty()) return {};
  ImuErrors held_out = errors_of(seen, start);
  for (const Split& split : all) {
    const ImuErrors errors = errors_of(seen, ImuProblem(seen, guess, start, excess, split.held_out).solve());
    for (const std::size_t i : split.held_out) held_out.gravity_m_s2[i] = errors.gravity_m_s2[i];
    for (std::size_t i = 0; i < seen.moves.size(); ++i) {
      if (std::ranges::binary_search(split.held_out, seen.moves[i].to)) held_out.turn_rad[i] = errors.turn_rad[i];
    }
  }
  return held_out;
}

}  // namespace

ImuFit fit_imu(const ImuObservations& seen, const ImuGuess& guess) {
  ImuFit fit{.found = {.gyro = {.matrix = guess.gyro_axes}, .body_R_imu = guess.body_R_imu}};
  Excess excess;
  for (int round = 0; round < 3; ++round) {
    fit.found = ImuProblem(seen, guess, fit.found, excess).solve();
    excess = measure_excess(seen, fit.found);
  }
  ImuProblem problem(seen, guess, fit.found, excess);
  fit.found = problem.solve();
  problem.add_uncertainty(fit);
  fit.fitted = errors_of(seen, fit.found);
  fit.held_out = held_out_errors(seen, guess, fit.found, excess);
  return fit;
}

}  // namespace hil::calibration
