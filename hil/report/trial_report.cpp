#include "hil/report/trial_report.h"

#include <algorithm>

#include <fmt/core.h>

#include "hil/report/campaign_wording.h"
#include "hil/report/result_formats.h"
#include "hil/report/sections.h"

namespace hil {
namespace {

constexpr std::size_t kMostRunsIllustrated = 1000;

/// The first run that did not pass, else the first; one whose log was kept goes before any other.
const RunResult& shown_run(const CampaignResult& result) {
  const auto rank = [](const RunRow* row) { return std::pair(row->run.log.empty(), row->passed()); };
  return std::ranges::min(result.runs.rows(), {}, rank)->run;
}

void say_how_it_stopped(Page& page, const RunResult& run, const RunHistory& history) {
  if (history.commands.empty()) return;
  if (!run.made_safe) {
    page.warning(fmt::format("The actuators did not confirm that they were idle at the end of run {}.", run.number));
  } else if (run.verdict == Verdict::aborted) {
    page.paragraph(
        fmt::format("Run {} ended in a safe stop: the actuators confirmed that they were idle.", run.number));
  }
}

void add_run(Page& page, const RunResult& run, const RunHistory& history) {
  // The story of a stop is what its reader came for.
  const bool aborted = run.verdict == Verdict::aborted;
  if (aborted) sections::events(page, history);
  sections::path(page, history);
  sections::estimate(page, history);
  sections::honesty(page, history);
  sections::control(page, history);
  sections::updates(page, history);
  if (!aborted) sections::events(page, history);
  sections::devices(page, run);
  sections::loop_timing(page, run, history);
  sections::repeating(page, run, history);
}

void add_illustrations(Page& page, const CampaignResult& result, const Illustrator& illustrate,
                       const std::filesystem::path& log) {
  const TrialResult excerpt = result.excerpt(kMostRunsIllustrated);
  if (excerpt.runs.size() < result.runs.size()) {
    page.paragraph(fmt::format("The task's own figures cover the first {} runs, and those with an extreme of a metric.",
                               kMostRunsIllustrated));
  }
  try {
    illustrate(page, excerpt, log);
  } catch (const std::exception& error) {
    page.warning(fmt::format("The task's own figures are missing: {}", error.what()));
  }
}

Page trial_page(const std::filesystem::path& folder, const CampaignResult& result, const Illustrator& illustrate) {
  Page page(result.heading.trial.trial);
  sections::verdict(page, result);
  if (result.runs.size() == 0) return page;

  const RunResult& run = shown_run(result);
  const RunHistory history = run.log.empty()
                                 ? RunHistory{.warnings = {"No log was kept, so there are no figures of a single run."}}
                                 : read_run_history(folder / run.log);
  say_how_it_stopped(page, run, history);
  for (const std::string& warning : history.warnings) page.warning(warning);

  sections::criteria(page, result);
  sections::baseline(page, result);
  sections::sweep(page, result);
  sections::comparisons(page, result);
  sections::against_keys(page, result);
  sections::metrics(page, result);
  sections::worst_runs(page, result);
  sections::runs_not_passed(page, result);
  sections::distributions(page, result);
  if (result.runs.size() > 1) {
    page.paragraph(fmt::format("What follows is {}{}.", run_name(result, run),
                               run.verdict == Verdict::pass ? "" : ", the first that did not pass"));
  }
  if (illustrate && history.opened) add_illustrations(page, result, illustrate, folder / run.log);
  add_run(page, run, history);
  return page;
}

}  // namespace

void write_trial_report(const std::filesystem::path& folder, const CampaignResult& result,
                        const Illustrator& illustrate) {
  write_file_in_parts(folder / "result.json", [&](const TextSink& sink) { write_json(result, sink); });
  write_file_in_parts(folder / "junit.xml", [&](const TextSink& sink) { write_junit(result, sink); });
  write_file_in_parts(folder / "runs.csv", [&](const TextSink& sink) { write_csv(result, sink); });
  trial_page(folder, result, illustrate).write(folder / "report.html");
}

}  // namespace hil
