#include "estimation/mosaic/filters/elimination_tree.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

/// A summary over no more variables than this is always kept, so that a step near the root stays a small one.
constexpr std::size_t kSmallSeparator = 4;

/// L^-1, where L L' = `pivot`. Rounding can eat all of the information along a direction that is hardly known, as
/// after a very long gap; then the least ridge that restores some is added.
Eigen::Matrix4d inverse_root(Eigen::Matrix4d pivot) {
  Eigen::Matrix4d root = whitener(pivot);
  double ridge = 1e-15 * std::max(pivot.cwiseAbs().maxCoeff(), 1e-15);
  while (!root.allFinite() && pivot.allFinite()) {
    pivot.diagonal().array() += ridge;
    root = whitener(pivot);
    ridge *= 4.0;
  }
  return root;
}

}  // namespace

void Affine::chain(const Eigen::Matrix4d& factor, const Affine& other) {
  for (const Term& term : other.terms) {
    const auto same = std::ranges::find(terms, term.variable, &Term::variable);
    if (same == terms.end()) {
      terms.push_back({term.variable, factor * term.jacobian});
    } else {
      same->jacobian += factor * term.jacobian;
    }
  }
}

void EliminationTree::Front::resize(std::size_t variables) {
  matrix.resize(variables * (variables + 1) / 2, Eigen::Matrix4d::Zero());
  vector.resize(variables, Eigen::Vector4d::Zero());
}

void EliminationTree::Front::add(int row, int column, const Eigen::Matrix4d& block) {
  if (row >= column) {
    at(row, column) += block;
  } else {
    at(std::max(row, column), std::min(row, column)) += block.transpose();
  }
}

void EliminationTree::add_variable() {
  nodes_.emplace_back();
  slots_.push_back(0);
  touch(static_cast<int>(nodes_.size()) - 1);
}

void EliminationTree::add_residual(Affine residual) {
  const int index = static_cast<int>(residuals_.size());
  for (const Term& term : residual.terms) nodes_[term.variable].residuals.push_back(index);
  residuals_.emplace_back();
  replace_residual(index, std::move(residual));
}

void EliminationTree::replace_residual(int index, Affine residual) {
  for (const Term& term : residual.terms) touch(term.variable);
  residuals_[index] = std::move(residual);
}

void EliminationTree::touch(int variable) {
  for (; variable >= 0 && !nodes_[variable].stale; variable = nodes_[variable].parent) {
    nodes_[variable].stale = true;
    stale_.push_back(variable);
  }
}

void EliminationTree::update() {
  const std::vector<int> orphans = detach_orphans();
  std::vector<Vertex> graph = stale_graph(orphans);
  const std::vector<int> order = eliminate_by_degree(graph);
  for (const int place : order) nodes_[stale_[place]].rank = ++ranks_;
  for (const int orphan : orphans) adopt(orphan);

  for (const int place : order) {
    const int variable = stale_[place];
    Node& node = nodes_[variable];
    node.height = graph[place].height;
    node.separator.clear();
    for (const int neighbour : graph[place].neighbours) node.separator.push_back(stale_[neighbour]);
    std::ranges::sort(node.separator, std::greater{}, [this](int other) { return nodes_[other].rank; });
    eliminate(variable);
    adopt(variable);
  }
  for (const int variable : stale_) nodes_[variable].stale = nodes_[variable].solved = false;
  stale_.clear();
}

/// Takes the stale top off the tree, and returns the subtrees that hung on it.
std::vector<int> EliminationTree::detach_orphans() {
  std::vector<int> orphans;
  std::size_t next = 0;
  while (next < stale_.size()) {
    Node& node = nodes_[stale_[next++]];
    for (const int child : node.children) {
      if (nodes_[child].summary.vector.empty()) touch(child);
      if (!nodes_[child].stale) orphans.push_back(child);
    }
    node.children.clear();
  }
  for (const int variable : stale_) nodes_[variable].summary = {};
  return orphans;
}

