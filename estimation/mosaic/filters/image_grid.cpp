#include "estimation/mosaic/filters/image_grid.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>

namespace hil::estimation::mosaic {
namespace {

/// A vehicle that hovers fills one cell without end. The oldest images there are the best placed, and are enough.
constexpr std::size_t kImagesPerCell = 32;
constexpr std::int64_t kCellsPerRow = std::int64_t{1} << 32U;
constexpr double kFarthestCell = 1e9;

}  // namespace

std::int64_t ImageGrid::index(double coordinate) const {
  return static_cast<std::int64_t>(
      std::fmin(std::fmax(std::floor(coordinate / cell_size_), -kFarthestCell), kFarthestCell));
}

std::int64_t ImageGrid::key(const Eigen::Vector2d& position) const {
  return index(position.y()) * kCellsPerRow + index(position.x());
}

void ImageGrid::place(int image, const Eigen::Vector2d& position) {
  if (image == std::ssize(positions_)) {
    positions_.push_back(position);
    cells_[key(position)].push_back(image);
    return;
  }
  const std::int64_t before = key(positions_[image]);
  const std::int64_t after = key(position);
  positions_[image] = position;
  if (after == before) return;
  std::erase(cells_[before], image);
  if (cells_[before].empty()) cells_.erase(before);
  std::vector<int>& cell = cells_[after];
  cell.insert(std::ranges::upper_bound(cell, image), image);
}

void ImageGrid::suit(double reach) {
  if (reach > 0.6 * cell_size_ && reach < 1.6 * cell_size_) return;
  cell_size_ = reach;
  cells_.clear();
  for (int image = 0; image < std::ssize(positions_); ++image) cells_[key(positions_[image])].push_back(image);
}

std::vector<ImageGrid::Neighbour> ImageGrid::near(const Eigen::Vector2d& centre, double radius, int end) const {
  std::vector<Neighbour> found;
  const std::int64_t left = index(centre.x() - radius);
  const std::int64_t right = index(centre.x() + radius);
  const std::int64_t top = index(centre.y() + radius);
  for (std::int64_t row = index(centre.y() - radius); row <= top; ++row) {
    for (std::int64_t column = left; column <= right; ++column) {
      const auto cell = cells_.find(row * kCellsPerRow + column);
      if (cell == cells_.end()) continue;
      for (const int image : std::span(cell->second).first(std::min(cell->second.size(), kImagesPerCell))) {
        const double squared_distance = (positions_[image] - centre).squaredNorm();
        if (image < end && squared_distance <= radius * radius) found.push_back({squared_distance, image});
      }
    }
  }
  std::ranges::sort(found, [](const Neighbour& a, const Neighbour& b) {
    return std::tie(a.squared_distance, a.image) < std::tie(b.squared_distance, b.image);
  });
  return found;
}

}  // namespace hil::estimation::mosaic
