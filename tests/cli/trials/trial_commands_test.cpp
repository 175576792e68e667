#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "cli/builtins.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

namespace fs = std::filesystem;

Finished run_short(const fs::path& out, std::vector<std::string> more = {}) {
  more.insert(more.begin(), {"run", "station-keeping", "--set", "task.duration_s=16", "--json", "--out", out});
  return run_hil(more);
}

std::set<std::string> names_in(const fs::path& folder) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(folder)) names.insert(entry.path().filename());
  return names;
}

TEST_CASE("every command has help with an example") {
  for (const cli::CommandType& type : cli::builtin_commands()) {
    const std::size_t space = type.name.find(' ');
    std::vector<std::string> words{type.name.substr(0, space), "--help"};
    if (space != std::string::npos) words.insert(words.begin() + 1, type.name.substr(space + 1));
    const Finished help = run_hil(words);
    CHECK(help.status == 0);
    CHECK(holds(help.out, "Example:\n  hil " + type.name));
  }
}

TEST_CASE("bad usage gets one line and exit 2") {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{}, "a command is needed"},
      {{"rnu"}, "did you mean 'run'?"},
      {{"run", "station-keping"}, "did you mean 'station-keeping'?"},
      {{"run", "station-keeping", "--seed", "-1"}, "not a whole number"},
      {{"run", "station-keeping", "--runs", "0"}, "--runs must be"},
      {{"run", "station-keeping", "--rig", "gone.yaml"}, "no rig file 'gone.yaml'"},
      {{"run", "station-keeping", "--set", "task.duration_ms=3"}, "did you mean 'duration_s'?"},
      {{"run", "station-keeping", "--set", "rig.devices.thrusters.port=/dev/null"}, "--enable-motion"},
      {{"home", "raft", "--set", "rig.devices.thrusters.port=/dev/null"}, "--enable-motion"},
      {{"jog", "raft", "--set", "rig.devices.thrusters.port=/dev/null"}, "--enable-motion"},
      {{"run", "station-keeping", "--set", "rig.devices.thrusters.port=/dev/null", "--enable-motion"},
       "would run away"},
      {{"run", "station-keeping", "--set", "task.station.y_m=0.5"}, "outside its workspace"},
      {{"jog", "raft"}, "needs a terminal"},
      {{"emulate", "raft", "--dir", "d", "--play", "imu=x"}, "does not play recordings"},
      {{"replay", source_path("LICENSE")}, "LICENSE"},
  };
  for (const auto& [words, cause] : cases) {
    const Finished finished = run_hil(words);
    CAPTURE(finished.err);
    CHECK(finished.status == 2);
    CHECK(holds(finished.err, cause));
    CHECK(std::ranges::count(finished.err, '\n') == 1);
  }
}

TEST_CASE("a trial from hil init runs, and a slip in it is found before anything is written") {
  const Scratch folder;
  REQUIRE(run_hil({"init", "station-keeping", folder / "my trial"}).status == 0);
  CHECK(run_hil({"init", "station-keeping", folder / "my trial"}).status == 2);
  const fs::path trial = folder / "my trial/trial.yaml";
  CHECK(run_hil({"run", trial, "--set", "task.duration_s=16"}).status == 0);

  std::string rig = contents_of(folder / "my trial/rig.yaml");
  const std::size_t slip = rig.find("preload_n");
  folder.write("my trial/rig.yaml", rig.replace(slip, 9, "preload_kg"));
  const Finished refused = run_hil({"run", trial, "--out", folder / "out"});
  CHECK(refused.status == 2);
  CHECK(refused.err == fmt::format("hil: {}:{}: unknown key 'preload_kg'; did you mean 'preload_n'?\n",
                                   (folder / "my trial/rig.yaml").string(),
                                   1 + std::ranges::count(rig.substr(0, slip), '\n')));
  CHECK_FALSE(fs::exists(folder / "out"));
}

