#include "cli/trials/baseline_arguments.h"

#include <fstream>

#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/score/campaign_result.h"

namespace hil::cli {
namespace {

using ResultJson = nlohmann::ordered_json;

void add_baseline_run(Baseline& baseline, const ResultJson& details) {
  RunResult run{.seed = details.at("seed").get<std::uint64_t>(),
                .verdict = details.at("verdict") == "pass" ? Verdict::pass : Verdict::fail};
  for (const auto& [name, value] : details.at("metrics").items()) {
    run.metrics.push_back({name, value.is_null() ? std::nullopt : std::optional(value.get<double>())});
  }
  KeySettings swept;
  const ResultJson values = details.value("swept", ResultJson::object());
  for (const auto& [key, value] : values.items()) {
    swept.push_back({key, value.is_string() ? value.get<std::string>() : value.dump()});
  }
  baseline.points.try_emplace(point_identity(swept)).first->second.add(std::move(run));
}

/// Takes each run out as it is parsed, and returns the rest.
ResultJson parse_result(std::istream& file, Baseline& baseline) {
  using Event = ResultJson::parse_event_t;
  bool among_runs = false;
  return ResultJson::parse(file, [&](int depth, Event event, ResultJson& parsed) {
    if (depth == 1 && event == Event::key) among_runs = parsed == "run_details";
    if (depth != 2 || event != Event::object_end) return true;
    if (among_runs) add_baseline_run(baseline, parsed);
    return false;
  });
}

void check_comparable(const ResultJson& result, const Baseline& baseline, const CampaignHeading& heading,
                      const Origin& origin) {
  if (result.value("version", 1) > 1) throw InputError(origin, "was written by a newer hil");
  if (baseline.points.empty()) throw InputError(origin, "holds no runs of a trial");
  if (!result.value("complete", true)) {
    throw InputError(origin, "this campaign was cut short; finish it with --resume before it serves as a baseline");
  }
  if (const std::string task = result.value("task", ""); task != heading.trial.task) {
    throw InputError(origin, fmt::format("is of the task '{}', and this trial's is '{}'", task, heading.trial.task));
  }
  for (std::size_t point = 0; point < heading.design.points(); ++point) {
    if (baseline.points.contains(point_identity(heading.design.swept_at(point)))) return;
  }
  const std::string& example = baseline.points.begin()->first;
  throw InputError(origin, fmt::format("shares no point with this campaign's sweep; it has {}",
                                       example.empty() ? "no sweep" : example));
}

}  // namespace

std::vector<Argument> BaselineArguments::after(std::vector<Argument> arguments) {
  arguments.push_back(
      {"--baseline DIR", "Fail if a metric is significantly worse than in this earlier result", &folder});
  arguments.push_back({"--tolerance PERCENT", "How much worse than the baseline's a mean may be", &tolerance_percent});
  return arguments;
}

std::unique_ptr<Baseline> BaselineArguments::load(const CampaignHeading& heading, const OutputFolder& out) const {
  if (!given()) return nullptr;
  if (tolerance_percent < 0.0) throw InputError("--tolerance must be at least 0");
  std::error_code error;
  std::filesystem::path path = folder;
  if (!is_regular_file(path, error)) path /= "result.json";
  const Origin origin{path.string()};
  std::ifstream file(path);
  if (!file || is_directory(path, error)) {
    throw InputError(origin, "cannot be read; --baseline takes the folder of an earlier hil run");
  }
  if (out.given() && equivalent(path, std::filesystem::path(out.path()) / "result.json", error)) {
    throw InputError(origin, "the new result would replace this baseline; name another folder for --out");
  }

  auto baseline = std::make_unique<Baseline>(Baseline{folder, tolerance_percent / 100.0});
  try {
    check_comparable(parse_result(file, *baseline), *baseline, heading, origin);
  } catch (const ResultJson::exception& cause) {
    throw InputError(origin, fmt::format("is not a trial's result: {}", cause.what()));
  }
  return baseline;
}

}  // namespace hil::cli
