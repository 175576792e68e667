#include "estimation/batch/least_squares.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <mutex>

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <ceres/cost_function.h>
#include <ceres/crs_matrix.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <glog/logging.h>

namespace hil::estimation {
namespace batch {

struct BlockData {
  Eigen::VectorXd value;
  Eigen::VectorXd scales;
  std::vector<bool> held;
};

/// Central differences, with a step that suits each parameter's scale. Ceres's own step is relative to the value, which
/// is poor for the many parameters that start at zero.
class NumericCost final : public ceres::CostFunction {
 public:
  NumericCost(int size, std::vector<const BlockData*> blocks, LeastSquares::Function function)
      : blocks_(std::move(blocks)), function_(std::move(function)) {
    set_num_residuals(size);
    for (const BlockData* block : blocks_) {
      mutable_parameter_block_sizes()->push_back(static_cast<int>(block->value.size()));
    }
  }

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    std::vector<Eigen::VectorXd> copies;
    std::vector<Eigen::Map<const Eigen::VectorXd>> values;
    copies.reserve(blocks_.size());
    values.reserve(blocks_.size());
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      copies.emplace_back(Eigen::Map<const Eigen::VectorXd>(parameters[b], blocks_[b]->value.size()));
      values.emplace_back(copies[b].data(), copies[b].size());
    }
    bool finite = evaluate(values, residuals);
    for (std::size_t b = 0; jacobians != nullptr && finite && b < blocks_.size(); ++b) {
      if (jacobians[b] != nullptr) finite = differentiate(values, *blocks_[b], copies[b], jacobians[b]);
    }
    return finite;
  }

 private:
  bool evaluate(const LeastSquares::Values& values, double* residuals) const {
    const LeastSquares::Residual residual(residuals, num_residuals());
    function_(values, residual);
    return residual.allFinite();
  }

  /// `varied` is the block's storage behind `values`.
  bool differentiate(const LeastSquares::Values& values, const BlockData& block, Eigen::VectorXd& varied,
                     double* jacobian) const {
    Eigen::VectorXd ahead(num_residuals());
    Eigen::VectorXd behind(num_residuals());
    for (Eigen::Index i = 0; i < varied.size(); ++i) {
      Eigen::Map<Eigen::VectorXd, 0, Eigen::InnerStride<>> column(jacobian + i, num_residuals(),
                                                                  Eigen::InnerStride<>(varied.size()));
      if (block.held[i]) {
        column.setZero();
        continue;
      }
      const double centre = varied[i];
      const double step = std::max(1e-5 * block.scales[i], 1e-9 * std::abs(centre));
      varied[i] = centre + step;
      const bool ahead_is_finite = evaluate(values, ahead.data());
      varied[i] = centre - step;
      const bool behind_is_finite = evaluate(values, behind.data());
      varied[i] = centre;
      if (!ahead_is_finite || !behind_is_finite) return false;
      column = (ahead - behind) / ((centre + step) - (centre - step));
    }
    return true;
  }

  std::vector<const BlockData*> blocks_;
  LeastSquares::Function function_;
};

}  // namespace batch

namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

ceres::LossFunction* new_loss(RobustLoss loss) {
  if (loss.kind == RobustLoss::Kind::huber) return new ceres::HuberLoss(loss.scale);
  if (loss.kind == RobustLoss::Kind::cauchy) return new ceres::CauchyLoss(loss.scale);
  return nullptr;
}

/// J'J, with each parameter in units of its scale. A faint prior makes it invertible: along a direction that the data
/// leave open, sigma then comes out at about a hundred scales.
SparseMatrix scaled_information(const ceres::CRSMatrix& jacobian, const Eigen::VectorXd& scales, double variance) {
  const Eigen::Map<const SparseMatrix> transposed(jacobian.num_cols, jacobian.num_rows,
                                                  static_cast<Eigen::Index>(jacobian.values.size()),
                                                  jacobian.rows.data(), jacobian.cols.data(), jacobian.values.data());
  SparseMatrix scaled = transposed;
  for (Eigen::Index k = 0; k < scaled.nonZeros(); ++k) {
    scaled.valuePtr()[k] *= scales[scaled.innerIndexPtr()[k]] / std::sqrt(variance);
  }
  const SparseMatrix information = scaled * SparseMatrix(scaled.transpose());
  SparseMatrix prior(information.rows(), information.cols());
  prior.setIdentity();
  for (Eigen::Index i = 0; i < prior.rows(); ++i) prior.valuePtr()[i] = 1e-4 + 1e-14 * information.coeff(i, i);
  return information + prior;
}

std::vector<Uncertainty::OpenDirection> open_directions(const Eigen::MatrixXd& scaled_covariance) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(scaled_covariance);
  std::vector<Uncertainty::OpenDirection> open;
  for (Eigen::Index i = scaled_covariance.rows() - 1; i >= 0 && axes.eigenvalues()[i] > 1.0; --i) {
    Uncertainty::OpenDirection& found = open.emplace_back(axes.eigenvectors().col(i));
    found.direction.cwiseAbs().maxCoeff(&found.main_parameter);
    if (found.direction[found.main_parameter] < 0.0) found.direction = -found.direction;
  }
  return open;
}

}  // namespace

struct LeastSquares::State {
  std::deque<batch::BlockData> blocks;  // Ceres and the costs point into it.
  ceres::Problem problem;

  batch::BlockData& operator[](Block block) { return blocks.at(static_cast<std::size_t>(block)); }

  [[nodiscard]] int free_parameters() const {
    std::ptrdiff_t count = 0;
    for (const batch::BlockData& block : blocks) count += std::count(block.held.begin(), block.held.end(), false);
    return static_cast<int>(count);
  }
};

