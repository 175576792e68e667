#include <cstdlib>

#include <doctest/doctest.h>

#include "devices/world/acoustic_peer.h"
#include "devices/world/joints.h"
#include "devices/world/shafts.h"
#include "hil/device/mishap.h"
#include "hil/log/topics.h"
#include "hil/loop/replay.h"
#include "hil/score/statistics.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/paths.h"

// Every fault on every device, at random times. CI tries one time each; HIL_SWEEP_TIMES=20 is the full sweep.

namespace hil::test {
namespace {

/// A run's own figures come through the drivers, which a fault can deceive. A witness reads the plant itself.
class Witness : public Interface {
 public:
  virtual void watch(const Run& run, Time now) = 0;
  virtual void testify(const RunResult& result) const = 0;
};

class RaftWitness final : public Witness {
 public:
  void watch(const Run& run, Time now) override {
    const auto& shafts = *run.simulation()->world.find<devices::Shafts>("encoders");
    const Eigen::Vector2d position(shafts.position_at(0, now), shafts.position_at(1, now));
    if (run.controller().stage() == Controller::Stage::running && run.controller().phase() == "quiet") {
      from_station_m_.add((position - Eigen::Vector2d(0.0, -0.635)).norm());
    }
  }

  void testify(const RunResult& result) const override {
    // The margin is for runs on the limit itself, which the encoders' own errors may tip either way.
    if (result.verdict == Verdict::pass) CHECK(from_station_m_.rms().value() < 0.005 + 0.0005);
  }

 private:
  Statistics from_station_m_;
};

class ArmWitness final : public Witness {
 public:
  void watch(const Run& run, Time /*now*/) override {
    const Board& world = run.simulation()->world;
    pressed_ = pressed_ || (world.find<devices::Joints>("arm")->digital_inputs() & 1U) != 0;
    struck_ = world.find<Mishap>(Mishap::kName)->first.has_value();
  }

  void testify(const RunResult& result) const override {
    CHECK_FALSE(struck_);
    if (result.verdict == Verdict::pass) CHECK(pressed_);
  }

 private:
  bool pressed_ = false;
  bool struck_ = false;
};

class FormationWitness final : public Witness {
 public:
  void watch(const Run& run, Time now) override {
    const Board& world = run.simulation()->world;
    least_range_m_ = std::min(least_range_m_, world.find<devices::AcousticPeer>("modem")->range_m(now));
    struck_ = world.find<Mishap>(Mishap::kName)->first.has_value();
  }

  void testify(const RunResult& /*result*/) const override {
    CHECK_FALSE(struck_);
    CHECK(least_range_m_ > 1.2);  // The transducers are 1.7 m apart on station.
  }

 private:
  double least_range_m_ = 1e9;
  bool struck_ = false;
};

class SurveyWitness final : public Witness {
 public:
  void watch(const Run& run, Time now) override {
    const auto& shafts = *run.simulation()->world.find<devices::Shafts>("encoders");
    if (run.controller().stage() != Controller::Stage::running) return;
    from_dock_m_ = std::hypot(shafts.position_at(0, now), shafts.position_at(1, now));
  }

  void testify(const RunResult& result) const override {
    if (result.verdict == Verdict::pass) CHECK(from_dock_m_ < 0.1);
  }

