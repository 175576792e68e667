#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "hil/loop/replay.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

/// Two lanes of 2 m, a crossing leg and the way home: 35 s.
Simulated small_survey(const std::vector<std::string>& changes = {}, std::vector<std::string> faults = {}) {
  Simulated trial{.trial = "survey",
                  .changes = {"task.length_m=2", "task.width_m=1", "task.crossing_legs=1", "task.rest_s=3",
                              "criteria=[{metric: drift_m, max: 0.01}]"},
                  .faults = std::move(faults)};
  trial.changes.insert(trial.changes.end(), changes.begin(), changes.end());
  return trial;
}

TEST_CASE("survey: crossovers cut the drift to a third or less, and a replay shows it without them") {
  const Scratch folder;
  Simulated trial{.trial = "survey", .seed = 2, .log = folder / "run.mcap"};
  const RunResult with = trial.run();
  CHECK(with.verdict == Verdict::pass);
  CHECK(with.metric("key_frames").value() >= 150.0);
  CHECK(with.metric("pictures").value() >= 5.0 * 115.0);
  CHECK(with.metric("within_3_sigma_fraction").value() > 0.99);
  CHECK(with.metric("drift_m").value() < 3.0 * with.metric("drift_sigma_m").value());

  const ReplayResult replayed = replay(trial.log, builtins(), {.changes = {"estimator.crossovers=false"}});
  CHECK_FALSE(replayed.first_difference);
  trial.changes = {"estimator.crossovers=false"};
  for (const RunResult& without : {trial.run(), replayed.changed->runs.at(0)}) {
    CHECK(without.metric("crossovers") == 0.0);
    CHECK(3.0 * with.metric("drift_m").value() <= without.metric("drift_m").value());
    CHECK(without.metric("drift_m").value() < 3.0 * without.metric("drift_sigma_m").value());
  }
}

TEST_CASE("survey: crossovers that take five seconds hold up no picture and no steering") {
  const RunResult quick = small_survey({"task.rest_s=9"}).run();
  const RunResult slow = small_survey({"task.rest_s=9", "estimator.crossover_delay_s=5"}).run();
  CHECK(slow.verdict == Verdict::pass);
  CHECK(slow.metric("crossovers").value() > 0.0);
  CHECK(slow.metric("pictures") == quick.metric("pictures"));
  for (const char* steering : {"estimate_scatter_x_m", "estimate_scatter_y_m"}) {
    CHECK(slow.metric(steering).value() < quick.metric(steering).value() + 0.003);
  }
}

TEST_CASE("survey: facing ahead, with a camera mounted askew, through a push") {
  const RunResult result =
      small_survey({"task.heading=ahead", "task.turn_rate_deg_s=45", "rig.devices.camera.mount={y_m: 0.1, yaw_deg: 60}",
                    "rig.simulation.pushes=[{at_s: 5, duration_s: 0.5, force_n: [0, 14], torque_n_m: 1.6}]"})
          .run();
  CHECK(result.reason == "");
  CHECK(result.metric("unmatched_pictures") == 0.0);
  CHECK(result.metric("path_peak_yaw_deg").value() > 15.0);
  CHECK(result.metric("drift_peak_m").value() < 0.1);
}

TEST_CASE("survey: silt, silence and false echoes are ridden through, with no allocation in the tick") {
  const Scratch folder;
  Simulated trial = small_survey(
      {}, {"camera:occlusion@6+2", "camera:silence@14+2", "altimeter:outliers=0.3@3", "altimeter:occlusion@18+6"});
  trial.log = folder / "run.mcap";
  const std::unique_ptr<Run> run = trial.start();
  const std::size_t allocations = allocations_in_ticks(*run);
  const RunResult result = run->finish();
  CHECK(allocations == 0);
  CHECK(result.metric("crossovers").value() > 0.0);
  CHECK(result.reason == "");
  CHECK(result.metric("unmatched_pictures").value() >= 5.0);
  CHECK(result.metric("within_3_sigma_fraction").value() > 0.99);
  const std::string events = events_of(trial.log);
  for (const char* event : {"does not match", "holding with the actuators idle", "no sure echo", "the echo is back"}) {
    CHECK_MESSAGE(holds(events, event), events);
  }
  CHECK_FALSE(replay(trial.log, builtins(), {}).first_difference);
}

TEST_CASE("survey: an altimeter that is far off for five seconds does not bend the map") {
  const RunResult result = small_survey({}, {"altimeter:bias=-0.5@10+5"}).run();
  CHECK(result.reason == "");
  CHECK(result.metric("rejected_crossovers") == 0.0);
  CHECK(result.metric("drift_peak_m").value() < 0.04);
}

