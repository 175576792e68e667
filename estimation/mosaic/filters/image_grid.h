#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include <Eigen/Core>

namespace hil::estimation::mosaic {

/// Finds the images near a point, in a time that does not depend on how many there are.
class ImageGrid {
 public:
  struct Neighbour {
    double squared_distance = 0.0;
    int image = 0;
  };

  /// Files the next image, or moves an earlier one.
  void place(int image, const Eigen::Vector2d& position);
  /// Cells should be about as wide as two images can lie apart and overlap. Files all anew if they are far from it.
  void suit(double reach);
  /// The images before `end` within `radius`, the nearest first. Of a crowded cell, only the oldest.
  [[nodiscard]] std::vector<Neighbour> near(const Eigen::Vector2d& centre, double radius, int end) const;

 private:
  [[nodiscard]] std::int64_t index(double coordinate) const;
  [[nodiscard]] std::int64_t key(const Eigen::Vector2d& position) const;

  double cell_size_ = 1.0;
  std::vector<Eigen::Vector2d> positions_;
  std::unordered_map<std::int64_t, std::vector<int>> cells_;  ///< Each in ascending order.
};

}  // namespace hil::estimation::mosaic
