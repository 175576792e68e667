#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hil/base/board.h"
#include "hil/config/section.h"
#include "hil/device/emulator.h"
#include "hil/log/recorder.h"
#include "hil/loop/events.h"
#include "hil/loop/motion.h"

namespace hil {

/// A thruster or a joint, and the limits that the supervisor holds its commands to.
struct Axis {
  std::string name;
  double low = 0.0;
  double high = 0.0;
  double max_rate = 0.0;  ///< Per second.
};

/// One way in which `hil jog` can move the rig.
struct Jog {
  std::string name;
  Command forward;  ///< Slow.
  Command back;
};

struct Outline {
  std::string name;
  std::vector<std::array<double, 3>> points_m;
};

/// What does not change during a run.
struct RigDescription {
  std::string actuator;       ///< The role of the device that moves it.
  std::string axis_quantity;  ///< "Thrust", say,
  std::string axis_unit;      ///< in "N".
  std::vector<Axis> axes;
  std::vector<std::string> truth_devices;  ///< Roles that estimators and tasks may not read.
  std::vector<Jog> jogs;
  std::vector<Outline> outlines;  ///< Walls and the like, for pictures.
};

/// Devices wired together into a machine. All but `description` is called in the tick.
class Rig : public Interface {
 public:
  [[nodiscard]] virtual const RigDescription& description() const = 0;

  /// Takes up the fresh samples. Called on every tick, from the first.
  virtual void sense(Time now) = 0;
  /// Called on every tick while a task waits to start. `estimate` is null unless there is one of the rig's pose.
  virtual void prepare(const Estimate* /*estimate*/) {}
  /// What the rig is still waiting for before a task may start, if anything.
  [[nodiscard]] virtual std::optional<Note> not_ready() const = 0;
  /// The rig's pose by its encoders, at the time that they last measured it.
  [[nodiscard]] virtual std::optional<Motion> truth() const = 0;
  /// Why the rig must stop, if it must: outside its workspace, say. `estimate` is null unless it is of the rig's pose.
  [[nodiscard]] virtual std::optional<Note> hazard(const Estimate* estimate) const = 0;

  /// The value of each axis as the rig stands: no thrust, or the measured angles. Motion starts from these.
  [[nodiscard]] virtual AxisValues resting_values() const = 0;
  /// Turns a command into a value for each axis, within their limits. For Idle it brakes, and gives nothing once
  /// there is nothing left to brake; the next motion then starts from `resting_values`.
  virtual std::optional<AxisValues> plan(const Command& command, Time now) = 0;
  /// Sends values that have passed the supervisor to the actuator.
  virtual void actuate(const AxisValues& values, Time now) = 0;
};

struct RigSetup {
  Section config;  ///< The whole rig file.
  /// Holds the drivers' streams and actuators. The rig adds what tasks may know of it, such as where a sensor sits.
  Board& board;
  Recorder& recorder;
  Events& events;
  Duration period;  ///< Of the loop.
};

struct PlantSetup {
  Section rig;     ///< The whole rig file: what the lab believes.
  Section config;  ///< Its `simulation` section: what is really so.
  Board& world;    ///< The plant posts here what each emulator measures or drives.
  std::uint64_t seed = 0;
};

/// A kind of rig, as the `kind` key of a rig file names it.
struct RigType {
  std::string name;
  std::function<std::unique_ptr<Rig>(const RigSetup&)> make;
  std::function<std::unique_ptr<Plant>(const PlantSetup&)> make_plant;
  /// The shipped trial that `hil home` runs on a rig with this file.
  std::function<std::string(const Section&)> home_trial;
};

}  // namespace hil
