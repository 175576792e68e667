#include <csignal>

#include "tests/cli/trials/lab.h"

namespace hil::test {
namespace {

TEST_CASE("one job, two jobs and three shards give the same files, and a missing or repeated shard is an error") {
  const Lab lab;
  CHECK(lab.run("one").status == 1);
  const nlohmann::json result = lab.result("one");
  CHECK(result["runs"] == 16);
  CHECK(result["points"][0]["passed"] == 4);
  CHECK(result["points"][3]["passed"] < 4);
  const nlohmann::json& contrast = result["comparisons"][0]["metrics"]["estimate_rms_y_m"];
  CHECK(contrast["seeds"] == 4);
  CHECK(contrast["other"] > contrast["first"]);

  lab.run("two", {"--jobs", "2"});
  CHECK(lab.hashes("two") == lab.hashes("one"));
  for (const char* index : {"1", "2", "3"}) lab.run(index, {"--shard", fmt::format("{}/3", index)});
  CHECK(lab.merge({"3", "1", "2"}, "merged").status == 1);
  CHECK(lab.hashes("merged") == lab.hashes("one"));

  check_refused(lab.merge({"1", "3"}, "bad"), "a shard is missing: 2/3");
  check_refused(lab.merge({"1", "2", "3", "2"}, "bad"), "shard 2/3 is repeated");
  check_refused(lab.merge({"1", "2", "gone"}, "bad"), "not the folder of a shard");
  check_refused(lab.merge({"1", "2", "3"}, "3"), "would replace this shard");
  lab.run("other", {"--shard", "3/3", "--set", "rig.mass_kg=13"});
  check_refused(lab.merge({"1", "2", "other"}, "bad"), "not of the same campaign");
  const std::string journal = lab.at("3/runs.jsonl");
  std::filesystem::resize_file(journal, std::filesystem::file_size(journal) - 10);
  check_refused(lab.merge({"1", "2", "3"}, "bad"), "finished only 4 of its 5 runs");
  CHECK_FALSE(std::filesystem::exists(lab.at("bad")));
}

TEST_CASE("a submission that fails says so, and a job refuses a trial that was edited while it waited") {
  const Lab lab;
  Words words = lab.command("cluster", {"--slurm", "2"});
  words.insert(words.begin(), {"env", "-C", lab.at(""), fmt::format("PATH={}", lab.at("no programs"))});
  check_refused(Process(words).wait(), "nothing was submitted");

  write_file(lab.at("trial.yaml"), fmt::format("{}{}timeout_s: 50\n", kBriefTrial, kSweep));
  check_refused(Process({"env", "SLURM_ARRAY_TASK_ID=2", "bash", lab.at("cluster/slurm/shards.sh")}).wait(),
                "has changed");
}

TEST_CASE("the command of the worst run repeats it, as does the trial in its log") {
  const Lab lab;
  lab.run("all");
  const nlohmann::json result = lab.result("all");
  const nlohmann::json& worst = result["worst_runs"][0];
  const nlohmann::json& details = result["run_details"][worst["run"].get<std::size_t>() - 1];
  const std::string script = fmt::format("PATH=$0:$PATH; {} --json", worst["command"].get<std::string>());
  const Finished again = Process({"bash", "-c", script, program_path("")}).wait();
  CHECK(nlohmann::json::parse(again.out)["metrics"] == details["metrics"]);

  const LogReader log(lab.at(fmt::format("all/{}", details["log"].get<std::string>())));
  for (const auto& [name, contents] : log.attachments()) lab.scratch.write(name, contents);
  const Finished logged = run_hil(
      {"run", lab.scratch / "trial.yaml", "--rig", lab.scratch / "rig.yaml", "--seed", worst["seed"].dump(), "--json"});
  CHECK(nlohmann::json::parse(logged.out)["metrics"] == details["metrics"]);
}

TEST_CASE("a campaign that is stopped, killed, damaged and extended ends as one that never was") {
  const Lab lab;
  const Words longer{"--runs", "12", "--resume"};
  lab.run("whole", longer);

  lab.run("pieces", {"--runs", "1"});
  for (const int signal : {SIGINT, SIGKILL}) {
    const std::size_t before = lab.journal_lines("pieces");
    Process campaign(lab.command("pieces", longer));
    REQUIRE(eventually([&] { return lab.journal_lines("pieces") > before + 3; }));
    campaign.signal(signal);
    CHECK(campaign.wait().status == (signal == SIGINT ? 3 : 128 + SIGKILL));
    CHECK(std::filesystem::exists(lab.at("pieces/result.json")) == (signal == SIGINT));
  }
  check_refused(lab.run("pieces", {"--resume", "--runs", "12", "--seed", "2"}), "started with --seed 1");
  check_refused(lab.run("pieces", {"--resume"}), "started with --runs 12");
  check_refused(lab.run("pieces", {"--resume", "--runs", "12", "--set", "rig.mass_kg=13"}), "has changed");

  const std::size_t finished = lab.journal_lines("pieces") - 3;
  std::string journal = contents_of(lab.at("pieces/runs.jsonl"));
  journal[journal.find("\"duration_s\":") + 13] = '9';
  write_file(lab.at("pieces/runs.jsonl"), journal + R"({"check":"00)");
  const Finished last = lab.run("pieces", longer);
  CHECK(holds(last.err, fmt::format("Resuming: {} of 48", finished - 1)));
  CHECK(lab.hashes("pieces") == lab.hashes("whole"));
}

TEST_CASE("a baseline passes the same trial, and fails one whose runs all pass but are worse") {
  const Lab lab("campaign: {runs: 14}\n");
  const std::string noise = "rig.devices.scanner.emulator.noise_m";
  CHECK(lab.run("base").status == 0);
  CHECK(lab.run("same", {"--baseline", lab.at("base"), "--seed", "100"}).status == 0);
  CHECK(lab.run("noisy", {"--baseline", lab.at("base"), "--set", noise + "=0.012"}).status == 1);
  const nlohmann::json noisy = lab.result("noisy");
  CHECK(noisy["passed"] == 14);
  CHECK(holds(noisy["baseline"]["worse"].dump(), "estimate_rms_y_m"));
  CHECK(holds(contents_of(lab.at("noisy/junit.xml")), "<failure type=\"fail\" message=\"worse than the baseline"));

  check_refused(lab.run("bad", {"--baseline", lab.at("gone")}), "cannot be read");
  check_refused(lab.run("bad", {"--baseline", lab.at("trial.yaml")}), "is not a trial's result");
  check_refused(lab.run("bad", {"--baseline", lab.at("base"), "--sweep", noise + "=0.001,0.002"}), "shares no point");
  check_refused(lab.run("base", {"--baseline", lab.at("base"), "--force"}), "would replace this baseline");
  check_refused(run_hil({"run", "button-press", "--baseline", lab.at("base")}), "is of the task 'station-keeping'");
}

TEST_CASE("a result from before campaigns serves as a baseline") {
  const Lab lab("");
  create_directory(lab.scratch / "old");
  lab.scratch.write("old/result.json", R"({"version": 1, "task": "station-keeping", "run_details": [
    {"run": 1, "seed": 1, "verdict": "pass", "metrics": {"station_rms_m": 1e-5, "station_peak_m": null}}]})");
  CHECK(lab.run("new", {"--baseline", lab.scratch / "old"}).status == 1);
  CHECK(lab.result("new")["reason"] == "one run cannot tell chance from a change for the worse in station_rms_m");
}

