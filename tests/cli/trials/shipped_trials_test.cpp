#include <doctest/doctest.h>
#include <fmt/format.h>

#include "hil/base/random.h"
#include "hil/log/topics.h"
#include "hil/loop/replay.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/paths.h"

namespace hil::test {
namespace {

TEST_CASE("every shipped trial passes, allocates nothing in the tick, and replays bit for bit") {
  for (const std::string& trial : shipped_names(builtins().shipped_trials)) {
    CAPTURE(trial);
    const Scratch folder;
    const std::unique_ptr<Run> run = Simulated{.trial = trial, .log = folder / "run.mcap"}.start();
    const std::size_t allocations = allocations_in_ticks(*run);
    const RunResult result = run->finish();
    CHECK(result.reason.empty());
    CHECK(result.verdict == Verdict::pass);
    CHECK(allocations == 0);

    const ReplayResult replayed = replay(folder / "run.mcap", builtins(), {});
    CHECK_FALSE(replayed.first_difference);
    CHECK(replayed.ticks == result.loop.ticks);
    for (const Metric& metric : result.metrics) CHECK(replayed.original.runs.at(0).metric(metric.name) == metric.value);
  }
}

TEST_CASE("station-keeping meets its targets through pushes of 10 cm and 15 degrees") {
  for (const std::uint64_t seed : {2, 3, 4}) {
    CAPTURE(seed);
    const RunResult result = Simulated{.trial = "station-keeping", .seed = seed}.run();
    CHECK(result.metric("estimate_rms_x_m").value() <= 0.002);
    CHECK(result.metric("estimate_rms_y_m").value() <= 0.001);
    CHECK(result.metric("station_rms_m").value() <= 0.005);
    CHECK(result.metric("station_peak_m").value() >= 0.1);
    CHECK(result.metric("station_peak_yaw_deg").value() >= 15.0);
  }
}

TEST_CASE("one seed gives the same log twice, and another seed another") {
  const Scratch folder;
  const auto log_of = [&](std::uint64_t seed) {
    Simulated trial = short_station_keeping();
    trial.seed = seed;
    trial.log = folder / "run.mcap";
    CHECK(trial.run().verdict == Verdict::pass);
    return contents_of(trial.log);
  };
  const std::string first = log_of(5);
  CHECK((first == log_of(5)));
  CHECK((first.substr(first.size() / 2) != log_of(6).substr(first.size() / 2)));
}

TEST_CASE("without truth, what needs it is not measured and does not pass") {
  Simulated trial = short_station_keeping();
  trial.changes.emplace_back("rig.devices.encoders=");
  const RunResult result = trial.run();
  CHECK(result.verdict == Verdict::fail);
  CHECK(holds(result.reason, "estimate_rms_x_m was not measured"));
  CHECK(result.metric("estimate_scatter_x_m").value() < 0.005);
}

TEST_CASE("encoders are not homed on a raft that is away from its dock") {
  Simulated trial = short_station_keeping();
  trial.changes.emplace_back("rig.simulation.start={x_m: 0.1, y_m: -1, yaw_deg: 90}");
  trial.changes.emplace_back("rig.safety.first_estimate_s=3");
  CHECK(holds(trial.run().reason, "the raft is not in its dock"));
}

TEST_CASE(
    "a calibration sees that the raft is in its dock, though the tank's corners are 4 cm from where they are drawn") {
  Random random(1);
  for (int tank = 0; tank < 20; ++tank) {
    Simulated trial{
        .trial = "collect-wall", .rig = "raft-crooked", .changes = {"timeout_s=0.1", "rig.safety.first_estimate_s=4"}};
    std::vector<std::string> corners;
    for (const auto& [x, y] : {std::pair{-1.0, 0.1}, {-1.0, -2.4}, {1.0, -2.4}, {1.0, 0.1}}) {
      const double true_x = x + random.uniform(-0.04, 0.04);
      corners.push_back(fmt::format("[{}, {}]", true_x, y + random.uniform(-0.04, 0.04)));
    }
    trial.changes.push_back(
        fmt::format("rig.simulation.wall.1.points_m=[{}, {}]", fmt::join(corners, ", "), corners[0]));
    CHECK_MESSAGE(holds(trial.run().reason, "hung in phase 'go out'"), trial.changes.back());
  }
}

TEST_CASE("homing on index marks ties the encoders to the wall's frame") {
  const Scratch folder;
  const Simulated trial{.trial = "raft-home",
                        .changes = {"rig.homing={method: index, index_marks: {x_m: 0.1, y_m: -1.2, yaw_deg: 85}}",
                                    "rig.simulation.start={x_m: 0.2, y_m: -1.3, yaw_deg: 80}"},
                        .log = folder / "run.mcap"};
  CHECK(trial.run().verdict == Verdict::pass);
  const PoseRecord truth = messages_of<PoseRecord>(trial.log, topics::kTruth).at(0);
  CHECK(truth.time > Time(3s));
  const PoseRecord last = messages_of<PoseRecord>(trial.log, topics::kTruth).back();
  CHECK(std::hypot(last.position_m[0] + 0.12, last.position_m[1] + 1.05) < 0.015);
}

TEST_CASE("the supervisor keeps the raft off the wall") {
  Simulated trial = short_station_keeping();
  trial.changes.emplace_back("rig.simulation.pushes=[{at_s: 9, duration_s: 1, force_n: [0, 20]}]");
  trial.changes.emplace_back("rig.workspace.wall_clearance_m=0.5");
  const RunResult result = trial.run();
  CHECK(result.verdict == Verdict::aborted);
  CHECK(holds(result.reason, "of the wall"));
  CHECK(result.made_safe);
}

TEST_CASE("a collision that only the plant knows of fails the run, and its replay") {
  const Scratch folder;
  Simulated trial = short_station_keeping();
  trial.changes.insert(trial.changes.end(), {"rig.simulation.radius_m=0.64", "criteria=[]"});
  trial.log = folder / "run.mcap";
  CHECK(trial.run().reason == "the simulated raft touched the wall");
  CHECK(replay(trial.log, builtins(), {}).original.verdict() == Verdict::fail);
}

TEST_CASE("a wall too flat to give x is named as the cause") {
  Simulated trial{.trial = "station-keeping",
                  .changes = {"rig.wall=[{shape: polyline, points_m: [[-50, 0], [50, 0]]}]"}};
  const RunResult result = trial.run();
  CHECK(result.verdict == Verdict::aborted);
  CAPTURE(result.reason);
  CHECK(holds(result.reason, "flat"));
}

}  // namespace
}  // namespace hil::test
