#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "hil/base/columns.h"
#include "hil/files/quoting.h"
#include "hil/report/campaign_wording.h"
#include "hil/report/escape.h"
#include "hil/report/result_formats.h"

namespace hil {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

constexpr std::size_t kMostLinesOfTable = 24;

/// The first row is the header. Nothing where there is no other.
std::string text_table(TextRows rows) {
  if (rows.size() < 2) return {};
  const std::size_t left_out = rows.size() - std::min(rows.size(), kMostLinesOfTable + 1);
  rows.resize(rows.size() - left_out);
  return in_columns(rows) + (left_out > 0 ? fmt::format("and {} more in result.json\n\n", left_out) : "\n");
}

std::string criteria_text(const CampaignResult& result) {
  if (result.heading.trial.criteria.empty()) return {};
  std::vector<std::array<std::string, 4>> rows{
      {"criterion", "limit", result.runs.size() > 1 ? "worst run" : "measured", "result"}};
  for (const Criterion& criterion : result.heading.trial.criteria) {
    const CriterionWords words = in_words(result, criterion);
    rows.push_back({criterion.metric, words.limit, words.measured, words.outcome});
  }
  std::array<std::size_t, 3> widths{};
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < widths.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& [name, limit, measured, outcome] : rows) {
    text +=
        fmt::format("{:<{}}  {:<{}}  {:>{}}  {}\n", name, widths[0], limit, widths[1], measured, widths[2], outcome);
  }
  return text + "\n";
}

std::string points_text(const CampaignResult& result) {
  const std::vector<RunRows> points = result.points();
  if (points.size() < 2) return {};
  const std::vector<std::size_t> columns = leading_metrics(result, 2);
  TextRows rows(1);
  for (const KeySetting& setting : result.heading.design.swept_at(0)) rows[0].push_back(setting.key);
  rows[0].emplace_back("passed");
  for (const std::size_t column : columns)
    rows[0].push_back(fmt::format("mean {}", result.runs.columns()[column].name));
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (points[point].empty()) continue;
    std::vector<std::string>& row = rows.emplace_back();
    if (rows.size() > kMostLinesOfTable + 1) continue;
    for (const KeySetting& setting : result.heading.design.swept_at(point)) row.push_back(setting.value);
    row.push_back(fmt::format("{} of {}", pass_rate_of(points[point]).passed, points[point].size()));
    const Metrics means = result.runs.means(points[point]);
    for (const std::size_t column : columns) row.push_back(format_quantity(means[column].name, means[column].value));
  }
  return text_table(rows);
}

std::string findings_text(const CampaignResult& result) {
  TextRows rows{{"campaign criterion", "measured", "shown", "result"}};
  for (const Finding& finding : result.findings()) {
    const FindingWords words = in_words(finding);
    rows.push_back({words.claim, words.measured, words.shown, words.outcome});
  }
  return text_table(rows);
}

std::string regression_text(const CampaignResult& result) {
  if (!result.regression) return {};
  TextRows rows{{"against the baseline", "before", "now", "p", "result"}};
  for (const BaselineChange& change : result.regression->changes) {
    const bool suspect = change.p && *change.p <= 10.0 * Regression::kFalseAlarms;  // Worth more seeds.
    if (change.shift < Shift::none || suspect) rows.push_back(in_words(result.heading.design, change));
  }
  return text_table(rows) +
         (result.regression->passed() ? "No metric is significantly worse than in the baseline.\n" : "");
}

std::string many_runs_text(const CampaignResult& result, const PassRate& rate) {
  if (rate.runs < 2) return {};
  std::string text = fmt::format("Pass rate {}\n", pass_rate_text(result.heading.design, rate));
  if (rate.passed < rate.runs && result.unfinished.empty() && !result.heading.command.empty()) {
    text += fmt::format("Worst run: {}\n", shell_command(result.heading.command_for(result.worst_runs().front()->run)));
  }
  return text;
}

}  // namespace

std::string summary_text(const CampaignResult& result) {
  constexpr std::array<std::string_view, 3> kVerdicts{"PASS", "FAIL", "ABORTED"};
  const auto& [index, count] = result.heading.shard;
  const TrialResult& trial = result.heading.trial;
  const PassRate rate = pass_rate_of(result.runs.rows());
  std::string text = criteria_text(result) + points_text(result) + findings_text(result) + regression_text(result) +
                     many_runs_text(result, rate);
  text += fmt::format("{}: {} on {}{}", kVerdicts[static_cast<int>(result.verdict())], trial.trial, trial.rig,
                      trial.simulated ? " (simulated)" : "");
  if (count > 1) text += fmt::format(", shard {} of {}", index, count);
  if (rate.runs > 1) text += fmt::format(", {} of {} runs passed", rate.passed, rate.runs);
  if (result.verdict() != Verdict::pass) text += fmt::format("\n{}", why_not_passed(result));
  return printable(text + "\n");
}

}  // namespace hil