LeastSquares::LeastSquares() : state_(std::make_unique<State>()) {
  // A failure is in the summary. Ceres would also print it.
  static std::once_flag quietened;
  std::call_once(quietened, [] { FLAGS_minloglevel = google::GLOG_FATAL; });
}
LeastSquares::LeastSquares(LeastSquares&& other) noexcept = default;
LeastSquares& LeastSquares::operator=(LeastSquares&& other) noexcept = default;
LeastSquares::~LeastSquares() = default;

LeastSquares::Block LeastSquares::add_block(const Eigen::VectorXd& guess, const Eigen::VectorXd& scales) {
  if (guess.size() == 0 || scales.size() != guess.size() || scales.minCoeff() <= 0.0) {
    throw std::invalid_argument("a block needs at least one parameter, and a positive scale for each");
  }
  batch::BlockData& block = state_->blocks.emplace_back(guess, scales, std::vector<bool>(guess.size(), false));
  state_->problem.AddParameterBlock(block.value.data(), static_cast<int>(guess.size()));
  return static_cast<Block>(state_->blocks.size() - 1);
}

LeastSquares::Block LeastSquares::add_block(const Eigen::VectorXd& guess, double scale) {
  return add_block(guess, Eigen::VectorXd::Constant(guess.size(), scale));
}

void LeastSquares::hold(Block block, bool held) {
  std::vector<bool>& flags = (*state_)[block].held;
  flags.assign(flags.size(), held);
}

void LeastSquares::hold_parameter(Block block, int index, bool held) { (*state_)[block].held.at(index) = held; }

void LeastSquares::add_residual(int size, const std::vector<Block>& blocks, Function function, RobustLoss loss) {
  std::vector<const batch::BlockData*> named;
  std::vector<double*> values;
  for (const Block block : blocks) {
    if (std::ranges::count(blocks, block) > 1) throw std::invalid_argument("a residual names a block twice");
    named.push_back(&(*state_)[block]);
    values.push_back((*state_)[block].value.data());
  }
  state_->problem.AddResidualBlock(new batch::NumericCost(size, std::move(named), std::move(function)), new_loss(loss),
                                   values);
}

LeastSquaresSummary LeastSquares::solve(const LeastSquaresOptions& options) {
  constexpr int kMostForDenseSolver = 60;
  const int unknowns = state_->free_parameters();
  ceres::Solver::Options settings;
  settings.linear_solver_type =
      state_->problem.NumParameters() <= kMostForDenseSolver ? ceres::DENSE_QR : ceres::SPARSE_NORMAL_CHOLESKY;
  settings.max_num_iterations = options.max_iterations;
  settings.function_tolerance = options.cost_tolerance;
  settings.parameter_tolerance = 1e-12;
  settings.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(settings, &state_->problem, &summary);

  const int freedom = state_->problem.NumResiduals() - unknowns;
  return {.converged = summary.termination_type == ceres::CONVERGENCE,
          .usable = summary.IsSolutionUsable(),
          .message = summary.message,
          .iterations = static_cast<int>(summary.iterations.size()),
          .cost = 2.0 * summary.final_cost,
          .variance_factor = freedom > 0 && summary.IsSolutionUsable() ? 2.0 * summary.final_cost / freedom : 1.0};
}

const Eigen::VectorXd& LeastSquares::value(Block block) const { return (*state_)[block].value; }

void LeastSquares::set_value(Block block, const Eigen::VectorXd& value) {
  Eigen::VectorXd& stored = (*state_)[block].value;
  if (stored.size() != value.size()) throw std::invalid_argument("a block cannot change its size");
  std::copy(value.begin(), value.end(), stored.begin());
}

Uncertainty LeastSquares::uncertainty(const std::vector<Block>& blocks, double variance_factor) const {
  // The wanted blocks come first, so that their covariance is the top left corner.
  std::vector<batch::BlockData*> order;
  Eigen::Index wanted = 0;
  for (const Block block : blocks) wanted += order.emplace_back(&(*state_)[block])->value.size();
  for (std::size_t b = 0; b < state_->blocks.size(); ++b) {
    if (std::ranges::count(blocks, static_cast<Block>(b)) == 0) order.push_back(&state_->blocks[b]);
  }
  ceres::Problem::EvaluateOptions evaluation;
  Eigen::VectorXd scales(state_->problem.NumParameters());
  Eigen::MatrixXd selection = Eigen::MatrixXd::Zero(scales.size(), wanted);
  Eigen::Index column = 0;
  for (batch::BlockData* block : order) {
    evaluation.parameter_blocks.push_back(block->value.data());
    for (Eigen::Index i = 0; i < block->value.size(); ++i, ++column) {
      scales[column] = block->scales[i];
      if (column < wanted && !block->held[i]) selection(column, column) = 1.0;
    }
  }

  ceres::CRSMatrix jacobian;
  const bool evaluated = state_->problem.Evaluate(evaluation, nullptr, nullptr, nullptr, &jacobian);
  if (!evaluated || jacobian.values.empty()) {
    jacobian = {};
    jacobian.num_cols = static_cast<int>(scales.size());
    jacobian.rows = {0};
  }
  // Data without noise would otherwise make rounding errors look like information.
  const double variance = std::max(variance_factor, 1e-6);
  const Eigen::SimplicialLDLT<SparseMatrix> factor(scaled_information(jacobian, scales, variance));
  const Eigen::MatrixXd columns = factor.solve(selection);
  const Eigen::MatrixXd scaled = 0.5 * (columns.topRows(wanted) + columns.topRows(wanted).transpose());
  return {.covariance = scales.head(wanted).asDiagonal() * scaled * scales.head(wanted).asDiagonal(),
          .open_directions = open_directions(scaled)};
}

}  // namespace hil::estimation
