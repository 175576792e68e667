#include <doctest/doctest.h>

#include "hil/log/topics.h"
#include "hil/loop/replay.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/paths.h"

namespace hil::test {
namespace {

constexpr std::array kFormationRigs{"raft-beacons", "k1607-beacons"};

/// On either rig it is following by 12 s, and goes on for 10 s or so.
Simulated short_formation(const std::string& rig, std::vector<std::string> changes = {},
                          std::vector<std::string> faults = {}) {
  changes.insert(changes.begin(), "task.duration_s=12");
  return {.trial = "formation", .rig = rig, .changes = std::move(changes), .faults = std::move(faults)};
}

RunResult check_formation_passes(const Simulated& trial) {
  RunResult result = trial.run();
  CHECK_MESSAGE(result.verdict == Verdict::pass, result.reason);
  return result;
}

void check_never_moves(Simulated trial, std::string_view cause) {
  const Scratch folder;
  trial.log = folder / "run.mcap";
  const RunResult result = trial.run();
  CHECK(result.verdict == Verdict::fail);
  CHECK_MESSAGE(holds(result.reason, cause), result.reason);
  CHECK(messages_of<WrenchRecord>(trial.log, topics::kWrench).empty());
}

TEST_CASE("the shipped formation runs unchanged on the arm, without allocating, and replays") {
  const Scratch folder;
  const auto run = Simulated{.trial = "formation", .rig = "k1607-beacons", .log = folder / "run.mcap"}.start();
  const std::size_t allocations = allocations_in_ticks(*run);
  const RunResult result = run->finish();
  CHECK_MESSAGE(result.verdict == Verdict::pass, result.reason);
  CHECK(allocations == 0);
  CHECK(result.metric("target_speed_m_s").value() >= 0.05);
  CHECK_FALSE(replay(folder / "run.mcap", builtins(), {}).first_difference);
}

TEST_CASE("the raft holds an offset to one side of a target that moves at 0.15 m/s and turns") {
  const RunResult result = check_formation_passes(short_formation("raft-beacons", {"task.offset_m=[-1.6, -0.4, 0]"}));
  CHECK(result.metric("target_speed_m_s").value() > 0.149);
  CHECK(result.metric("target_turn_deg_s").value() > 2.0);
}

TEST_CASE("a vehicle whose target goes dark and stops dead brakes short of it") {
  for (const std::string rig : kFormationRigs) {
    CAPTURE(rig);
    const Scratch folder;
    Simulated trial = short_formation(rig, {"rig.simulation.target.stops_at_s=14"}, {"camera:occlusion@14"});
    trial.log = folder / "run.mcap";
    const RunResult result = trial.run();
    CHECK(result.verdict == Verdict::fail);
    CHECK_MESSAGE(holds(result.reason, "the target was lost for 5 s: the camera sees no light"), result.reason);
    CHECK(result.made_safe);
    CHECK(result.metric("least_distance_m").value() > 1.2);
    CHECK(result.metric("travel_while_lost_m").value() < 0.25);
    CHECK(result.metric("final_speed_m_s").value() < 0.03);
    CHECK_FALSE(replay(trial.log, builtins(), {}).first_difference);
  }
}

TEST_CASE("a target that is lost for a while is joined again") {
  for (const std::string rig : kFormationRigs) {
    CAPTURE(rig);
    CHECK(check_formation_passes(short_formation(rig, {}, {"camera:occlusion@14+1.5"})).metric("losses") == 1.0);
  }
}

TEST_CASE("formation rides through a false light, wild pictures, echoes and a blink") {
  const RunResult result =
      check_formation_passes(short_formation("raft-beacons", {},
                                             {"camera:false_spot@0", "camera:outliers=0.1@12+3", "modem:outliers@5",
                                              "imu:outliers@12+2", "camera:occlusion@17+0.3"}));
  CHECK(result.metric("losses") == 0.0);
}

TEST_CASE("shifted pictures do not reach the pose that formation steers by") {
  for (const char* rig : kFormationRigs) {
    const RunResult result = check_formation_passes(short_formation(rig, {}, {"camera:outliers=0.1@12"}));
    CHECK(result.metric("estimate_peak_deg").value() < 1.0);
  }
}

TEST_CASE("formation needs neither modem nor gyro while it sees the beacons") {
  check_formation_passes(short_formation(
      "raft-beacons", {"rig.devices.modem=", "rig.devices.imu=", "rig.simulation.mount_errors={camera: {yaw_deg: 0.2}}",
                       "estimator.rate_walk_deg_s=10"}));
}

TEST_CASE("three beacons are enough to follow by, and with two the vehicle waits") {
  const auto with_dark = [](std::string_view beacons, double duration_s) {
    return short_formation(
        "raft-beacons",
        {fmt::format("rig.simulation.target.dark=[{{at_s: 13, duration_s: {}, beacons: [{}]}}]", duration_s, beacons)});
  };
  CHECK(check_formation_passes(with_dark("1, 4, 5", 60.0)).metric("losses") == 0.0);
  CHECK(check_formation_passes(with_dark("1, 4, 5, 6", 2.0)).metric("losses") == 1.0);
  CHECK(holds(with_dark("1, 4, 5, 6", 60.0).run().reason, "too few beacons are in view: 2"));
}

TEST_CASE("it is the modem that lets a lost target be found again by three beacons") {
  Simulated trial =
      short_formation("raft-beacons", {"rig.simulation.target.dark=[{at_s: 14, duration_s: 60, beacons: [1, 4, 5]}]"},
                      {"camera:occlusion@14+1"});
  CHECK(check_formation_passes(trial).metric("losses") == 1.0);
  trial.changes.emplace_back("rig.devices.modem=");
  CHECK(holds(trial.run().reason, "too few beacons are in view: 3"));
}

TEST_CASE("no flip reaches the controller: a small flat target is ambiguous, and the vehicle stays still") {
  check_never_moves(short_formation("raft-beacons", {"rig.target.beacons_m=[[0, 0.025, 0.025], [0, -0.025, 0.025], "
                                                     "[0, -0.025, -0.025], [0, 0.025, -0.025]]",
                                                     "estimator.sigma_px=0.5"}),
                    "ambiguous");
}

TEST_CASE("formation does not set off without a target, or through it") {
  check_never_moves(short_formation("raft-beacons", {}, {"camera:occlusion@0"}), "not found");
  check_never_moves(short_formation("raft-beacons", {"task.offset_m=[1.5, 0, 0]"}), "passes within");
}

TEST_CASE("formation names a layout or an offset that cannot work") {
  for (const auto& [change, cause] : {
           std::pair("rig.target.beacons_m=[[0, 0, 0], [0, 1, 0], [0, 0, 1]]", "too few beacons"),
           {"rig.target.beacons_m=[[0, 0, 0], [0, 1, 0], [0, 2, 0], [0, 4, 0]]", "collinear"},
           {"rig.target.beacons_m=[[0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 0]]", "repeated"},
           {"task.offset_m=[-1.5, 0, 0.2]", "surface"},
           {"task.offset_m=[-0.6, 0, 0]", "contact_m"},
       }) {
    const Simulated trial = short_formation("raft-beacons", {change});
    const doctest::Contains message(cause);
    CHECK_THROWS_WITH(trial.start().reset(), message);
  }
  const Simulated without_target = short_formation("raft");
  CHECK_THROWS_WITH(without_target.start().reset(), doctest::Contains("a 'target' with beacons"));
}

}  // namespace
}  // namespace hil::test
