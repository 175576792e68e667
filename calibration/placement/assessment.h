#pragma once

#include <optional>
#include <span>

#include "calibration/placement/scene.h"

// How good a placement is.

namespace hil::calibration::placement {

/// What came of solving many noisy pictures of one view.
struct Simulation {
  double volume_m3 = 0.0;  ///< Of the one-sigma ellipsoid of the positions. Infinite if too few were found.
  /// Of the pictures: no pose, or one whose attitude is over 45 degrees wrong.
  double flipped_fraction = 0.0;
};

/// Uses those of the beacons that the view sees.
Simulation simulate(const Scene& scene, const View& view, std::span<const Beacon> beacons, std::size_t pictures,
                    Random& random);

struct Assessment {
  struct Pose {
    View view;
    std::size_t beacons_seen = 0;
    double volume_m3 = 0.0;  ///< The least that any estimator can reach.
  };
  /// Over the poses that see four beacons.
  struct Figures {
    double worst_volume_m3 = 0.0;
    double volume_99_percent_m3 = 0.0;
    double median_volume_m3 = 0.0;
    double worst_sigma_m = 0.0;     ///< Of the distance between the true and the found position, in the worst pose.
    double flipped_fraction = 0.0;  ///< Of one simulated picture of each.
    Simulation simulated;           ///< The worst of each figure, over the few poses with the largest volumes.
  };

  std::vector<Pose> poses;
  std::vector<double> seen_fractions;  ///< Of the poses, for each beacon.
  double four_seen_fraction = 0.0;
  std::optional<Figures> figures;  ///< Absent where no pose sees four.
};

/// On poses that no search uses, and that are the same for every placement and seed.
Assessment assess(const Scene& scene, std::span<const Beacon> beacons);

}  // namespace hil::calibration::placement
