#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include <Eigen/LU>

#include "calibration/camera/pattern.h"

namespace hil::calibration {
namespace {

using Pixels = std::vector<Eigen::Vector2d>;

/// Grows outwards from three spots. Each new spot is foretold by its neighbours alone, so distortion does not add up.
class Lattice {
 public:
  Lattice(const Pixels& spots, std::size_t origin, std::size_t along, std::size_t down)
      : spots_(&spots), cells_{{{0, 0}, origin}, {{1, 0}, along}, {{0, 1}, down}}, taken_(spots.size(), false) {
    taken_[origin] = taken_[along] = taken_[down] = true;
    for (std::size_t before = 0; before < cells_.size();) {
      before = cells_.size();
      grow();
    }
  }

  /// The one block of this size that is full. Strays may have joined the lattice around it.
  [[nodiscard]] PatternPoints block(PatternSize size) const {
    PatternPoints found;
    for (const auto& [first, spot] : cells_) {
      PatternPoints points = block_from(first, size);
      if (points.empty()) continue;
      if (!found.empty()) return {};
      found = std::move(points);
    }
    return found;
  }

 private:
  using Cell = std::pair<int, int>;
  static constexpr std::array<Cell, 4> kWays{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

  static Cell moved(Cell cell, Cell way, int steps = 1) {
    return {cell.first + steps * way.first, cell.second + steps * way.second};
  }

  [[nodiscard]] const Eigen::Vector2d* at(Cell cell) const {
    const auto found = cells_.find(cell);
    return found == cells_.end() ? nullptr : &(*spots_)[found->second];
  }

  /// The step from `cell` along `way`, as the same step beside it or else the one before it was.
  [[nodiscard]] std::optional<Eigen::Vector2d> likely_step(Cell cell, Cell way) const {
    const Cell aside{way.second, way.first};
    for (const Cell& from : {moved(cell, aside), moved(cell, aside, -1), moved(cell, way, -1)}) {
      if (at(from) != nullptr && at(moved(from, way)) != nullptr) return *at(moved(from, way)) - *at(from);
    }
    return std::nullopt;
  }

  /// A step across `way`, to either side. A square lattice is assumed until there is one.
  [[nodiscard]] Eigen::Vector2d side_step(Cell cell, Cell way, const Eigen::Vector2d& step) const {
    for (const Cell& aside : {Cell{way.second, way.first}, Cell{-way.second, -way.first}}) {
      if (at(moved(cell, aside)) != nullptr) return *at(moved(cell, aside)) - *at(cell);
    }
    return likely_step(cell, {way.second, way.first}).value_or(Eigen::Vector2d(-step.y(), step.x()));
  }

  void grow() {
    for (const auto& [cell, spot] : std::map(cells_)) {
      for (const Cell& way : kWays) {
        const auto step = at(moved(cell, way)) == nullptr ? likely_step(cell, way) : std::nullopt;
        if (!step) continue;
        Eigen::Matrix2d basis;
        basis << *step, side_step(cell, way, *step);
        claim(moved(cell, way), (*spots_)[spot] + *step, basis.inverse());
      }
    }
  }

  /// Distances count in cells, which a slant makes much shorter one way than the other.
  void claim(Cell cell, const Eigen::Vector2d& expected, const Eigen::Matrix2d& cells_per_px) {
    constexpr double kReachCells = 0.4;
    const auto distance = [&](const Eigen::Vector2d& spot) { return (cells_per_px * (spot - expected)).norm(); };
    const auto nearest = std::ranges::min_element(*spots_, {}, distance);
    const auto index = static_cast<std::size_t>(nearest - spots_->begin());
    const bool near = distance(*nearest) <= kReachCells;
    if (taken_[index] || !near) return;
    taken_[index] = true;
    cells_[cell] = index;
  }

  [[nodiscard]] PatternPoints block_from(Cell first, PatternSize size) const {
    PatternPoints points;
    for (int row = 0; row < size.rows; ++row) {
      for (int column = 0; column < size.columns; ++column) {
        const Eigen::Vector2d* const pixel = at(moved(first, {column, row}));
        if (pixel == nullptr) return {};
        points.push_back({Eigen::Vector2d(column, row), *pixel});
      }
    }
    return points;
  }

  const Pixels* spots_;
  std::map<Cell, std::size_t> cells_;
  std::vector<bool> taken_;
};

std::vector<std::size_t> nearest_first(const Pixels& spots, const Eigen::Vector2d& to, std::size_t most) {
  std::vector<std::size_t> order(spots.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return (spots[i] - to).squaredNorm(); });
  order.resize(std::min(most, order.size()));
  return order;
}

}  // namespace

PatternPoints find_led_grid(const Pixels& spots, PatternSize size) {
  if (std::ssize(spots) < size.columns * size.rows) return {};
  Eigen::Vector2d middle = Eigen::Vector2d::Zero();
  for (const Eigen::Vector2d& spot : spots) middle += spot / static_cast<double>(spots.size());
  // Seen at a slant, a spot's nearest neighbours may be diagonal ones. Those give a sheared lattice with no full block.
  for (const std::size_t origin : nearest_first(spots, middle, 4)) {
    const std::vector<std::size_t> near = nearest_first(spots, spots[origin], 9);
    for (std::size_t along = 1; along < near.size(); ++along) {
      for (std::size_t down = 1; down < near.size(); ++down) {
        if (down == along) continue;
        PatternPoints points = Lattice(spots, origin, near[along], near[down]).block(size);
        if (!points.empty()) return points;
      }
    }
  }
  return {};
}

}  // namespace hil::calibration
