#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

namespace hil::estimation {

/// How much a large residual counts. `scale` is the length of the whitened residual at which it starts to count less.
struct RobustLoss {
  enum class Kind { none, huber, cauchy };

  Kind kind = Kind::none;
  double scale = 3.0;
};

struct LeastSquaresOptions {
  int max_iterations = 100;
  double cost_tolerance = 1e-10;  ///< The relative change in cost at which it has converged.
};

struct LeastSquaresSummary {
  bool converged = false;
  bool usable = false;  ///< False where even the first guess could not be evaluated.
  std::string message;
  int iterations = 0;
  double cost = 0.0;  ///< The sum of the squared residuals, after their losses.
  /// `cost` for each degree of freedom: near 1 where the residuals were whitened with the right noise.
  double variance_factor = 1.0;
};

/// What the data say of some parameters, with all others marginalised out.
struct Uncertainty {
  /// A combination of parameters whose standard deviation exceeds their scales.
  struct OpenDirection {
    Eigen::VectorXd direction;  ///< Of unit length, with each parameter in units of its scale.
    Eigen::Index main_parameter = 0;
  };

  Eigen::MatrixXd covariance;                  ///< Zero for a parameter that is held.
  std::vector<OpenDirection> open_directions;  ///< The worst first.

  [[nodiscard]] Eigen::VectorXd sigmas() const { return covariance.diagonal().cwiseSqrt(); }
};

/// A nonlinear least-squares problem, solved by Ceres. Residuals are plain functions, differentiated numerically, so
/// they can call the same models as the control loop. Write a rotation as a small rotation vector about its first
/// guess.
///
///   LeastSquares problem;
///   const auto line = problem.add_block(Eigen::Vector2d::Zero(), 1.0);
///   for (const auto& [x, y] : points) {
///     problem.add_residual(1, {line}, [=](const LeastSquares::Values& values, LeastSquares::Residual residual) {
///       residual[0] = (values[0][0] * x + values[0][1] - y) / sigma;
///     });
///   }
///   const LeastSquaresSummary summary = problem.solve();
///   const Uncertainty uncertainty = problem.uncertainty({line}, summary.variance_factor);
class LeastSquares {
 public:
  enum class Block : int {};
  /// The blocks that a residual named, in that order.
  using Values = std::span<const Eigen::Map<const Eigen::VectorXd>>;
  using Residual = Eigen::Map<Eigen::VectorXd>;
  /// Writes the residual, in standard deviations. One that is not finite makes the solver take a shorter step.
  using Function = std::function<void(const Values&, Residual)>;

  LeastSquares();
  LeastSquares(LeastSquares&& other) noexcept;
  LeastSquares& operator=(LeastSquares&& other) noexcept;
  ~LeastSquares();

  /// A parameter's scale is the standard deviation at which it would be of no use, such as 0.02 m for where a camera
  /// sits. It sets the step of differentiation, and what counts as left open. It is not a prior.
  Block add_block(const Eigen::VectorXd& guess, const Eigen::VectorXd& scales);
  Block add_block(const Eigen::VectorXd& guess, double scale);
  /// Keeps a block, or one parameter of it, at its value; or lets it go again.
  void hold(Block block, bool held = true);
  void hold_parameter(Block block, int index, bool held = true);

  /// No block may be named twice.
  void add_residual(int size, const std::vector<Block>& blocks, Function function, RobustLoss loss = {});

  /// May be called again, after more has been added or let go.
  LeastSquaresSummary solve(const LeastSquaresOptions& options = {});

  [[nodiscard]] const Eigen::VectorXd& value(Block block) const;
  void set_value(Block block, const Eigen::VectorXd& value);
  /// Of the parameters of `blocks`, one after another, as if each residual's variance were `variance_factor`.
  [[nodiscard]] Uncertainty uncertainty(const std::vector<Block>& blocks, double variance_factor = 1.0) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil::estimation