TEST_CASE("a result folder is whole, and is not overwritten unless forced") {
  const Scratch folder;
  const Finished run = run_short(folder / "out", {"--runs", "2", "--logs", "all"});
  CHECK(run.status == 0);
  CHECK(names_in(folder / "out") == std::set<std::string>{"junit.xml", "report.html", "result.json", "run-0001.mcap",
                                                          "run-0002.mcap", "runs.csv", "runs.jsonl"});
  const auto result = nlohmann::json::parse(run.out);
  CHECK(result == nlohmann::json::parse(contents_of(folder / "out/result.json")));
  CHECK(result["verdict"] == "pass");
  CHECK(result["passed"] == 2);
  CHECK(result["simulated_s"] > 32.0);

  const Finished foxglove =
      Process({"node", source_path("tests/support/read_with_foxglove.mjs"), folder / "out/run-0001.mcap"}).wait();
  CHECK(foxglove.status == 0);
  for (const char* topic : {"/truth/pose", "/estimate/pose", "/reference/pose", "/scanner/scan"})
    CHECK(holds(foxglove.out, topic));

  CHECK(run_short(folder / "out").status == 2);
  const Finished parallel = run_short(folder / "out", {"--runs", "2", "--jobs", "2", "--force"});
  CHECK(nlohmann::json::parse(parallel.out)["metrics"] == result["metrics"]);
  CHECK_FALSE(fs::exists(folder / "out/run-0002.mcap"));
}

TEST_CASE("runs that do not pass keep their logs, and set the exit status") {
  const Scratch folder;
  CHECK(run_short(folder / "failed", {"--runs", "2", "--set", "criteria.0.max=1e-9"}).status == 1);
  CHECK(fs::exists(folder / "failed/run-0002.mcap"));

  const Finished hung = run_short(folder / "hung", {"--runs", "3", "--set", "timeout_s=2"});
  CHECK(hung.status == 3);
  CHECK(nlohmann::json::parse(hung.out)["runs"] == 3);
  CHECK(holds(contents_of(folder / "hung/report.html"), "hung in phase"));
}

TEST_CASE("replay scores another estimator beside the original") {
  const Scratch folder;
  const auto original = nlohmann::json::parse(run_short(folder / "out").out);
  const std::string log = folder / "out/run-0001.mcap";
  CHECK(nlohmann::json::parse(run_hil({"replay", log, "--json"}).out)["identical"] == true);

  const Finished other = run_hil(
      {"replay", log, "--json", "--set", "estimator={kind: wall-pairs, yaw_from: scan}", "--out", folder / "other"});
  CHECK(other.status == 0);
  const auto beside = nlohmann::json::parse(other.out);
  CHECK(beside["identical"] == false);
  CHECK(beside["original"]["metrics"] == original["metrics"]);
  CHECK(beside["metrics"]["station_rms_m"] == original["metrics"]["station_rms_m"]);
  CHECK(beside["metrics"]["estimate_rms_x_m"] > original["metrics"]["estimate_rms_x_m"]);
  CHECK(beside["metrics"]["estimate_rms_x_m"] < 0.02);
}

TEST_CASE("every shipped rig can go home") {
  const Scratch folder;
  const nlohmann::json listed = nlohmann::json::parse(run_hil({"list", "--json"}).out);
  for (const nlohmann::json& rig : listed.at("rigs")) {
    const std::string name = rig.at("name");
    const Finished homed = run_hil({"home", name, "--out", folder / name});
    CHECK_MESSAGE(homed.status == 0, name, ": ", homed.err);
  }
}

TEST_CASE("check finds each device's fault, and record moves nothing") {
  const Finished sound = run_hil({"check", "raft", "--json"});
  CHECK(sound.status == 0);
  const auto devices = nlohmann::json::parse(sound.out)["devices"];
  CHECK(devices["scanner"]["rate_hz"].get<double>() == doctest::Approx(10).epsilon(0.02));
  CHECK(devices["thrusters"]["watchdog"].get<std::string>().starts_with("tested"));

  const Finished faulty = run_hil({"check", "raft", "--json", "--fault", "imu:silence@0"});
  CHECK(faulty.status == 3);
  CHECK(nlohmann::json::parse(faulty.out)["devices"]["imu"]["ok"] == false);
  CHECK(nlohmann::json::parse(faulty.out)["devices"]["scanner"]["ok"] == true);

  CHECK(holds(run_hil({"check", "k1607", "--set", "rig.simulation.emergency_stop_at_s=0.1"}).out, "emergency stop"));

  const Scratch folder;
  CHECK(run_hil({"record", "raft", "--duration", "2", "--out", folder / "out"}).status == 0);
  CHECK(messages_of<ScanSample>(folder / "out/run-0001.mcap", "/scanner/scan").size() >= 20);
  CHECK(messages_of<ValuesRecord>(folder / "out/run-0001.mcap", "/command/axes").empty());
}

}  // namespace
}  // namespace hil::test
