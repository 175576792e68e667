#include "calibration/hand_eye/pair_fit.h"

#include <algorithm>
#include <limits>
#include <numbers>

#include "calibration/robust.h"
#include "estimation/batch/least_squares.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::calibration {
namespace {

using estimation::LeastSquares;

class PairProblem {
 public:
  PairProblem(const std::vector<MovingPair>& pairs, const PairModel& start, const PoseStep& noise,
              const PairFitOptions& options, estimation::RobustLoss loss)
      : start_(start),
        mount_(problem_.add_block(PoseStep::Zero(), pose_step(0.1, 0.2))),
        target_(problem_.add_block(PoseStep::Zero(), pose_step(1.0, 1.0))),
        shift_(problem_.add_block(Eigen::VectorXd::Constant(1, start.shift_s), 0.1)) {
    problem_.hold(shift_, !options.find_shift);
    for (const MovingPair& pair : pairs) {
      problem_.add_residual(
          6, {mount_, target_, shift_},
          [this, &pair, noise](const LeastSquares::Values& values, LeastSquares::Residual residual) {
            residual = model_at(values[0], values[1], values[2][0]).error(pair).cwiseQuotient(noise);
          },
          loss);
    }
    for (const Eigen::Vector3d& axis : options.open_axes) {
      problem_.add_residual(
          1, {mount_}, [this, axis, noise](const LeastSquares::Values& values, LeastSquares::Residual residual) {
            residual[0] = 100.0 * axis.dot(start_.hand_T_camera.translation() + values[0].head<3>()) / noise[0];
          });
    }
  }
  PairProblem(const PairProblem&) = delete;
  PairProblem& operator=(const PairProblem&) = delete;
  ~PairProblem() = default;

  estimation::LeastSquaresSummary solve(const estimation::LeastSquaresOptions& options) {
    return problem_.solve(options);
  }
  [[nodiscard]] PairModel model() const {
    return model_at(problem_.value(mount_), problem_.value(target_), problem_.value(shift_)[0]);
  }
  [[nodiscard]] Eigen::VectorXd sigmas(double variance_factor) const {
    return problem_.uncertainty({mount_, shift_}, variance_factor).sigmas();
  }

 private:
  [[nodiscard]] PairModel model_at(const PoseStep& mount, const PoseStep& target, double shift_s) const {
    return {nudged(start_.hand_T_camera, mount), nudged(start_.base_T_target, target), shift_s};
  }

  PairModel start_;
  LeastSquares problem_;
  LeastSquares::Block mount_;
  LeastSquares::Block target_;
  LeastSquares::Block shift_;
};

/// The rotations of a cube. No attitude is more than 63 degrees from one of them.
std::vector<Eigen::Matrix3d> cube_rotations() {
  constexpr double kQuarter = std::numbers::pi / 2.0;
  std::vector<Eigen::Matrix3d> rotations;
  for (int face = 0; face < 6; ++face) {
    const Eigen::Vector3d tip =
        face < 4 ? Eigen::Vector3d(face * kQuarter, 0.0, 0.0) : Eigen::Vector3d(0.0, (2 * face - 9) * kQuarter, 0.0);
    for (int spin = 0; spin < 4; ++spin) {
      rotations.emplace_back(estimation::rotation_by(tip) * estimation::rotation_by({0.0, 0.0, spin * kQuarter}));
    }
  }
  return rotations;
}

/// Up to `most` pairs, each as far as can be from those before it, so that a long rest cannot crowd out the motion.
std::vector<MovingPair> spread_pairs(const std::vector<MovingPair>& pairs, std::size_t most) {
  std::vector<MovingPair> chosen;
  std::vector<double> distances(pairs.size(), std::numeric_limits<double>::infinity());
  while (chosen.size() < std::min(most, pairs.size())) {
    const MovingPair& next = chosen.emplace_back(pairs[std::ranges::max_element(distances) - distances.begin()]);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      distances[i] = std::min(distances[i], step_between(next.base_T_hand.pose, pairs[i].base_T_hand.pose).norm());
    }
  }
  return chosen;
}

}  // namespace

[[gnu::flatten]] PoseStep PairModel::error(const MovingPair& pair) const {
  return step_between(base_T_target,
                      pair.base_T_hand.after(shift_s) * hand_T_camera * pair.target_T_camera.after(-shift_s).inverse());
}

void PairErrors::add(const PairModel& model, const std::vector<MovingPair>& pairs) {
  for (const MovingPair& pair : pairs) {
    const PoseStep error = model.error(pair);
    shifts_m.push_back(error.head<3>().norm());
    turns_rad.push_back(error.tail<3>().norm());
  }
}

PairErrors errors_of(const PairModel& model, const std::vector<MovingPair>& pairs) {
  PairErrors errors;
  errors.add(model, pairs);
  return errors;
}

PairModel guess_pair_model(const std::vector<MovingPair>& pairs) {
  const std::vector<MovingPair> sample = spread_pairs(pairs, 16);
  const PoseStep noise = pose_step(0.01, 0.01);
  PairModel best;
  double least = std::numeric_limits<double>::infinity();
  std::size_t tried = 0;
  for (const Eigen::Matrix3d& rotation : cube_rotations()) {
    // Each start puts the target where another pair says, since any one of them may be wrong.
    const MovingPair& pair = sample[tried++ % sample.size()];
    PairModel start{.hand_T_camera = Eigen::Isometry3d(rotation)};
    start.base_T_target = pair.base_T_hand.pose * start.hand_T_camera * pair.target_T_camera.pose.inverse();
    PairProblem problem(sample, start, noise, {}, {estimation::RobustLoss::Kind::cauchy, 3.0});
    const estimation::LeastSquaresSummary summary = problem.solve({.max_iterations = 25, .cost_tolerance = 1e-3});
    if (summary.usable && summary.cost < least) std::tie(least, best) = std::pair(summary.cost, problem.model());
  }
  return best;
}

Eigen::VectorXd fit_pairs(const std::vector<MovingPair>& pairs, const PairFitOptions& options, PairModel& model) {
  // A few pairs can be fitted exactly in position or in attitude. Bounds on the ratio keep that from taking all weight.
  const PairErrors errors = errors_of(model, pairs);
  const double turn_rad = rms_of(errors.turns_rad);
  const double shift_m = rms_of(errors.shifts_m);
  const PoseStep noise =
      pose_step(std::max({shift_m, 0.02 * turn_rad, 1e-6}), std::max({turn_rad, 0.05 * shift_m, 1e-6})) /
      std::numbers::sqrt3;
  PairProblem problem(pairs, model, noise, options, {estimation::RobustLoss::Kind::huber, 4.0});
  const estimation::LeastSquaresSummary summary = problem.solve({.max_iterations = 30, .cost_tolerance = 1e-7});
  model = problem.model();
  return problem.sigmas(summary.variance_factor);
}

}  // namespace hil::calibration
