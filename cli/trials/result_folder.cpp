#include "cli/trials/result_folder.h"

#include <fmt/core.h>

#include "cli/trials/campaign.h"
#include "cli/trials/journal.h"
#include "hil/report/campaign_wording.h"
#include "hil/report/result_formats.h"
#include "hil/report/trial_report.h"

namespace hil::cli {
namespace {

bool is_own_log(std::string_view name) {
  const std::size_t dash = name.find('-');
  if (dash == std::string_view::npos) return false;
  const std::string_view kind = name.substr(0, dash);
  if (kind != "run" && kind != "home" && kind != "unfinished") return false;
  const std::size_t end = name.find_first_not_of(kind == "run" ? "0123456789" : "0123456789-", dash + 1);
  return end != std::string_view::npos && end > dash + 1 && name.substr(end) == ".mcap";
}

}  // namespace

std::string log_name(std::size_t run) { return fmt::format("run-{:04}.mcap", run); }

std::filesystem::path unused_log(const std::filesystem::path& folder, std::string_view kind, std::size_t run) {
  std::filesystem::path path = folder / fmt::format("{}-{:04}.mcap", kind, run);
  for (int attempt = 2; exists(path); ++attempt) path = folder / fmt::format("{}-{:04}-{}.mcap", kind, run, attempt);
  return path;
}

void remove_reports(const std::filesystem::path& folder) {
  for (const char* name : {"result.json", "junit.xml", "report.html", "runs.csv"}) remove(folder / name);
}

void remove_earlier_result(const std::filesystem::path& folder) {
  remove_reports(folder);
  remove(folder / Journal::kName);
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(folder)) {
    if (is_own_log(entry.path().filename().string()) && entry.is_regular_file()) remove(entry.path());
  }
}

Outcome conclude_campaign(CampaignResult campaign, const Baseline* baseline, const Registry& registry,
                          const std::filesystem::path& folder) {
  const auto result = std::make_shared<CampaignResult>(std::move(campaign));
  result->runs.sort_by_number();
  if (baseline != nullptr && result->unfinished.empty()) {
    result->regression = compare_with(*baseline, *result);
    if (const std::size_t lacking = result->regression->points_not_in_baseline) {
      warn(fmt::format("the baseline lacks {} of the sweep", count_of(lacking, "point")));
    }
  }

  Outcome outcome{.code = exit_code(result->verdict()),
                  .text = summary_text(*result),
                  .write_json = [result](const TextSink& sink) { write_json(*result, sink); }};
  const auto task = std::ranges::find(registry.tasks, result->heading.trial.task, &TaskType::name);
  try {
    write_trial_report(folder, *result, task == registry.tasks.end() ? Illustrator() : task->illustrate);
    outcome.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  } catch (const InputError& error) {
    // The disk may be why the run ended, and the verdict must still come out.
    warn(error.what());
    outcome.code = ExitCode::aborted;
  }
  return outcome;
}

ExitCode exit_code(Verdict verdict) {
  if (verdict == Verdict::pass) return ExitCode::done;
  return verdict == Verdict::fail ? ExitCode::failed : ExitCode::aborted;
}

}  // namespace hil::cli
