#include "hil/files/text_file.h"
#include "tests/cli/calibrating.h"

namespace hil::test {
namespace {

std::string output_of(const std::vector<std::string>& arguments, int status = 0) {
  const Finished run = run_hil(arguments);
  CAPTURE(run.err);
  CHECK(run.status == status);
  return run.out;
}

/// A user's own recordings are tables, and must give what the log gives.
void check_from_tables(const Scratch& folder, const nlohmann::json& wall, const nlohmann::json& thrusters) {
  const auto table = [&](const std::string& routine, const std::string& topic,
                         const std::string& format) -> std::string {
    const std::string name = fmt::format("{}-{}.{}", routine, topic.substr(topic.rfind('/') + 1), format);
    return folder.write(
        name, output_of({"log", "export", folder / routine / "run-0001.mcap", "--topic", topic, "--format", format}));
  };
  const std::string poses = table("wall", "/truth/pose", "tum");
  const nlohmann::json scanned =
      calibrated({"wall", "--scans", folder / "wall/run-0001.mcap", "--poses", poses, "--setup", "raft"});
  CHECK(std::abs(scanned.at("scanner_yaw_deg").get<double>() - wall.at("scanner_yaw_deg").get<double>()) < 0.05);
  CHECK(scanned.at("simulated") == false);  // Tables do not say.

  const nlohmann::json timed = calibrated({"latency", "--gyro", table("wall", "/imu/sample", "csv"), "--poses", poses});
  CHECK(std::abs(timed.at("imu_delay_s").get<double>() - 0.011) < 0.001);

  const nlohmann::json driven = calibrated({"thrusters", "--pulses", table("thrusters", "/command/pulses", "csv"),
                                            "--poses", table("thrusters", "/truth/pose", "tum"), "--setup", "raft"});
  CHECK(std::abs(driven.at("gain").at(1).get<double>() - thrusters.at("gain").at(1).get<double>()) < 0.02);
}

// As docs/calibration-raft.md tells it.
TEST_CASE("a raft with a skewed scanner, a mis-measured wall and a weak thruster fails, is calibrated, and passes") {
  const Scratch folder;
  const std::filesystem::path rig = folder / "rig.yaml";
  std::string text = contents_of(source_path("rigs/raft/shipped/raft-crooked.yaml"));
  write_file(rig, text);
  const auto trial = [&](const std::string& name, int runs, int status) {
    return nlohmann::json::parse(output_of(
        {"run", "station-keeping", "--rig", rig, "--runs", std::to_string(runs), "--out", folder / name, "--json"},
        status));
  };
  CHECK(trial("before", 1, 1).at("metrics").at("station_rms_m") > 0.015);

  text += "calibrations:\n";
  std::map<std::string, nlohmann::json> found;
  for (const std::string routine : {"wall", "thrusters", "latency", "imu"}) {
    found[routine] = calibrated({routine, "--rig", rig, "--out", folder / routine});
    CHECK(found[routine].at("simulated") == true);
    CHECK(has_words(contents_of(folder / routine / "report.html"), "Residuals"));
    text += fmt::format("  {0}: {0}/calibration.yaml\n", routine);
    write_file(rig, text);
  }
  CHECK(std::abs(found["wall"].at("scanner_yaw_deg").get<double>() - 3.0) < 0.05);
  CHECK(std::abs(found["thrusters"].at("gain").at(1).get<double>() - 0.55) < 0.02);
  CHECK(std::abs(found["latency"].at("scanner_latency_s").get<double>() - 0.028) < 0.001);

  const int runs = calibration_cases(10);
  const nlohmann::json after = trial("after", runs, 0);
  MESSAGE(fmt::format("the calibrated raft: {} of {} pass; {:.2f} mm from its station", after.at("passed").get<int>(),
                      runs, 1e3 * after.at("metrics").at("station_rms_m").get<double>()));
  CHECK(after.at("passed") == runs);
  CHECK(nlohmann::json::parse(output_of({"replay", folder / "after/run-0001.mcap", "--json"})).at("identical") == true);

  // A calibration in force does not change what the next one finds.
  const nlohmann::json again = calibrated({"imu", "--rig", rig, "--out", folder / "again"});
  CHECK(std::abs(again.at("gyro_matrix").at(8).get<double>() - 1.0 / 1.02) < 0.001);
  check_from_tables(folder, found["wall"], found["thrusters"]);
}

TEST_CASE("the noise of a rig's IMU is measured without moving it, and the rig can name the result") {
  const Scratch folder;
  const nlohmann::json noise = calibrated({"allan", "--rig", "raft", "--duration", "60", "--out", folder / "allan"});
  CHECK(std::abs(noise.at("noise_density").at(3).get<double>() / (0.095 / std::sqrt(104.0)) - 1.0) < 0.1);
  CHECK(has_words(contents_of(folder / "allan/imu.yaml"), "an upper bound"));
  const std::string named = fmt::format("rig.calibrations.allan={}", (folder / "allan/calibration.yaml").string());
  output_of({"run", "station-keeping", "--set", named, "--set", "task.duration_s=16", "--set", "task.quiet_s=4",
             "--out", folder / "run"});
  CHECK(has_words(calibration_refusal({"wall", "--log", folder / "allan/run-0001.mcap"}, 2), "not homed"));
}

}  // namespace
}  // namespace hil::test