TEST_CASE("rigs, lists and ranges can be swept, and the command line goes before the file") {
  const Lab lab(R"(campaign:
  sweep:
    rig: [raft, mine/rig.yaml]
    faults: [[], ["scanner:silence@1+0.2"]]
    estimator.range_sigma_m: {from: 0.001, to: 0.1, count: 3, spacing: log}
)");
  run_hil({"init", "station-keeping", lab.at("mine")});
  lab.run("all", {"--logs", "all", "--set", "rig.mass_kg=12.5"});
  const nlohmann::json points = lab.result("all")["points"];
  REQUIRE(points.size() == 12);
  CHECK(points[10]["swept"] == nlohmann::json{{"rig", "mine/rig.yaml"},
                                              {"faults", "['scanner:silence@1+0.2']"},
                                              {"estimator.range_sigma_m", 0.01}});
  CHECK(holds(events_of(lab.at("all/run-0011.mcap")), "injected fault"));
  CHECK_FALSE(holds(events_of(lab.at("all/run-0007.mcap")), "injected fault"));
  CHECK(holds(LogReader(lab.at("all/run-0011.mcap")).attachments().at("rig.yaml"), "mass_kg: 12.5"));

  lab.run("fewer", {"--rig", "raft", "--set", "faults=[]", "--sweep", "estimator.range_sigma_m=0.003,0.004"});
  CHECK(lab.result("fewer")["runs"] == 2);
}

