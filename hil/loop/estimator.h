#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "hil/config/section.h"
#include "hil/log/recorder.h"
#include "hil/loop/events.h"
#include "hil/loop/inputs.h"
#include "hil/loop/motion.h"

namespace hil {

class AnyWorker;

struct EstimatorSetup {
  Section config;  ///< The trial's `estimator` section.
  Inputs inputs;
  Recorder& recorder;  ///< For innovations, as "/estimate/innovation/<sensor>".
  Events& events;
};

class Estimator : public Interface {
 public:
  /// Takes up the fresh samples, each at the time it was measured, and gives the estimate for `now`.
  /// Called on every tick once all devices are ready; must not throw, block or allocate.
  virtual const Estimate& update(Time now) = 0;

  /// Those to which it gives what is too slow for a tick (hil/loop/worker.h). The loop keeps them going.
  [[nodiscard]] virtual std::span<AnyWorker* const> workers() const { return {}; }
};

struct EstimatorType {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Estimator>(const EstimatorSetup&)> make;
  /// What is estimated; it is logged as "/estimate/<subject>". Only a "pose" is the rig's own, to be checked against
  /// its truth and its workspace.
  std::string subject = "pose";
};

}  // namespace hil
