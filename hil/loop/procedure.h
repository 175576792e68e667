#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hil/loop/testbed.h"

namespace hil {

/// What a trial file describes: the estimator, the task, and how a run is judged.
struct Procedure {
  Procedure(const Section& file, const Registry& registry, const Testbed& testbed, Recorder& recorder, Events& events);

  std::string name;
  const EstimatorType* estimator_type = nullptr;  ///< Null, like `estimator`, for a trial that has none.
  std::unique_ptr<Estimator> estimator;
  const TaskType* task_type = nullptr;
  std::unique_ptr<Task> task;
  std::unique_ptr<Scorer> scorer;  ///< May be null.
  std::vector<Criterion> criteria;
  Duration time_limit{};
  std::vector<Fault> faults;  ///< In the order in which they start.

  [[nodiscard]] std::span<AnyWorker* const> workers() const {
    return estimator ? estimator->workers() : std::span<AnyWorker* const>();
  }
  [[nodiscard]] Metrics metrics() const { return scorer ? scorer->metrics() : Metrics{}; }
  /// Names the criteria that `result` does not meet; empty where it meets them all.
  [[nodiscard]] std::string unmet_criteria(const RunResult& result) const;
};

}  // namespace hil
