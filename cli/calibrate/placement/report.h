#pragma once

#include <string>

#include "calibration/placement/assessment.h"
#include "calibration/placement/search.h"

namespace hil {
class Page;
}

namespace hil::cli {

/// A placement, and all that its report shows.
struct PlacedBeacons {
  std::vector<std::string> ids;
  std::vector<calibration::placement::Beacon> beacons;
  std::vector<calibration::placement::KeepClear> keep_clear;
  std::vector<double> tried_volumes_m3;  ///< Of the random search.
  calibration::placement::Assessment assessment;

  /// A header, then a row for each beacon.
  [[nodiscard]] std::vector<std::vector<std::string>> table() const;
};

/// `side` is where the camera looks from.
void illustrate_placement(Page& page, const calibration::placement::Scene& scene, const std::string& side,
                          const PlacedBeacons& placed);

}  // namespace hil::cli