TEST_CASE("a slip in a campaign is found before any run, with its line") {
  const std::vector<std::pair<std::string, std::string>> slips{
      {"sweeep: {a: [1]}", ":12: unknown key 'sweeep'; did you mean 'sweep'?"},
      {"sweep: {task.duration_ms: [1, 2]}", ":12: unknown key 'duration_ms'"},
      {"sweep: {rig.mass_kg: [12, -1]}", "(in run 2, with rig.mass_kg=-1)"},
      {"sweep: {rig.mass_kg: [12, 12.0]}", "twice"},
      {"sweep: {rig.mass_kg: 12}", ":12: expected a list"},
      {"sweep: {rig.mass_kg: {}}", ":12: expected a list"},
      {"sweep: {rig: [raft, rfat]}", ":12: 'rfat' is neither a shipped rig nor a file"},
      {"sweep: {criteria.0.max: [1, 2]}", "cannot differ"},
      {"runs: 1000000\n  sweep: {rig.mass_kg: [12, 13]}", "at most"},
      {"runs: 500\n  draw: {rig.mass_kg: {normal: {mean: 12, sigma: 6}}}", ":13: 'mass_kg' must be"},
      {"draw: {rig.mass_kg: {unifrom: [1, 2]}}", "did you mean 'uniform'?"},
      {"draw: {rig.mass_kg: [1, 2]}", "needs one distribution"},
      {"criteria: [{pass_percent: 0.99}]", "such as 95"},
      {"criteria: [{mean_of: station_rms, max: 1}]", ":12: unknown metric 'station_rms'; did you mean"},
      {"sweep: {task: {duration_s: [1, 2]}}", "write a key within it with dots"},
      {"between: hoem", "did you mean 'home'?"},
  };
  for (const auto& [text, cause] : slips) {
    const Lab lab(fmt::format("campaign:\n  {}\n", text));
    check_refused(lab.run("out"), cause);
    CHECK_FALSE(std::filesystem::exists(lab.at("out")));
  }
  check_refused(Lab("  - {pass_percent: 99}\n").run("out"), "in the 'campaign' section");
  const Lab lab;
  for (const char* shard : {"0/3", "4/3", "1", "1/", "1/3x", "-1/3"})
    check_refused(lab.run("out", {"--shard", shard}), "--shard");
  check_refused(lab.run("out", {"--shard", "1/17"}), "16 runs cannot be split");
  check_refused(lab.run("out", {"--slurm", "2", "--realtime"}), "virtual clock");
}

TEST_CASE("when run 2 of 3 hangs, the report names its phase, the rig is safe, and run 3 is made") {
  const Lab lab("campaign:\n  sweep: {timeout_s: [60, 1, 61]}\n");
  CHECK(lab.run("out").status == 3);
  const nlohmann::json runs = lab.result("out")["run_details"];
  CHECK(runs[1]["made_safe"] == true);
  CHECK(runs[2]["verdict"] == "pass");
  CHECK(holds(contents_of(lab.at("out/report.html")),
              "run 2 (seed 1, timeout_s=1): the task hung in phase &#39;transit&#39;"));
}

TEST_CASE("in real time a run waits for the operator, and does not start without an answer") {
  const Lab lab("");
  const Words options{"--realtime", "--between", "wait",        "--runs", "3",
                      "--resume",   "--set",     "criteria=[]", "--set",  "task={kind: wait, duration_s: 0.1}"};
  const auto answering = [&](std::string_view answers) {
    return Process(lab.command("out", options), lab.scratch.write("answers", answers)).wait();
  };
  const Finished first = answering("\n");
  CHECK(first.status == 3);
  CHECK(holds(first.err, "Set the rig up for run 3"));
  CHECK(lab.result("out")["runs"] == 2);
  CHECK(answering("q\n").status == 3);
  CHECK(lab.result("out")["runs"] == 2);
  CHECK(answering("\n").status == 0);
  CHECK(lab.result("out")["passed"] == 3);
}

TEST_CASE("the example campaign runs") {
  const Finished finished = run_hil({"run", source_path("examples/campaign.yaml"), "--runs", "1", "--json"});
  CHECK(nlohmann::json::parse(finished.out)["passed"] == 6);
  CHECK(holds(finished.err, "it takes 14 runs or more"));
}

}  // namespace
}  // namespace hil::test
