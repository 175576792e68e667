#include "hil/report/campaign_wording.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "hil/base/suggestion.h"

namespace hil {
namespace {

std::string at_point(const Design& design, std::size_t point) {
  const std::string settings = settings_text(design.swept_at(point));
  return settings.empty() ? "" : fmt::format(" at {}", settings);
}

std::string sentences(std::vector<std::string> parts) {
  std::erase(parts, "");
  std::string text;
  for (const std::string& part : parts) text.append(text.empty() ? "" : "; ").append(part);
  return text;
}

}  // namespace

std::string why_not_passed(const CampaignResult& result) {
  if (!result.unfinished.empty()) return result.unfinished;
  if (result.runs.size() == 0) return "no run was made";
  std::vector<std::string> reasons;
  const RunResult& run =
      std::ranges::max(result.runs.rows(), {}, [](const RunRow* row) { return row->run.verdict; })->run;
  if (run.verdict != Verdict::pass && !result.tolerates_failures()) {
    reasons.push_back(result.heading.design.runs() == 1
                          ? why_not_passed(run)
                          : fmt::format("{}: {}", run_name(result, run), why_not_passed(run)));
  }
  for (const Finding& finding : result.findings()) reasons.push_back(why_not_met(result.heading.design, finding));
  if (result.regression) reasons.push_back(why_not_met(*result.regression));
  return sentences(reasons);
}

std::string run_name(const CampaignResult& result, const RunResult& run) {
  const Design& design = result.heading.design;
  const std::string swept = settings_text(design.swept_at(design.point_of(run.number)));
  return fmt::format("run {} (seed {}{}{})", run.number, run.seed, swept.empty() ? "" : ", ", swept);
}

std::string unbroken(std::string_view text) {
  std::string joined;
  for (const char letter : text) joined += letter == ' ' ? "\u00A0" : std::string(1, letter);
  return joined;
}

std::string percent_text(double share) {
  const double rest = 1.0 - share;
  const int digits = rest > 0.0 && rest < 0.01 ? static_cast<int>(std::ceil(-std::log10(rest))) + 1 : 3;
  return DisplayUnit{"%", 100.0}.format(share, digits);
}

std::string interval_text(const PassRate& rate) {
  return fmt::format("{} to {}", percent_text(rate.interval.low), percent_text(rate.interval.high));
}

std::string pass_rate_text(const Design& design, const PassRate& rate) {
  return fmt::format("{}; with 95 % confidence, {}{}", percent_text(rate.share()), interval_text(rate),
                     design.points() > 1 ? ", counting each seed once" : "");
}

CriterionWords in_words(const CampaignResult& result, const Criterion& criterion) {
  CriterionWords words = in_words(criterion, result.runs.worst(criterion));
  if (!words.met && result.tolerates_failures()) {
    const std::size_t missed = result.runs.size() - result.runs.count_meeting(criterion, result.runs.rows());
    words.outcome = fmt::format("missed in {}", count_of(missed, "run"));
  }
  return words;
}

std::string claim_text(const Requirement& requirement) {
  const std::string& metric = requirement.bounds.metric;
  const std::string bounds = in_words(requirement.bounds, std::nullopt).limit;
  const std::string runs = fmt::format("at least {:g} % of runs", 100.0 * requirement.share);
  std::string claim = fmt::format("{} pass", runs);
  if (requirement.kind == Requirement::Kind::share_within) claim = fmt::format("{} have {} {}", runs, metric, bounds);
  if (requirement.kind == Requirement::Kind::mean) claim = fmt::format("the mean of {} is {}", metric, bounds);
  return fmt::format("{}, with {:g} % confidence", claim, 100.0 * requirement.confidence);
}

FindingWords in_words(const Finding& finding) {
  const Criterion limit = finding.requirement.limit();
  FindingWords words{claim_text(finding.requirement), in_words(limit, finding.measured).measured, "-",
                     finding.met() ? "pass" : "FAIL"};
  if (finding.shown) {
    const bool upper = limit.max && (!limit.min || *finding.shown > *finding.measured);
    words.shown = fmt::format("at {} {}", upper ? "most" : "least", in_words(limit, finding.shown).measured);
  }
  return words;
}

std::string why_not_met(const Design& design, const Finding& finding) {
  if (finding.met()) return {};
  const FindingWords words = in_words(finding);
  const std::size_t fewest = finding.requirement.fewest_runs();
  std::string evidence = fmt::format("{} runs show {}", finding.runs, words.shown);
  if (!finding.shown) evidence = "a run did not measure it";
  if (finding.runs < fewest) evidence = fmt::format("that takes {} runs or more, not {}", fewest, finding.runs);
  return fmt::format("not shown{} that {}: {}", at_point(design, finding.point), words.claim, evidence);
}

std::vector<std::string> in_words(const Design& design, const BaselineChange& change) {
  const DisplayUnit unit = display_unit(change.metric, change.before.value_or(0.0));
  std::string p = change.p ? format_number(*change.p, 2) : "-";
  if (change.p && *change.p < 1e-4) p = "<0.0001";
  return {change.metric + at_point(design, change.point), unit.format(change.before), unit.format(change.now), p,
          std::string(to_string(change.shift))};
}

std::string why_not_met(const Regression& regression) {
  const std::string worse = listed(regression.metrics_that_are(Shift::worse));
  const std::string open = listed(regression.metrics_that_are(Shift::undecided));
  return sentences(
      {worse.empty() ? "" : fmt::format("worse than the baseline: {}", worse),
       open.empty() ? "" : fmt::format("one run cannot tell chance from a change for the worse in {}", open)});
}

std::vector<std::size_t> leading_metrics(const CampaignResult& result, std::size_t most) {
  const RunRows rows = result.runs.rows();
  std::vector<std::size_t> columns;
  const auto consider = [&](std::size_t column) {
    if (columns.size() == most || std::ranges::count(columns, column) > 0) return;
    if (moments_of(numbers_in(rows, column)).sigma > 0.0) columns.push_back(column);
  };
  std::vector<Criterion> bounds = result.heading.bounds();
  const auto own_end = bounds.begin() + std::ssize(result.heading.trial.criteria);
  std::ranges::stable_sort(bounds.begin(), own_end, {},
                           [&](const Criterion& criterion) { return result.runs.count_meeting(criterion, rows); });
  for (const Criterion& criterion : bounds) consider(result.runs.column(criterion.metric));
  for (const Preference& preference : result.heading.preferences) consider(result.runs.column(preference.metric));
  for (std::size_t column = 0; column < result.runs.columns().size(); ++column) consider(column);
  return columns;
}

}  // namespace hil
