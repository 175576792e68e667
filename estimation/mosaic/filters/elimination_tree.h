#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimation/mosaic/filters/ordering.h"

namespace hil::estimation::mosaic {

struct Term {
  int variable = 0;
  Eigen::Matrix4d jacobian;
};

/// value + sum of jacobian * x[variable]. No variable comes twice.
struct Affine {
  Eigen::Vector4d value = Eigen::Vector4d::Zero();
  std::vector<Term> terms;

  /// Adds the terms of `other`, each multiplied by `factor`.
  void chain(const Eigen::Matrix4d& factor, const Affine& other);
};

struct Gaussian {
  Eigen::Vector4d mean = Eigen::Vector4d::Zero();
  Eigen::Matrix4d covariance = Eigen::Matrix4d::Zero();
};

/// Linear least squares over variables of four rows, kept factored while residuals come and change.
///
/// Each variable is held as a Gaussian given some that were eliminated after it, its separator. The first of those is
/// its parent, and the others are further ancestors. So a residual changes only the paths from its variables to the
/// root, and only those are ordered and eliminated again: the idea of Kaess and others, "iSAM2".
/// The residuals must join all variables, and determine them.
class EliminationTree {
 public:
  /// The last `kept_on_top` variables stay next to the root, where residuals are cheapest to add.
  explicit EliminationTree(int kept_on_top) : kept_on_top_(kept_on_top) {}

  void add_variable();
  /// Residuals are whitened, and numbered from 0 as they come.
  void add_residual(Affine residual);
  /// The new one must have the same variables.
  void replace_residual(int index, Affine residual);
  [[nodiscard]] std::span<const int> residuals_of(int variable) const { return nodes_[variable].residuals; }
  /// Takes up the changes. All that follows needs this first.
  void update();

  /// Exact, at the cost of a walk from the function's variables to the root.
  [[nodiscard]] Gaussian evaluate(const Affine& function) const;
  /// Says that `variable` is being asked about. Once long walks have cost as much as it takes, shortens its path.
  void favour(int variable);

  /// Brings `solution` up to date from the root down, as far as it changes by more than `tolerance`.
  /// Returns the variables that moved.
  std::vector<int> propagate(const Eigen::Vector4d& tolerance);
  [[nodiscard]] const Eigen::Vector4d& solution(int variable) const { return nodes_[variable].solution; }
  /// For a variable whose origin has been moved to its solution. Its residuals must then be replaced.
  void zero_solution(int variable) { nodes_[variable].solution.setZero(); }

  /// The exact means of all variables, and the covariances of those that share a residual, in one pass.
  class Marginals {
   public:
    explicit Marginals(const EliminationTree& tree);
    /// For a function whose variables all share a residual.
    [[nodiscard]] Gaussian evaluate(const Affine& function) const;

   private:
    void recover(int variable, std::vector<int>& slots);
    [[nodiscard]] Eigen::Matrix4d covariance(int row, int column) const;

    const EliminationTree& tree_;
    std::vector<Gaussian> own_;
    std::vector<std::vector<Eigen::Matrix4d>> with_separator_;
  };

 private:
  /// Normal equations A x = b over a list of variables. A's lower triangle is stored row by row, so that the last
  /// variable can be eliminated in place.
  struct Front {
    std::vector<Eigen::Matrix4d> matrix;
    std::vector<Eigen::Vector4d> vector;

    Eigen::Matrix4d& at(std::size_t row, std::size_t column) { return matrix[row * (row + 1) / 2 + column]; }
    void resize(std::size_t variables);
    void add(int row, int column, const Eigen::Matrix4d& block);
  };

  /// x = offset - sum of gains * x[separator] + noise of covariance `spread`
  struct Node {
    std::vector<int> separator;
    std::vector<Eigen::Matrix4d> gains;
    Eigen::Vector4d offset = Eigen::Vector4d::Zero();
    Eigen::Matrix4d spread = Eigen::Matrix4d::Zero();
    /// What its subtree says of its separator. Empty where the parent took it over to save memory; the two are then
    /// eliminated again together.
    Front summary;
    std::vector<int> children;
    std::vector<int> residuals;
    int parent = -1;
    int height = 0;
    std::int64_t rank = 0;  ///< Greater than that of any descendant.
    bool stale = false;
    bool solved = false;
    std::int64_t moved_in_pass = 0;
    Eigen::Vector4d solution = Eigen::Vector4d::Zero();
  };

  void touch(int variable);
  std::vector<int> detach_orphans();
  std::vector<Vertex> stale_graph(std::span<const int> orphans);
  void adopt(int child);
  Front assemble(int variable);
  void add_summary(Front& front, const Node& child) const;
  void add_normal_equations(Front& front, const Affine& residual) const;
  void eliminate(int variable);
  [[nodiscard]] int first_eliminated(const Affine& function) const;

  int kept_on_top_;
  std::vector<Node> nodes_;
  std::vector<Affine> residuals_;
  std::vector<int> stale_;
  std::int64_t ranks_ = 0;
  std::int64_t passes_ = 0;
  std::size_t walked_ = 0;
  mutable std::vector<int> slots_;  ///< Scratch: a variable's place in the list being worked on.
};

}  // namespace hil::estimation::mosaic