 private:
  double from_dock_m_ = 0.0;
};

std::vector<std::string> possible_faults(const Run& run) {
  std::vector<std::string> faults;
  for (const Simulation::Device& device : run.simulation()->devices) {
    for (std::size_t index = 0; index < fault_names().size(); ++index) {
      const auto kind = static_cast<FaultKind>(index);
      if (is_line_fault(kind) || device.emulator->can_show(kind))
        faults.push_back(fmt::format("{}:{}", device.role, fault_names()[index]));
    }
  }
  return faults;
}

void check_commands_within_limits(const std::filesystem::path& log, const std::vector<Axis>& axes) {
  std::size_t past_a_limit = 0;
  ValuesRecord previous;
  for (const ValuesRecord& command : messages_of<ValuesRecord>(log, topics::kAxes)) {
    for (std::size_t i = 0; i < command.values.size(); ++i) {
      const double change = previous.values.empty() ? 0.0 : std::abs(command.values[i] - previous.values[i]);
      const bool within = command.values[i] >= axes[i].low - 1e-9 && command.values[i] <= axes[i].high + 1e-9 &&
                          change <= axes[i].max_rate * to_seconds(command.time - previous.time) + 1e-9;
      past_a_limit += within ? 0 : 1;
    }
    previous = command;
  }
  CHECK(past_a_limit == 0);
  CHECK(previous.values.empty());
}

Verdict check_promises(const Simulated& trial, Witness& witness) {
  const std::unique_ptr<Run> run = trial.start();
  const Time deadline(2 * run->procedure().time_limit + 60s);
  while (!run->finished()) {
    const TickRecord timing = run->wait();
    if (timing.time > deadline) FAIL("the run hangs");
    run->tick(timing, std::nullopt);
    run->end_tick();
    witness.watch(*run, timing.time);
  }
  // Noise can damage the very last command too. The Maestro's own time-out then has to end it.
  if (trial.faults[0].starts_with("thrusters:corrupt")) {
    for (const Time end = run->wait().time + 300ms; run->wait().time < end;) {
    }
  }
  const RunResult result = run->finish();
  CAPTURE(result.reason);
  CHECK(result.reason.empty() == (result.verdict == Verdict::pass));
  CHECK_FALSE(holds(result.reason, "exception"));
  // A thruster that is stuck takes no command, neutral included.
  if (!trial.faults[0].starts_with("thrusters:stuck")) {
    for (const Simulation::Device& device : run->simulation()->devices) CHECK(device.emulator->actuators_idle());
  }
  witness.testify(result);
  check_commands_within_limits(trial.log, run->testbed().rig().description().axes);

  const ReplayResult replayed = replay(trial.log, builtins(), {});
  CHECK(replayed.warnings.empty());
  CHECK_FALSE(replayed.first_difference);
  return result.verdict;
}

template <class WitnessOfRig>
void sweep(Simulated trial) {
  const char* const asked = std::getenv("HIL_SWEEP_TIMES");
  const int times = asked != nullptr ? std::stoi(asked) : 1;
  const Scratch folder;
  const double duration_s = trial.run().duration_s;
  const std::vector<std::string> faults = possible_faults(*trial.start());
  trial.log = folder / "run.mcap";
  std::array<int, 3> verdicts{};
  for (const std::string& fault : faults) {
    Random random(1, fault);
    for (int time = 0; time < times; ++time) {
      trial.seed = random() % 1000;
      trial.faults = {fmt::format("{}@{:.3f}", fault, random.uniform(0.0, duration_s))};
      if (random.chance(0.6))
        trial.faults[0] += fmt::format("+{:.3f}", std::exp(random.uniform(std::log(0.02), std::log(5.0))));
      INFO(trial.trial << " --rig '" << trial.rig << "' --seed " << trial.seed << " --fault " << trial.faults[0]);
      WitnessOfRig witness;
      ++verdicts.at(static_cast<std::size_t>(check_promises(trial, witness)));
    }
  }
  MESSAGE(fmt::format("faults in {}{}{}: {} kinds; {} passed, {} failed, {} aborted", trial.trial,
                      trial.rig.empty() ? "" : " on ", trial.rig, faults.size(), verdicts[0], verdicts[1],
                      verdicts[2]));
}

TEST_CASE("no fault on the raft breaks a promise") { sweep<RaftWitness>(short_station_keeping()); }

TEST_CASE("no fault on the k1607 breaks a promise") { sweep<ArmWitness>({.trial = "button-press", .rig = "k1607"}); }

TEST_CASE("no fault on the floating vehicle breaks a promise") { sweep<ArmWitness>({.trial = "floating-press"}); }

TEST_CASE("no fault in formation breaks a promise") {
  sweep<FormationWitness>({.trial = "formation", .changes = {"task.duration_s=6"}});
}

TEST_CASE("no fault in a survey breaks a promise") {
  sweep<SurveyWitness>({.trial = "survey",
                        .changes = {"task.length_m=0.4", "task.width_m=0.3", "task.crossing_legs=0", "task.rest_s=2",
                                    "criteria=[{metric: drift_m, max: 0.01}]"}});
}

TEST_CASE("no fault on the ur5e breaks a promise") { sweep<ArmWitness>({.trial = "button-press", .rig = "ur5e"}); }

}  // namespace
}  // namespace hil::test