/// Which stale variables are joined, by a residual among them or through an orphan.
std::vector<Vertex> EliminationTree::stale_graph(std::span<const int> orphans) {
  std::vector<Vertex> graph(stale_.size());
  for (int place = 0; place < std::ssize(stale_); ++place) slots_[stale_[place]] = place;
  for (const int variable : stale_) {
    Vertex& vertex = graph[slots_[variable]];
    vertex.postponement = std::max(0, variable + 1 + kept_on_top_ - static_cast<int>(nodes_.size()));
    for (const int index : nodes_[variable].residuals) {
      const std::vector<Term>& terms = residuals_[index].terms;
      if (!std::ranges::all_of(terms, [this](const Term& term) { return nodes_[term.variable].stale; })) continue;
      for (const Term& term : terms) vertex.neighbours.push_back(slots_[term.variable]);
    }
  }
  for (const int orphan : orphans) {
    for (const int variable : nodes_[orphan].separator) {
      Vertex& vertex = graph[slots_[variable]];
      vertex.height = std::max(vertex.height, nodes_[orphan].height + 1);
      for (const int other : nodes_[orphan].separator) vertex.neighbours.push_back(slots_[other]);
    }
  }
  return graph;
}

void EliminationTree::adopt(int child) {
  Node& node = nodes_[child];
  node.parent = -1;
  if (node.separator.empty()) return;
  node.parent = std::ranges::min(node.separator, {}, [this](int other) { return nodes_[other].rank; });
  nodes_[node.parent].children.push_back(child);
}

int EliminationTree::first_eliminated(const Affine& function) const {
  const auto rank = [this](const Term& term) { return nodes_[term.variable].rank; };
  return std::ranges::min_element(function.terms, {}, rank)->variable;
}

/// The normal equations of a variable's subtree, over its separator and, last, itself.
EliminationTree::Front EliminationTree::assemble(int variable) {
  const Node& node = nodes_[variable];
  const std::size_t size = node.separator.size() + 1;
  for (int slot = 0; slot < std::ssize(node.separator); ++slot) slots_[node.separator[slot]] = slot;
  slots_[variable] = static_cast<int>(node.separator.size());

  // A child that has just been eliminated over these very variables has them in this order, too.
  const auto donor = std::ranges::find_if(node.children, [&](int child) {
    return size > kSmallSeparator && nodes_[child].stale && nodes_[child].separator.size() == size;
  });
  Front front = donor == node.children.end() ? Front{} : std::exchange(nodes_[*donor].summary, {});
  front.resize(size);
  for (const int child : node.children) {
    add_summary(front, nodes_[child]);
    if (nodes_[child].separator.size() > kSmallSeparator) nodes_[child].summary.matrix.shrink_to_fit();
  }
  for (const int index : node.residuals) {
    if (first_eliminated(residuals_[index]) == variable) add_normal_equations(front, residuals_[index]);
  }
  return front;
}

void EliminationTree::add_summary(Front& front, const Node& child) const {
  auto block = child.summary.matrix.begin();
  for (std::size_t i = 0; i < child.summary.vector.size(); ++i) {
    const int row = slots_[child.separator[i]];
    front.vector[row] += child.summary.vector[i];
    for (std::size_t j = 0; j <= i; ++j) front.add(row, slots_[child.separator[j]], *block++);
  }
}

void EliminationTree::add_normal_equations(Front& front, const Affine& residual) const {
  // A += J' J,  b -= J' r
  for (const Term& left : residual.terms) {
    const int row = slots_[left.variable];
    const Eigen::Matrix4d transposed = left.jacobian.transpose();
    front.vector[row] -= transposed * residual.value;
    for (const Term& right : residual.terms) {
      if (const int column = slots_[right.variable]; column <= row)
        front.at(row, column) += transposed * right.jacobian;
    }
  }
}

void EliminationTree::eliminate(int variable) {
  Front front = assemble(variable);
  Node& node = nodes_[variable];
  const std::size_t last = node.separator.size();

  // With L L' = A_vv, H = L^-1 A_vs and h = L^-1 b_v:  A_ss -= H' H,  b_s -= H' h,  x_v = L^-T (h - H x_s).
  const Eigen::Matrix4d root = inverse_root(front.at(last, last));
  const Eigen::Vector4d whitened = root * front.vector[last];
  Eigen::Matrix4d* const coupling = &front.at(last, 0);
  node.gains = std::vector<Eigen::Matrix4d>(last);
  for (std::size_t i = 0; i < last; ++i) {
    coupling[i] = root * coupling[i];
    node.gains[i].noalias() = root.transpose() * coupling[i];
    const Eigen::Matrix4d transposed = coupling[i].transpose();
    front.vector[i] -= transposed * whitened;
    Eigen::Matrix4d* const row = &front.at(i, 0);
    for (std::size_t j = 0; j <= i; ++j) row[j].noalias() -= transposed * coupling[j];
  }
  node.offset = root.transpose() * whitened;
  node.spread = root.transpose() * root;
  front.resize(last);
  node.summary = std::move(front);
}

}  // namespace hil::estimation::mosaic
