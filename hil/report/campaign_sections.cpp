#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "hil/report/campaign_wording.h"
#include "hil/report/key_figure.h"
#include "hil/report/sections.h"

namespace hil::sections {
namespace {

constexpr std::size_t kMostPointsListed = 100;
constexpr std::size_t kMostChangesListed = 200;
constexpr std::size_t kMostKeysPlotted = 12;
constexpr std::size_t kMostMetricsPlotted = 5;
constexpr std::size_t kLongestDescription = 600;

Cell shift_cell(Shift shift) {
  Tone tone = shift == Shift::better ? Tone::good : Tone::plain;
  if (shift == Shift::worse || shift == Shift::undecided) tone = Tone::bad;
  return {unbroken(to_string(shift)), tone};
}

/// Beneath a metric's name, what is compared if that is not its value.
std::string figure_remark(const CampaignResult& result, const std::string& metric) {
  const Preference preference = preference_for(result, metric);
  if (preference.kind != Preference::Kind::nearer_target) return {};
  if (preference.target != 0.0) return fmt::format("\nDistance from {}", format_quantity(metric, preference.target));
  const std::vector<double> values = numbers_in(result.runs.rows(), result.runs.column(metric));
  return !values.empty() && std::ranges::min(values) < 0.0 ? "\nWithout its sign" : "";
}

/// A key's last step will do as a column's name, if it is a word that no other key ends in.
std::vector<std::string> short_keys(const KeySettings& settings) {
  const auto last_step = [](const KeySetting& setting) { return setting.key.substr(setting.key.rfind('.') + 1); };
  std::vector<std::string> names;
  for (const KeySetting& setting : settings) {
    const std::string step = last_step(setting);
    names.push_back(step.size() > 4 && std::ranges::count(settings, step, last_step) == 1 ? step : setting.key);
  }
  return names;
}

void points_table(Page& page, const CampaignResult& result) {
  const Design& design = result.heading.design;
  const std::vector<RunRows> points = result.points();
  std::vector<std::size_t> listed(points.size());
  std::iota(listed.begin(), listed.end(), 0);
  if (listed.size() > kMostPointsListed) {
    std::ranges::stable_sort(listed, std::greater(), [&](std::size_t point) {
      return std::ranges::count(points[point], false, &RunRow::passed);
    });
    listed.resize(kMostPointsListed);
  }

  const std::vector<std::size_t> columns = leading_metrics(result, 2);
  PageTable table{short_keys(design.swept_at(0))};
  table.header.insert(table.header.end(), {"Passed", "95 % interval"});
  for (const std::size_t column : columns) table.header.push_back(result.runs.columns()[column].name);
  for (const std::size_t point : listed) {
    const PassRate rate = pass_rate_of(points[point]);
    std::vector<Cell>& row = table.rows.emplace_back();
    for (const KeySetting& setting : design.swept_at(point)) row.emplace_back(setting.value);
    row.emplace_back(fmt::format("{} of {}", rate.passed, rate.runs),
                     rate.passed < rate.runs ? Tone::bad : Tone::plain);
    row.emplace_back(interval_text(rate));
    const Metrics means = result.runs.means(points[point]);
    for (const std::size_t i : columns) row.emplace_back(format_quantity(means[i].name, means[i].value));
  }
  page.table(
      listed.size() < points.size()
          ? fmt::format("Pass rates and means at the {} of {} points with most failures; result.json has them all.",
                        listed.size(), points.size())
          : "Pass rates and means at each point of the sweep.",
      table);
}

std::vector<Cell> contrast_row(const CampaignResult& result, const Contrast& contrast) {
  const DisplayUnit unit = display_unit(contrast.metric, std::max(std::abs(contrast.first), std::abs(contrast.other)));
  const auto& difference = contrast.difference;
  return {contrast.metric + figure_remark(result, contrast.metric),
          std::to_string(contrast.seeds),
          unit.format(contrast.first),
          unit.format(contrast.other),
          difference ? fmt::format("{} to {}", unit.format(difference->low, 2), unit.format(difference->high, 2)) : "-",
          shift_cell(contrast.shift)};
}

}  // namespace

void baseline(Page& page, const CampaignResult& result) {
  if (!result.regression) return;
  const Regression& regression = *result.regression;
  page.heading("Against the baseline");
  page.paragraph(fmt::format(
      "The baseline is {}. A metric is worse if its mean moved the wrong way by more than {:g} %, beyond what chance "
      "explains. Each p is adjusted for the number of tests, and counts at {:g} or less.",
      regression.baseline, 100.0 * regression.tolerance, Regression::kFalseAlarms));
  if (regression.points_not_in_baseline > 0) {
    page.warning(
        fmt::format("The baseline lacks {} of the sweep.", count_of(regression.points_not_in_baseline, "point")));
  }
  PageTable table{{"Metric", "Before", "Now", "p", "Paired seeds", "Result"}};
  for (const BaselineChange& change : regression.changes) {
    if (table.rows.size() == kMostChangesListed || change.shift == Shift::not_judged) break;
    const std::vector<std::string> words = in_words(result.heading.design, change);
    table.rows.push_back({words[0] + figure_remark(result, change.metric), words[1], words[2], words[3],
                          std::to_string(change.pairs), shift_cell(change.shift)});
  }
  page.table(fmt::format("Means before and now, the worse first{}.",
                         table.rows.size() < regression.changes.size()
                             ? ". result.json has the rest, with the metrics that have no better direction"
                             : ""),
             table);
}

void sweep(Page& page, const CampaignResult& result) {
  const Design& design = result.heading.design;
  if (design.factors.empty()) return;
  page.heading("What was varied");
  std::vector<Fact> facts{{"Seeds", fmt::format("{} to {}{}", design.first_seed, design.seed_of(design.runs()),
                                                design.points() > 1 ? ", the same at each point" : "")}};
  for (const Factor& factor : design.factors) {
    const std::string description = factor.description();
    facts.push_back({factor.key, fmt::format("{}: {}{}", factor.swept() ? "Swept" : "Drawn",
                                             description.substr(0, kLongestDescription),
                                             description.size() > kLongestDescription ? "…" : "")});
  }
  page.facts(facts);
  if (design.points() > 1) points_table(page, result);
}

void comparisons(Page& page, const CampaignResult& result) {
  const std::vector<LevelComparison> all = compare_levels(result);
  if (all.empty()) return;
  page.heading("Compared on the same seeds");
  for (const LevelComparison& comparison : all) {
    const Factor& factor = result.heading.design.factors[comparison.factor];
    PageTable table{{"Metric", "Seeds", "A", "B", "B less A", "B is"}};
    for (const Contrast& contrast : comparison.contrasts) table.rows.push_back(contrast_row(result, contrast));
    page.table(
        fmt::format("Means with {} as {} (A) and as {} (B), and the 95 % interval of the difference in paired runs.",
                    factor.key, factor.values.front(), factor.values[comparison.level]),
        table);
  }
}

void against_keys(Page& page, const CampaignResult& result) {
  const std::size_t keys = result.heading.design.factors.size();
  if (keys == 0 || result.runs.size() < 2) return;
  page.heading("Against each key");
  if (keys > kMostKeysPlotted)
    page.paragraph(fmt::format("The first {} keys; runs.csv has them all.", kMostKeysPlotted));
  const std::vector<std::size_t> columns = leading_metrics(result, kMostMetricsPlotted);
  for (std::size_t factor = 0; factor < std::min(keys, kMostKeysPlotted); ++factor) {
    add_key_figure(page, result, factor, columns);
  }
}

}  // namespace hil::sections
