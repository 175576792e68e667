#pragma once

#include <optional>

#include "tasks/feature/sightings.h"

namespace hil::tasks {

/// Rays to an LED from a camera at rest, and where they cross. The feature estimators would refuse the sightings of a
/// camera that is not yet calibrated; this only says how well they agree. Allocates only when it is made.
class LedRays {
 public:
  struct Crossing {
    Eigen::Vector3d point_m;
    double worst_miss_m = 0.0;
    double least_range_m = 0.0;  ///< Negative behind a camera.
  };

  explicit LedRays(const Inputs& inputs) : sightings_(inputs) {}

  /// Once a tick.
  void update();
  /// The most typical ray of the last few pictures; nothing unless each of them had a spot.
  [[nodiscard]] std::optional<estimation::Bearing> steady() const;

  void keep(const estimation::Bearing& ray) { kept_.push_back(ray); }
  void forget() { kept_.clear(); }
  [[nodiscard]] int kept() const { return static_cast<int>(kept_.size()); }
  /// Of those that were kept; nothing where they are nearly parallel.
  [[nodiscard]] std::optional<Crossing> crossing() const;

 private:
  Sightings sightings_;
  boost::circular_buffer<estimation::Bearing> recent_{5};
  boost::circular_buffer<estimation::Bearing> kept_{200};
};

}  // namespace hil::tasks
