#include <csignal>
#include <sstream>
#include <thread>

#include <doctest/doctest.h>
#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "tests/cli/trials/simulated.h"
#include "tests/support/process.h"

// Two processes on the real clock, over pseudo-terminals.

namespace hil::test {
namespace {

class Served {
 public:
  explicit Served(std::vector<std::string> words) : process_(command(std::move(words))) {
    REQUIRE(eventually([&] { return exists(rig()); }));
  }

  [[nodiscard]] std::filesystem::path rig() const { return folder / "ports/rig.yaml"; }
  [[nodiscard]] std::string log() const { return folder / "out/run-0001.mcap"; }
  [[nodiscard]] std::vector<std::string> run(const std::string& trial, std::vector<std::string> more = {}) const {
    more.insert(more.begin(), {"run", trial, "--rig", rig(), "--enable-motion", "--out", folder / "out", "--force"});
    return hil_command(more);
  }

  nlohmann::json end() {
    process_.signal(SIGINT);
    const Finished finished = process_.wait();
    CHECK(finished.status == 0);
    return nlohmann::json::parse(finished.out);
  }

  Scratch folder;

 private:
  std::vector<std::string> command(std::vector<std::string> words) const {
    words.insert(words.begin(), "emulate");
    words.insert(words.end(), {"--dir", folder / "ports", "--json"});
    return hil_command(words);
  }

