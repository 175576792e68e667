// What is read from an elimination tree: means and covariances.

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "estimation/mosaic/filters/elimination_tree.h"

namespace hil::estimation::mosaic {

Gaussian EliminationTree::evaluate(const Affine& function) const {
  // The variable eliminated first is replaced by its conditional, again and again, until none is left. The noises of
  // the conditionals are independent, so their covariances add.
  Gaussian result{.mean = function.value};
  std::vector<Term> terms = function.terms;
  std::vector<int> paths;  // Where the walk from each of the function's variables has got to.
  for (int slot = 0; slot < std::ssize(terms); ++slot) {
    slots_[terms[slot].variable] = slot;
    paths.push_back(terms[slot].variable);
  }
  const auto weight_of = [&](int variable) -> Eigen::Matrix4d& {
    int& slot = slots_[variable];
    if (slot < 0 || slot >= std::ssize(terms) || terms[slot].variable != variable) {
      slot = static_cast<int>(terms.size());
      terms.push_back({variable, Eigen::Matrix4d::Zero()});
    }
    return terms[slot].jacobian;
  };

  while (!paths.empty()) {
    const int variable = std::ranges::min(paths, {}, [this](int other) { return nodes_[other].rank; });
    const Node& node = nodes_[variable];
    const Eigen::Matrix4d weight = std::exchange(weight_of(variable), Eigen::Matrix4d::Zero());
    result.mean += weight * node.offset;
    result.covariance += weight * node.spread * weight.transpose();
    for (std::size_t i = 0; i < node.gains.size(); ++i)
      weight_of(node.separator[i]).noalias() -= weight * node.gains[i];
    std::erase(paths, variable);
    if (node.parent >= 0) paths.push_back(node.parent);
  }
  return result;
}

void EliminationTree::favour(int variable) {
  // Costs are counted in products of two blocks.
  constexpr int kShortPath = 24;
  constexpr std::size_t kEliminationOverhead = 24;
  int length = 0;
  std::size_t walk = 0;
  std::size_t elimination = 0;
  for (int at = variable; at >= 0; at = nodes_[at].parent) {
    const std::size_t width = nodes_[at].separator.size();
    ++length;
    walk += width + 2;
    elimination += width * width + kEliminationOverhead;
  }
  if (length <= kShortPath) return;
  walked_ += walk;
  if (walked_ < elimination) return;
  walked_ = 0;
  touch(variable);
  update();
}

std::vector<int> EliminationTree::propagate(const Eigen::Vector4d& tolerance) {
  ++passes_;
  const auto has_moved = [this](int variable) { return nodes_[variable].moved_in_pass == passes_; };
  std::vector<int> moved;
  std::vector<int> waiting{static_cast<int>(nodes_.size()) - 1};
  while (!waiting.empty()) {
    const int variable = waiting.back();
    waiting.pop_back();
    Node& node = nodes_[variable];
    if (node.solved && std::ranges::none_of(node.separator, has_moved)) continue;
    node.solved = true;
    Eigen::Vector4d solution = node.offset;
    for (std::size_t i = 0; i < node.gains.size(); ++i) solution -= node.gains[i] * nodes_[node.separator[i]].solution;
    if (((solution - node.solution).cwiseAbs() - tolerance).maxCoeff() > 0.0) {
      node.solution = solution;
      node.moved_in_pass = passes_;
      moved.push_back(variable);
    }
    waiting.insert(waiting.end(), node.children.begin(), node.children.end());
  }
  return moved;
}

EliminationTree::Marginals::Marginals(const EliminationTree& tree)
    : tree_(tree), own_(tree.nodes_.size()), with_separator_(tree.nodes_.size()) {
  std::vector<int> order(own_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater{}, [&tree](int variable) { return tree.nodes_[variable].rank; });
  std::vector<int> slots(own_.size(), -1);
  for (const int variable : order) recover(variable, slots);
}

void EliminationTree::Marginals::recover(int variable, std::vector<int>& slots) {
  // Takahashi's recursion:  P_vs = -G P_ss,  P_vv = spread - P_vs G'.
  // Of any two variables of a separator, one is in the other's, so all of P_ss is known by now.
  const Node& node = tree_.nodes_[variable];
  const int width = static_cast<int>(node.separator.size());
  std::vector<Eigen::Matrix4d>& cross = with_separator_[variable];
  cross.assign(width, Eigen::Matrix4d::Zero());
  for (int i = 0; i < width; ++i) slots[node.separator[i]] = i;
  for (int i = 0; i < width; ++i) {
    const int member = node.separator[i];
    cross[i].noalias() -= node.gains[i] * own_[member].covariance;
    const std::vector<int>& beyond = tree_.nodes_[member].separator;
    for (std::size_t k = 0; k < beyond.size(); ++k) {
      const int j = slots[beyond[k]];
      if (j < 0) continue;
      cross[j].noalias() -= node.gains[i] * with_separator_[member][k];
      cross[i].noalias() -= node.gains[j] * with_separator_[member][k].transpose();
    }
  }
  Gaussian own{node.offset, node.spread};
  for (int i = 0; i < width; ++i) {
    own.mean -= node.gains[i] * own_[node.separator[i]].mean;
    own.covariance.noalias() -= cross[i] * node.gains[i].transpose();
    slots[node.separator[i]] = -1;
  }
  own_[variable] = {own.mean, 0.5 * (own.covariance + own.covariance.transpose())};
}

Eigen::Matrix4d EliminationTree::Marginals::covariance(int row, int column) const {
  if (row == column) return own_[row].covariance;
  const bool upright = tree_.nodes_[row].rank < tree_.nodes_[column].rank;
  const int first = upright ? row : column;
  const std::vector<int>& separator = tree_.nodes_[first].separator;
  const auto place = std::ranges::find(separator, upright ? column : row) - separator.begin();
  const Eigen::Matrix4d& block = with_separator_[first].at(place);
  return upright ? block : Eigen::Matrix4d(block.transpose());
}

Gaussian EliminationTree::Marginals::evaluate(const Affine& function) const {
  Gaussian result{.mean = function.value};
  for (const Term& left : function.terms) {
    result.mean += left.jacobian * own_[left.variable].mean;
    for (const Term& right : function.terms) {
      result.covariance += left.jacobian * covariance(left.variable, right.variable) * right.jacobian.transpose();
    }
  }
  return result;
}

}  // namespace hil::estimation::mosaic
