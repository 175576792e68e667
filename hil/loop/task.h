#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "hil/config/section.h"
#include "hil/log/recorder.h"
#include "hil/loop/events.h"
#include "hil/loop/inputs.h"
#include "hil/loop/motion.h"
#include "hil/score/result.h"

namespace hil {

class Estimator;
class Page;

/// What a task decides in one tick.
struct TaskStep {
  enum class Status {
    running,
    done,
    gave_up,  ///< The run fails, with `reason`.
    unsafe,   ///< The same, as a safety stop: on hardware no further run starts.
  };

  Status status = Status::running;
  std::string_view phase;  ///< Of static storage.
  Command command;
  std::optional<Motion> reference;  ///< Where the rig is meant to be.
  Note reason;
};

struct TaskSetup {
  Section config;  ///< The trial's `task` section.
  Inputs inputs;
  Recorder& recorder;
  Events& events;
  Duration period;  ///< Of the loop.
};

class Task : public Interface {
 public:
  /// `elapsed` counts from the first step, and stands still while the supervisor holds the rig.
  /// Must not throw, block or allocate.
  virtual TaskStep step(Duration elapsed, const Estimate& estimate) = 0;

  /// The supervisor has held the rig, and the next step is the first since: drop integrators and the like.
  virtual void resume() {}

  /// How long the task may take before it counts as hung, unless the trial gives `timeout_s`.
  [[nodiscard]] virtual Duration time_limit() const = 0;
};

/// One tick, as the score sees it.
struct Observation {
  Time time;
  const TaskStep& step;
  const Estimate& estimate;
  std::optional<Motion> truth;  ///< At `time`. Absent where the rig has none, or none that is fresh.
};

struct ScorerSetup {
  Section config;      ///< The trial's `task` section.
  const Board& board;  ///< All of it, truth included.
  Recorder& recorder;
  const Estimator* estimator = nullptr;  ///< The trial's, if it has one: some tell more than their Estimate.
};

/// Measures a run. It sees truth, which is why it is apart from the task.
class Scorer : public Interface {
 public:
  /// Called on every tick from the task's first step until the rig is at rest; must not throw, block or allocate.
  virtual void observe(const Observation& observation) = 0;
  /// Every metric that it knows, measured or not. Before the run, this tells which names a criterion may use.
  [[nodiscard]] virtual Metrics metrics() const = 0;
  /// Something that fails the run whatever the criteria say, such as a collision. It also ends the run.
  [[nodiscard]] virtual std::optional<Note> foul() const { return std::nullopt; }
};

struct TaskType {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Task>(const TaskSetup&)> make;
  std::function<std::unique_ptr<Scorer>(const ScorerSetup&)> make_scorer;  ///< May be empty.
  /// Whether the first step waits for an estimate. False for a task that must move in order to get one.
  bool waits_for_estimate = true;
  /// False for a task that reads no device but the actuator. Only such a task may move hardware beside emulated
  /// sensors.
  bool steers_by_sensors = true;
  /// Adds the task's own figures to a report, from the result and from the log of the run shown. May be empty.
  std::function<void(Page&, const TrialResult&, const std::filesystem::path& log)> illustrate;
};

}  // namespace hil
