#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

using nlohmann::json;

bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

/// `hil run --serve` on a free port.
class ServedRun {
 public:
  explicit ServedRun(std::vector<std::string> words) : process_(command(std::move(words))) {
    REQUIRE(eventually([&] { return has(process_.err(), "http://127.0.0.1:"); }));
  }

  /// Runs a client of this folder against it, and gives what that printed.
  json visit(const std::string& client, const std::string& argument = {}) const {
    const std::string err = process_.err();
    const std::size_t start = err.find("http://");
    const std::string url = err.substr(start, err.find('\n', start) - start);
    const Finished finished = Process({"node", source_path("tests/cli/console/" + client), url, argument}).wait();
    CAPTURE(finished.err);
    CAPTURE(process_.err());
    REQUIRE(finished.status == 0);
    return json::parse(finished.out);
  }

  Finished wait() { return process_.wait(); }
  [[nodiscard]] std::string file(const std::string& name) const { return folder_ / ("out/" + name); }

 private:
  std::vector<std::string> command(std::vector<std::string> words) const {
    words.insert(words.begin(), "run");
    words.insert(words.end(), {"--serve", "0", "--out", folder_ / "out"});
    return hil_command(words);
  }

  Scratch folder_;
  Process process_;
};

/// The ticks that began after `time`, up to the first whose command was idle. Counted, so that load does not matter.
int ticks_until_idle(const std::string& log, Time time) {
  int ticks = 0;
  bool was_driving = false;
  LogReader reader(log);
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic != topics::kAxes) continue;
    const bool idle = message->as<ValuesRecord>().values.empty();
    if (message->log_time <= time && !idle) was_driving = true;
    if (message->log_time > time) ++ticks;
    if (idle && ticks > 0) break;
  }
  CHECK(was_driving);
  return ticks;
}

TEST_CASE("in Chromium the raft is shown, text stays text, and Stop idles the thrusters within two ticks") {
  const std::string note = "=1+1 <img src=x onerror=alert(1)> é";
  ServedRun run({"station-keeping", "--set", "name=<script>alert(1)</script>"});
  const json seen = run.visit("in_chromium.mjs", note);
  CAPTURE(seen.dump());
  CHECK(seen["problems"].empty());
  CHECK(seen["title"] == "<script>alert(1)</script> on raft (simulated), seed 1");
  CHECK(has(seen["events"].get<std::string>(), "operator: " + note));
  CHECK(seen["markup"] == 0);
  CHECK(seen["devices"] == json{"scanner ok", "imu ok", "thrusters ok", "encoders ok"});
  CHECK(seen["buttons"] == json{"STOP", "Add"});
  CHECK(seen["coloured"]["plan"] > 30);
  CHECK(seen["coloured"]["errors"] > 300);
  CHECK(seen["reason"] == "stopped by the operator (console)");

  CHECK(run.wait().status == 3);
  const std::string log = run.file("run-0001.mcap");
  CHECK(ticks_until_idle(log, Time(from_seconds(seen["arrived_s"]))) <= 2);
  CHECK(has(run_hil({"log", "export", log, "--topic", "/events"}).out, "\"'" + note));
  const std::string report = contents_of(run.file("report.html"));
  CHECK(has(report, "=1+1 &lt;img"));
  CHECK_FALSE(has(report, "<script>alert"));
  CHECK(run_hil({"replay", log}).status == 0);
}

TEST_CASE("in Chromium the arm's camera is shown with its spot") {
  // So slow that the press is not over before a browser has started.
  ServedRun run({"button-press", "--set", "task.speed_m_s=0.01"});
  const json seen = run.visit("in_chromium.mjs", "a note");
  CAPTURE(seen.dump());
  CHECK(seen["problems"].empty());
  CHECK(has(seen["camera"].get<std::string>(), "1 spot now, on a picture"));
  CHECK(seen["coloured"]["camera"] > 30);
  CHECK(seen["legend"] == "target reference truth ");
  CHECK(std::abs(seen["heading_deg"].get<double>()) < 45.0);  // The tool points at the panel, along x.
  CHECK(run.wait().status == 3);
}

TEST_CASE("Foxglove's client is served under both subprotocols, beside one that never reads") {
  ServedRun run({"station-keeping"});
  const json got = run.visit("with_foxglove.mjs");
  CHECK(got["old"]["protocol"] == "foxglove.websocket.v1");
  CHECK(got["sdk"]["protocol"] == "foxglove.sdk.v1");
  CHECK(got["old"]["messages"]["/scanner/scan"]["ranges"].size() > 600);
  CHECK(got["old"]["messages"]["/estimate/pose"]["pose"]["pose"]["position"]["y"] < -0.5);
  CHECK(got["sdk"]["messages"]["/world/outline"]["ns"] == "wall");
  CHECK(has(got["sdk"]["refusal"].get<std::string>(), "read-only"));
  CHECK(got["statuses"] == json{{"no_subprotocol", 400},
                                {"socket_from_other_site", 403},
                                {"socket_to_other_host", 403},
                                {"stop_from_other_site", 403},
                                {"stop_by_get", 405},
                                {"start", 404},
                                {"empty_note", 400},
                                {"long_note", 413},
                                {"longest_note", 200}});
  CHECK(got["stage"] != "finished");

  const Finished finished = run.wait();
  CHECK(finished.status == 3);
  CHECK(has(finished.err, "confirmed that they are idle"));
  CHECK(has(run_hil({"log", "export", run.file("run-0001.mcap"), "--topic", "/events"}).out, std::string(2000, 'y')));
}

TEST_CASE("a bad --serve moves nothing") {
  const Finished finished = run_hil({"run", "station-keeping", "--serve", "web"});
  CHECK(finished.status == 2);
  CHECK(has(finished.err, "--serve: 'web' is not PORT"));
}

TEST_CASE("a terminal gets a status line and colour, and a pipe gets neither") {
  const std::vector<std::string> words = hil_command({"run", "raft-home", "--realtime"});
  const Finished piped = Process(words).wait();
  CHECK(piped.status == 0);
  CHECK_FALSE(has(piped.out + piped.err, "\x1b"));

  const auto on_terminal = [&](const std::string& variable) {
    const std::string line = fmt::format("'{}' run raft-home --realtime", words.front());
    return Process({"env", "-u", "NO_COLOR", "TERM=xterm", variable, "script", "-qec", line, "/dev/null"}).wait().out;
  };
  const std::string shown = on_terminal("LANG=C");
  CHECK(has(shown, " | missed ticks: "));
  CHECK(has(shown, "\r\x1b[K"));
  CHECK(has(shown, "\x1b[32mPASS\x1b[0m"));
  CHECK_FALSE(has(on_terminal("NO_COLOR=1"), "\x1b[32m"));
}

}  // namespace
}  // namespace hil::test
