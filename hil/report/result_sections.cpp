#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "hil/files/quoting.h"
#include "hil/report/campaign_wording.h"
#include "hil/report/key_figure.h"
#include "hil/report/sections.h"

namespace hil::sections {
namespace {

constexpr std::size_t kMostRunsListed = 100;
constexpr std::size_t kFewestRunsForHistogram = 10;
constexpr std::size_t kMostHistograms = 60;

std::string verdict_detail(const CampaignResult& result, const PassRate& rate) {
  std::string detail;
  if (rate.runs > 1) detail = fmt::format("{} of {} runs passed. ", rate.passed, rate.runs);
  if (result.verdict() != Verdict::pass) return detail + "Reason: " + why_not_passed(result);
  if (result.tolerates_failures()) return detail + "That shows the pass rate that is required.";
  const bool none = result.heading.trial.criteria.empty() && result.findings().empty();
  return detail + (none ? "No criteria were set." : "Every criterion was met.");
}

void criteria_of_runs(Page& page, const CampaignResult& result) {
  const bool many = result.runs.size() > 1;
  PageTable table{{"Metric", "Limit", many ? "Worst run" : "Measured", "Result"}};
  if (many) table.header.emplace_back("Runs that met it");
  const Tone missed = result.tolerates_failures() ? Tone::plain : Tone::bad;
  for (const Criterion& criterion : result.heading.trial.criteria) {
    const CriterionWords words = in_words(result, criterion);
    table.rows.push_back(
        {criterion.metric, words.limit, words.measured, {words.outcome, words.met ? Tone::good : missed}});
    if (!many) continue;
    table.rows.back().emplace_back(
        fmt::format("{} of {}", result.runs.count_meeting(criterion, result.runs.rows()), result.runs.size()));
  }
  page.table("The trial's criteria. One that was not measured is not met.", table);
}

void criteria_of_campaign(Page& page, const Design& design, const std::vector<Finding>& findings) {
  PageTable table{{"Criterion", "Runs", "Measured", "Shown", "Result"}};
  for (const Finding& finding : findings) {
    const FindingWords words = in_words(finding);
    const std::string where =
        design.points() == 1
            ? ""
            : fmt::format("\nMet at {} of {} points; the weakest is {}", design.points() - finding.points_not_met,
                          design.points(), settings_text(design.swept_at(finding.point)));
    table.rows.push_back({words.claim + where,
                          std::to_string(finding.runs),
                          words.measured,
                          unbroken(words.shown),
                          {words.outcome, finding.met() ? Tone::good : Tone::bad}});
  }
  page.table("The campaign's criteria. What is shown is the one-sided confidence bound, and that must meet the limit.",
             table);
}

std::vector<Cell> spread_row(const Metric& metric, const std::optional<MetricSpread>& spread) {
  const std::string title = metric.name + "\n" + metric.meaning;
  if (!spread) return {title, "0", "-", "-", "-", "-"};
  const DisplayUnit unit = display_unit(metric.name, std::max(-spread->least, spread->most));
  return {title,
          std::to_string(spread->moments.count),
          unit.format(spread->moments.mean),
          spread->moments.count > 1 ? unit.format(spread->moments.sigma, 2) : "-",
          unit.format(spread->least),

          unit.format(spread->most)};
}

void metric_histogram(Page& page, const CampaignResult& result, std::size_t column) {
  RunRows rows = result.runs.rows();
  std::erase_if(rows, [&](const RunRow* row) { return !row->number(column); });
  const MetricSpread spread = *spread_of(numbers_in(rows, column));
  const auto number = [&](const RunRow* row) { return *row->number(column); };
  const RunRow* const least = std::ranges::min(rows, {}, number);
  const RunRow* const most = std::ranges::max(rows, {}, number);
  const std::string& name = result.runs.columns()[column].name;
  const DisplayUnit unit = display_unit(name, std::max(-number(least), number(most)));

  Histogram histogram{.x_label = unit.label(name), .y_label = "Runs", .limits = limit_lines(result, name, unit)};
  for (const RunGroup& group : group_runs(result.heading.design, rows)) {
    std::vector<double> values = numbers_in(group.rows, column);
    for (double& value : values) value *= unit.scale;
    histogram.sets.push_back({group.label, std::move(values)});
  }
  // One run among thousands makes no bar that can be seen.
  page.histogram(
      fmt::format(
          "Spread of {} over {} runs, from {} in run {} to {} in run {}. The median is {}, and the 95th percentile {}.",
          name, rows.size(), unit.format(number(least)), least->run.number, unit.format(number(most)), most->run.number,
          unit.format(spread.median), unit.format(spread.ninety_fifth_percentile)),
      histogram);
}

std::string keys_beneath(const CampaignResult& result, const RunResult& run) {
  const std::string keys = settings_text(result.heading.design.settings_of(run.number));
  return keys.empty() ? "" : fmt::format("\n{}", keys);
}

}  // namespace

void verdict(Page& page, const CampaignResult& result) {
  constexpr std::array<std::string_view, 3> kHeadlines{"Passed", "Failed", "Aborted"};
  const TrialResult& trial = result.heading.trial;
  const RunRows rows = result.runs.rows();
  const PassRate rate = pass_rate_of(rows);
  page.banner(
      result.verdict() == Verdict::pass ? Tone::good : Tone::bad,
      fmt::format("{}{}", kHeadlines[static_cast<int>(result.verdict())], trial.simulated ? " in simulation" : ""),
      verdict_detail(result, rate));

  std::vector<Fact> facts{
      {"Rig", trial.rig},
      {"Task", trial.task},
      {"Estimator", trial.estimator},
      {"Length", fmt::format("{}, {:.1f} s", count_of(rows.size(), "run"), result.duration_s())},
      {"Data", trial.simulated ? "Simulated: emulators stood in for devices, so these are not figures of hardware."
                               : "From the devices on the rig's ports."}};
  if (rows.size() > 1) facts.push_back({"Pass rate", pass_rate_text(result.heading.design, rate)});
  if (const Shard& shard = result.heading.shard; !shard.whole()) {
    facts.push_back({"Shard", fmt::format("{} of {}. hil merge judges the whole campaign.", shard.index, shard.count)});
  }
  if (rows.size() == 1 && !rows.front()->passed()) facts.push_back({"Last phase", rows.front()->run.phase});
  std::erase_if(facts, [](const Fact& fact) { return fact.value.empty(); });
  page.facts(facts);
}

void criteria(Page& page, const CampaignResult& result) {
  const std::vector<Finding> findings = result.findings();
  if (result.heading.trial.criteria.empty() && findings.empty()) return;
  page.heading("Criteria");
  if (!findings.empty()) criteria_of_campaign(page, result.heading.design, findings);
  if (!result.heading.trial.criteria.empty()) criteria_of_runs(page, result);
}

void metrics(Page& page, const CampaignResult& result) {
  const RunRows rows = result.runs.rows();
  const Metrics all = result.runs.means(rows);
  if (all.empty()) return;
  page.heading("Metrics");
  if (rows.size() == 1) {
    PageTable table{{"Metric", "Meaning", "Value"}};
    for (const auto& [name, value, meaning] : all) table.rows.push_back({name, meaning, format_quantity(name, value)});
    page.table("Every metric of the run.", table);
    return;
  }
  PageTable table{{"Metric", "Runs", "Mean", "SD", "Least", "Most"}};
  for (std::size_t i = 0; i < all.size(); ++i) table.rows.push_back(spread_row(all[i], spread_of(numbers_in(rows, i))));
  page.table("Every metric, over the runs that measured it. SD is the sample standard deviation.", table);
}

void distributions(Page& page, const CampaignResult& result) {
  std::vector<std::size_t> columns = leading_metrics(result, kMostHistograms);
  const RunRows rows = result.runs.rows();
  std::erase_if(columns, [&](std::size_t column) { return numbers_in(rows, column).size() < kFewestRunsForHistogram; });
  if (!columns.empty()) page.heading("Distributions");
  for (const std::size_t column : columns) metric_histogram(page, result, column);
}

void worst_runs(Page& page, const CampaignResult& result) {
  const RunRows worst = result.worst_runs();
  if (result.runs.size() < 2 || worst.empty()) return;
  const std::vector<std::size_t> columns = leading_metrics(result, 2);
  PageTable table{{"Run", "Verdict"}};
  for (const std::size_t column : columns) table.header.push_back(result.runs.columns()[column].name);
  std::string commands;
  for (const RunRow* row : worst) {
    const RunResult& run = row->run;
    table.rows.push_back({fmt::format("Run {}, seed {}{}", run.number, run.seed, keys_beneath(result, run)),
                          {std::string(to_string(run.verdict)), row->passed() ? Tone::plain : Tone::bad}});
    for (const std::size_t column : columns) {
      table.rows.back().emplace_back(format_quantity(result.runs.columns()[column].name, row->value(column)));
    }
    commands += fmt::format("{}  # run {}\n", shell_command(result.heading.command_for(run)), run.number);
  }
  page.heading("Worst runs");
  page.table("Those that did not pass, then those that came nearest to a limit.", table);
  if (result.heading.command.empty()) return;
  page.paragraph("These repeat them, each with its log and report, from the folder in which the campaign was started.");
  page.listing(commands);
}

void runs_not_passed(Page& page, const CampaignResult& result) {
  RunRows rows = result.runs.rows();
  std::erase_if(rows, [](const RunRow* row) { return row->passed(); });
  const std::size_t count = rows.size();
  if (result.runs.size() < 2 || count == 0) return;
  rows.resize(std::min(count, kMostRunsListed));
  PageTable table{{"Run", "Seed", "Verdict", "Last phase", "Length (s)", "Reason"}};
  for (const RunRow* row : rows) {
    const RunResult& run = row->run;
    table.rows.push_back({std::to_string(run.number),
                          std::to_string(run.seed),
                          {std::string(to_string(run.verdict)), Tone::bad},
                          run.phase,
                          fmt::format("{:.1f}", run.duration_s),
                          run.reason + keys_beneath(result, run)});
  }
  page.heading("Runs that did not pass");
  page.table(count > kMostRunsListed ? fmt::format("The first {} of {}; runs.csv has them all.", kMostRunsListed, count)
                                     : fmt::format("{} of {}.", count_of(count, "run"), result.runs.size()),
             table);
}

}  // namespace hil::sections