TEST_CASE("survey: a gap in the mosaic is bridged by the thrust, and closed by a crossover") {
  const Scratch folder;
  // With no gyro the gap costs the heading, so the limit on sigma would stop the run before the crossover.
  Simulated trial = small_survey(
      {"rig.simulation.floor.depth_m=0.8", "rig.devices.camera.emulator.floor.width_m=5", "rig.safety.max_sigma_m=1"},
      {"camera:occlusion@4+2.6"});
  trial.log = folder / "run.mcap";
  const RunResult result = trial.run();
  CHECK(result.reason == "");
  CHECK(result.metric("within_3_sigma_fraction").value() > 0.99);
  CHECK(holds(events_of(trial.log), "new floor"));
}

TEST_CASE("survey: what stops it is named") {
  const auto reason_of = [](const Simulated& trial) {
    const RunResult result = trial.run();
    CHECK(result.verdict == Verdict::aborted);
    CHECK(result.made_safe);
    return result.reason;
  };
  const std::string soon = "rig.safety.first_estimate_s=3";
  CHECK(holds(reason_of(small_survey({}, {"camera:occlusion@4"})), "the camera has not known the floor for"));
  CHECK(holds(reason_of(small_survey({soon}, {"camera:occlusion@0"})), "the floor must be lit"));
  CHECK(holds(reason_of(small_survey({soon}, {"altimeter:occlusion@0"})), "the altimeter hears no floor"));
}

TEST_CASE("survey: a bad plan or rig is refused before anything moves") {
  const auto start = [](const std::string& change) { static_cast<void>(small_survey({change}).start()); };
  CHECK_THROWS_WITH(start("task.width_m=5"), doctest::Contains("outside its workspace"));
  CHECK_THROWS_WITH(start("task.lane_spacing_m=0.01"), doctest::Contains("101 lanes"));
  CHECK_THROWS_WITH(start("rig.devices.altimeter="), doctest::Contains("an altimeter called 'altimeter'"));
  CHECK_THROWS_WITH(start("rig.simulation.floor="), doctest::Contains("simulation.floor"));
}

TEST_CASE("survey: the pictures in its log make a mosaic") {
  const Scratch folder;
  Simulated trial = small_survey({"rig.devices.camera.log_images_hz=0.3"});
  trial.log = folder / "run.mcap";
  REQUIRE(trial.run().verdict == Verdict::pass);
  const std::vector<std::string> export_pictures{"log", "pictures", trial.log, "--out", folder / "pictures", "--json"};
  const auto with = [&](std::vector<std::string> words) {
    words.insert(words.begin(), export_pictures.begin(), export_pictures.end());
    return run_hil(words);
  };
  CHECK(holds(with({"--topic", "/other/image"}).err, "has no pictures on /other/image"));
  CHECK_FALSE(exists(folder / "pictures"));
  const int count = nlohmann::json::parse(with({}).out)["pictures"];
  CHECK(count >= 10);
  CHECK(with({}).status == 2);
  folder.write("pictures/picture-000900.png", "of an earlier log");
  CHECK(with({"--force"}).status == 0);

  const Finished mosaic =
      run_hil({"estimate", "mosaic", folder / "pictures", "--camera", folder / "pictures/camera.yaml", "--altitudes",
               folder / "pictures/pictures.csv", "--out", folder / "mosaic", "--json"});
  CAPTURE(mosaic.err);
  CHECK(mosaic.status == 0);
  CHECK(std::ranges::count(contents_of(folder / "mosaic/placement.csv"), '\n') == count + 1);
  CHECK_FALSE(holds(mosaic.err, "000900"));
}

TEST_CASE("survey: on the real clock the workers are threads, and the log replays") {
  const Scratch folder;
  const Finished finished =
      run_hil({"run", "survey", "--realtime", "--out", folder / "out", "--json", "--set", "task.length_m=0.8", "--set",
               "task.width_m=0.2", "--set", "task.crossing_legs=0", "--set", "task.rest_s=1", "--set", "criteria=[]"});
  // A busy machine may stop the run, and that must replay as well.
  CAPTURE(finished.err);
  REQUIRE(finished.status != 2);
  const auto result = nlohmann::json::parse(finished.out);
  if (finished.status == 0) CHECK(result["metrics"]["key_frames"].get<double>() >= 3.0);
  const auto replayed = nlohmann::json::parse(run_hil({"replay", folder / "out/run-0001.mcap", "--json"}).out);
  CHECK(replayed["identical"].get<bool>());
  CHECK(replayed["metrics"] == result["metrics"]);
  CHECK(holds(contents_of(folder / "out/report.html"), "The survey"));
}

}  // namespace
}  // namespace hil::test
