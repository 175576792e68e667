#pragma once

#include <algorithm>
#include <optional>

#include "hil/base/bounded_vector.h"
#include "hil/device/floor_samples.h"

namespace hil::tasks {

/// The median of an altimeter's last few sure echoes. A second bounce sounds as sure as the floor, and is outvoted.
class AltitudeGauge {
 public:
  explicit AltitudeGauge(double min_confidence) : min_confidence_(min_confidence) {}

  void add(const AltitudeSample& sample) {
    if (sample.confidence < min_confidence_) return;
    if (recent_.size() == kEchoes) recent_.erase(recent_.begin());
    recent_.push_back(sample);
  }

  /// Nothing where the echoes are too few or too old.
  [[nodiscard]] std::optional<double> distance_m(Time now) const {
    BoundedVector<double, kEchoes> fresh;
    for (const AltitudeSample& sample : recent_) {
      if (now - sample.time > kOldest) continue;
      fresh.insert(std::ranges::upper_bound(fresh, sample.distance_m), sample.distance_m);
    }
    return fresh.size() > kEchoes / 2 ? std::optional(fresh[(fresh.size() - 1) / 2]) : std::nullopt;
  }

 private:
  static constexpr std::size_t kEchoes = 5;
  static constexpr Duration kOldest = 3500ms;

  double min_confidence_;
  BoundedVector<AltitudeSample, kEchoes> recent_;
};

}  // namespace hil::tasks
