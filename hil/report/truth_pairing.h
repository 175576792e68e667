#pragma once

#include <deque>
#include <vector>

#include "hil/log/records.h"
#include "hil/report/honesty.h"

namespace hil {

/// Sets each estimate of one subject against the truth of its time. Either may run ahead of the other in the log.
class TruthPairing {
 public:
  /// Estimate minus truth, in the states of an UncertainPoseRecord's covariance.
  struct Error {
    Time time;
    HonestyCheck::Vector error;
    HonestyCheck::Vector sigma;
  };

  void add_truth(const PoseRecord& truth);
  void add_estimate(const UncertainPoseRecord& estimate);

  [[nodiscard]] const HonestyCheck& check() const { return check_; }
  [[nodiscard]] const std::optional<Error>& latest() const { return latest_; }

 private:
  static constexpr std::size_t kMostHeld = 4096;

  void settle();

  std::vector<PoseRecord> truth_;
  std::deque<UncertainPoseRecord> waiting_;
  HonestyCheck check_;
  std::optional<Error> latest_;
};

}  // namespace hil