  Process process_;
};

void wait_for_text(const Process& process, std::string_view text) {
  const bool seen = eventually([&] { return holds(process.err(), text); });
  CAPTURE(process.err());
  REQUIRE(seen);
}

bool replays_identically(const std::string& log) {
  return nlohmann::json::parse(run_hil({"replay", log, "--json"}).out)["identical"];
}

TEST_CASE("station-keeping passes over pseudo-terminals, keeps the rig to itself, and replays") {
  Served served({"raft"});
  Process controller(served.run("station-keeping", {"--set", "task.duration_s=18"}));
  wait_for_text(controller, "phase: transit");
  const Finished second = run_hil({"run", "station-keeping", "--rig", served.rig(), "--enable-motion"});
  CHECK(second.status == 2);
  CHECK(holds(second.err, "another"));

  CHECK(holds(run_hil({"run", "raft-home", "--out", served.folder / "out", "--force"}).err, "another hil is using"));

  const Finished finished = controller.wait();
  CAPTURE(finished.out);
  CHECK(finished.status == 0);
  CHECK(holds(finished.out, "(simulated)"));
  CHECK(served.end() == nlohmann::json{{"actuators_idle", true}, {"watchdog_trips", 0}});
  CHECK(replays_identically(served.log()));
}

TEST_CASE("SIGINT and SIGTERM pass through a safe stop, and the encoders stay homed for the next run") {
  Served served({"raft"});
  for (const int number : {SIGINT, SIGTERM}) {
    Process controller(served.run("station-keeping"));
    wait_for_text(controller, "phase: transit");
    std::this_thread::sleep_for(1s);
    controller.signal(number);
    const Finished finished = controller.wait();
    CHECK(finished.status == 3);
    CHECK(holds(finished.err, "confirmed that they are idle"));
    CHECK(holds(finished.err, "still homed") == (number == SIGTERM));
    CHECK(holds(contents_of(served.folder / "out/report.html"), "stopped by the operator"));
    CHECK(replays_identically(served.log()));
  }
  CHECK(served.end() == nlohmann::json{{"actuators_idle", true}, {"watchdog_trips", 0}});
}

TEST_CASE(
    "on a port the arm goes home between runs, also after a hang; a run that was stopped is kept and made again") {
  Served served({"k1607"});
  const std::vector<std::string> campaign = served.run(
      "button-press", {"--resume", "--set", "criteria=[]", "--set", "timeout_s=2.5", "--sweep",
                       "task=[{kind: wait, duration_s: 0.1}, {kind: button-press}, {kind: wait, duration_s: 0.2}]"});
  Process stopped(campaign);
  wait_for_text(stopped, "phase: explore");
  stopped.signal(SIGINT);
  CHECK(holds(stopped.wait().err, "--resume"));
  const Finished resumed = Process(campaign).wait();
  CAPTURE(resumed.err);
  CHECK(holds(resumed.out, "2 of 3 runs passed"));
  CHECK(holds(resumed.out, "hung in phase"));
  CHECK(holds(events_of(served.folder / "out/unfinished-0002.mcap"), "stopped by the operator"));

  const auto last_position = [&](std::string_view log) {
    return Eigen::Vector3d(
        messages_of<PoseRecord>(served.folder / "out" / log, "/truth/pose").back().position_m.data());
  };
  CHECK((last_position("run-0002.mcap") - last_position("home-0002.mcap")).norm() > 0.02);
  CHECK((last_position("run-0003.mcap") - last_position("home-0002.mcap")).norm() < 0.002);
  CHECK(served.end() == nlohmann::json{{"actuators_idle", true}, {"watchdog_trips", 0}});
}

TEST_CASE("a real arm is not moved by what an emulated camera sees, in a trial or in a calibration") {
  Served served({"k1607"});
  for (std::vector<std::string> words : {std::vector<std::string>{"run", "button-press"}, {"calibrate", "hand-eye"}}) {
    words.insert(words.end(), {"--rig", served.rig(), "--set", "rig.devices.camera.port=", "--enable-motion", "--out",
                               served.folder / "out"});
    const Finished refused = run_hil(words);
    CHECK(refused.status == 2);
    CHECK(holds(refused.err, "'camera' is emulated"));
  }
}

void check_survives_sigkill(const std::string& rig, const std::string& trial, const std::string& moving) {
  Served served({rig});
  create_directory(served.folder / "out");
  served.folder.write("out/result.json", "an earlier pass");
  Process controller(served.run(trial));
  wait_for_text(controller, moving);
  CHECK_FALSE(exists(served.folder / "out/result.json"));
  std::this_thread::sleep_for(1500ms);
  controller.signal(SIGKILL);
  std::this_thread::sleep_for(500ms);
  CHECK(served.end() == nlohmann::json{{"actuators_idle", true}, {"watchdog_trips", 1}});

  const std::string recovered = served.folder / "recovered.mcap";
  CHECK(run_hil({"log", "recover", served.log(), "--out", recovered}).status == 0);
  CHECK(holds(events_of(recovered), moving));
  CHECK(replays_identically(served.log()));
  CHECK(replays_identically(recovered));
}

TEST_CASE("after SIGKILL under thrust the raft is idle within 0.5 s, and the log recovers") {
  check_survives_sigkill("raft", "station-keeping", "phase: transit");
}

TEST_CASE("after SIGKILL in mid-move either arm is idle within 0.5 s, and the log recovers") {
  for (const char* rig : {"k1607", "ur5e"}) check_survives_sigkill(rig, "button-press", "phase: explore");
}

TEST_CASE("jog moves the raft while a key repeats, and only then") {
  const int keyboard = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  REQUIRE(unlockpt(keyboard) == 0);
  Served served({"raft"});
  Process jog(hil_command({"jog", served.rig(), "--enable-motion"}), ptsname(keyboard));
  wait_for_text(jog, "phase: jog");
  const auto hold_key = [&] {
    for (int repeat = 0; repeat < 15; ++repeat, std::this_thread::sleep_for(30ms))
      CHECK(write(keyboard, "\x1b[C", 3) == 3);
  };
  hold_key();
  SUBCASE("held") {
    const std::jthread holding(hold_key);
    CHECK(served.end()["actuators_idle"] == false);
  }
  SUBCASE("released") {
    std::this_thread::sleep_for(1s);
    CHECK(served.end()["actuators_idle"] == true);
  }
  close(keyboard);
}

TEST_CASE("real scans come through emulator, driver and log unchanged" * doctest::skip(!have_data())) {
  const std::filesystem::path recording = data_path("laser/mines-urg04lx/exp1.dat");
  Served served({"raft", "--play", "scanner=" + recording.string()});
  REQUIRE(run_hil({"record", served.rig(), "--duration", "3", "--out", served.folder / "out"}).status == 0);
  const std::vector<ScanSample> scans = messages_of<ScanSample>(served.log(), "/scanner/scan");
  CHECK(scans.size() >= 30);

  std::istringstream lines(contents_of(recording));
  for (const ScanSample& scan : scans) {
    std::string line;
    std::getline(lines, line);
    std::istringstream fields(line);
    const std::vector<double> numbers{std::istream_iterator<double>(fields), {}};
    const auto same_mm = [](float range_m, double mm) { return std::lround(range_m * 1000.0) == std::lround(mm); };
    CHECK(std::ranges::equal(scan.ranges_m, std::span(numbers).last(682), same_mm));
  }
}

}  // namespace
}  // namespace hil::test
