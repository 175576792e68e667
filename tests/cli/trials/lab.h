#pragma once

#include <fstream>

#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/files/text_file.h"
#include "tests/cli/trials/simulated.h"
#include "tests/support/process.h"

namespace hil::test {

using Words = std::vector<std::string>;

constexpr std::string_view kBriefTrial = R"(name: "it's <script> \"$(touch made)\" %j\n#SBATCH -N9"
rig: raft
estimator: {kind: wall}
task:
  kind: station-keeping
  station: {x_m: -0.12, y_m: -1.05, yaw_deg: 90}
  duration_s: 4.2
criteria:
  - {metric: station_rms_m, max: 0.5}
  - {metric: estimate_rms_y_m, max: 0.004}
)";

/// Of its four points, only the last is sure to fail.
constexpr std::string_view kSweep = R"(campaign:
  runs: 4
  sweep:
    estimator: [wall, wall-pairs]
    rig.devices.scanner.emulator.noise_m: [0.001, 0.01]
  draw:
    rig.simulation.current_m_s: {uniform: [0, 0.02]}
  criteria:
    - {mean_of: station_rms_m, max: 0.5}
)";

/// A trial in a folder whose name a shell, or Slurm, would like to act on.
struct Lab {
  explicit Lab(std::string_view campaign = kSweep) {
    create_directory(scratch / "the lab's \"100%j\" $HOME");
    write_file(at("trial.yaml"), fmt::format("{}{}", kBriefTrial, campaign));
  }

  [[nodiscard]] std::string at(std::string_view name) const { return scratch / "the lab's \"100%j\" $HOME" / name; }
  [[nodiscard]] Words command(std::string_view out, Words more = {}) const {
    more.insert(more.begin(), {"run", at("trial.yaml"), "--out", at(out), "--json"});
    return hil_command(more);
  }
  Finished run(std::string_view out, Words more = {}) const { return Process(command(out, std::move(more))).wait(); }
  Finished merge(const Words& shards, std::string_view out) const {
    Words words{"merge", "--out", at(out)};
    for (const std::string& shard : shards) words.push_back(at(shard));
    return run_hil(words);
  }

  [[nodiscard]] nlohmann::json result(const std::string& out) const {
    return nlohmann::json::parse(contents_of(at(out + "/result.json")));
  }
  /// Every file of a result but its journal, whose lines come in any order.
  [[nodiscard]] std::map<std::string, std::size_t> hashes(std::string_view out) const {
    std::map<std::string, std::size_t> by_name;
    for (const auto& entry : std::filesystem::directory_iterator(at(out))) {
      if (entry.is_regular_file() && entry.path().filename() != "runs.jsonl") {
        by_name[entry.path().filename()] = std::hash<std::string>()(contents_of(entry.path()));
      }
    }
    return by_name;
  }
  [[nodiscard]] std::size_t journal_lines(const std::string& out) const {
    std::ifstream file(at(out + "/runs.jsonl"));
    return std::count(std::istreambuf_iterator<char>(file), {}, '\n');
  }

  Scratch scratch;
};

inline void check_refused(const Finished& finished, std::string_view cause) {
  CAPTURE(finished.err);
  CAPTURE(cause);
  CHECK(finished.status == 2);
  CHECK(holds(finished.err, cause));
}

}  // namespace hil::test
