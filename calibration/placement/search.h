#pragma once

#include <cstdint>
#include <span>

#include "calibration/placement/scene.h"

namespace hil::calibration::placement {

/// Where no beacon may go: everything within `radius_m` of a box. A ball's box is a point.
struct KeepClear {
  Eigen::AlignedBox3d box_m;
  double radius_m = 0.0;

  [[nodiscard]] bool holds(const Eigen::Vector3d& point_m) const { return box_m.exteriorDistance(point_m) <= radius_m; }
};

struct SearchOptions {
  std::size_t count = kBeaconsForAPose;
  std::vector<KeepClear> keep_clear;
  std::uint64_t seed = 1;
};

/// Points drawn evenly from the surface, outside the areas to keep clear. Throws an InputError where those leave none.
std::vector<Site> draw_sites(const Hull& hull, std::size_t count, const SearchOptions& options);

/// Moves one beacon at a time to the place where it does most good, from several starts. It serves as many poses as it
/// can with four beacons, and then makes the largest volume small. Beacons stay `spacing_m` apart; throws an InputError
/// where there is no room for that.
std::vector<Beacon> search_by_swaps(const Scene& scene, const SearchOptions& options, double spacing_m);

/// The paper's search, with its figures as fallbacks.
struct RandomSearch {
  std::size_t placements = 500;
  std::size_t poses = 8;
  std::size_t pictures = 150;

  struct Result {
    std::vector<Beacon> beacons;
    std::vector<double> volumes_m3;  ///< The largest of each placement; infinite where a pose saw too few.
  };

  /// Solves noisy pictures of each random placement, and keeps the one whose largest volume is least.
  [[nodiscard]] Result run(const Scene& scene, const SearchOptions& options) const;
};

}  // namespace hil::calibration::placement
