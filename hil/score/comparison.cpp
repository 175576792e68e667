#include "hil/score/comparison.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "hil/files/numerals.h"
#include "hil/score/campaign_result.h"

namespace hil {
namespace {

constexpr std::size_t kMostLevelsCompared = 8;

Preference preference_by_name(const std::string& metric) {
  constexpr std::array<std::string_view, 6> kFaults{"_error_", "_rms_", "_peak_", "_scatter_", "_miss_", "_drift_"};
  const std::string words = fmt::format("_{}_", metric);
  if (std::ranges::any_of(kFaults, [&](std::string_view word) { return words.find(word) != std::string::npos; })) {
    return {metric, Preference::Kind::nearer_target};
  }
  return {metric, metric.starts_with("time_to_") ? Preference::Kind::lower : Preference::Kind::neither};
}

// Levels of a swept key

/// Runs with one seed are not independent, so their figures are averaged first.
Contrast contrast_in(const std::vector<std::array<const RunRow*, 2>>& pairs, std::size_t column,
                     const Preference& preference) {
  struct Sums {
    double first = 0.0;
    double other = 0.0;
    double count = 0.0;
  };
  std::map<std::uint64_t, Sums> by_seed;
  for (const auto& [first, other] : pairs) {
    if (!first->number(column) || !other->number(column)) continue;
    Sums& sums = by_seed[first->run.seed];
    sums.first += preference.figure(*first->number(column));
    sums.other += preference.figure(*other->number(column));
    ++sums.count;
  }
  Contrast contrast{.metric = preference.metric, .seeds = by_seed.size()};
  std::vector<double> differences;
  for (const auto& [seed, sums] : by_seed) {
    contrast.first += sums.first / sums.count / static_cast<double>(by_seed.size());
    contrast.other += sums.other / sums.count / static_cast<double>(by_seed.size());
    differences.push_back((sums.other - sums.first) / sums.count);
  }
  if (differences.size() < 2) return contrast;

  const SampleMoments difference = moments_of(differences);
  const double margin = mean_margin(difference, (1.0 + Contrast::kConfidence) / 2.0);
  contrast.difference = {difference.mean - margin, difference.mean + margin};
  const double worsening = preference.worse_direction() * difference.mean;
  if (preference.kind != Preference::Kind::neither) contrast.shift = Shift::none;
  if (std::abs(worsening) > margin) contrast.shift = worsening > 0.0 ? Shift::worse : Shift::better;
  return contrast;
}

LevelComparison compare_level(const CampaignResult& result, std::size_t factor, std::size_t level) {
  const Design& design = result.heading.design;
  const RunRows rows = result.runs.rows();
  const auto number = [](const RunRow* row) { return row->run.number; };
  std::vector<std::array<const RunRow*, 2>> pairs;
  for (const RunRow* row : rows) {
    if (design.level(factor, number(row)) != level) continue;
    const std::size_t twin = number(row) - level * design.stride(factor);
    const auto found = std::ranges::lower_bound(rows, twin, {}, number);
    if (found != rows.end() && number(*found) == twin) pairs.push_back({*found, row});
  }
  LevelComparison comparison{factor, level};
  for (std::size_t column = 0; const Metric& metric : result.runs.columns()) {
    Contrast contrast = contrast_in(pairs, column++, preference_for(result, metric.name));
    if (contrast.seeds > 0) comparison.contrasts.push_back(std::move(contrast));
  }
  return comparison;
}

// A baseline

using FiguresBySeed = std::map<std::uint64_t, double>;

struct TwoSamples {
  std::vector<double> before;
  std::vector<double> now;
  bool paired = false;
};

/// Pairs by seed, which cancels most of the noise, unless that would leave out most of both campaigns.
TwoSamples match_up(const FiguresBySeed& before, const FiguresBySeed& now) {
  TwoSamples samples{.paired = true};
  for (const auto& [seed, figure] : now) {
    if (!before.contains(seed)) continue;
    samples.before.push_back(before.at(seed));
    samples.now.push_back(figure);
  }
  const std::size_t fewer = std::min(before.size(), now.size());
  if (!samples.now.empty() && (samples.now.size() == fewer || samples.now.size() > fewer / 2 + 1)) return samples;
  samples = {};
  for (const auto& [seed, figure] : before) samples.before.push_back(figure);
  for (const auto& [seed, figure] : now) samples.now.push_back(figure);
  return samples;
}

/// A change, with its chances before they are adjusted. Without them it is decided already.
struct TestedChange {
  BaselineChange change;
  std::optional<double> p_worse;
  double p_better = 1.0;
};

BaselineChange change_between(const TwoSamples& samples, std::string_view metric) {
  const auto mean = [](const std::vector<double>& values) {
    return values.empty() ? std::nullopt : std::optional(moments_of(values).mean);
  };
  return {.metric = std::string(metric),
          .before = mean(samples.before),
          .now = mean(samples.now),
          .pairs = samples.paired ? samples.now.size() : 0};
}

TestedChange test_pass_rate(const RunRows& before, const RunRows& now) {
  const auto passes = [](const RunRows& rows) {
    FiguresBySeed figures;
    for (const RunRow* row : rows) figures[row->run.seed] = row->passed() ? 1.0 : 0.0;
    return figures;
  };
  const TwoSamples samples = match_up(passes(before), passes(now));
  const auto p_fell = [&](const std::vector<double>& from, const std::vector<double>& to) {
    if (!samples.paired) {
      return p_share_fell(std::ranges::count(from, 1.0), from.size(), std::ranges::count(to, 1.0), to.size());
    }
    std::size_t lost = 0;
    std::size_t won = 0;
    for (std::size_t i = 0; i < from.size(); ++i) {
      lost += from[i] > to[i] ? 1 : 0;
      won += from[i] < to[i] ? 1 : 0;
    }
    return p_more_lost_than_won(lost, won);
  };
  return {change_between(samples, BaselineChange::kPassRate), p_fell(samples.before, samples.now),
          p_fell(samples.now, samples.before)};
}

FiguresBySeed figures_by_seed(const RunRows& rows, std::size_t column, const Preference& preference) {
  FiguresBySeed figures;
  for (const RunRow* row : rows) {
    if (const auto number = row->number(column)) figures[row->run.seed] = preference.figure(*number);
  }
  return figures;
}

/// That the figure moved by more than `bound` in `direction`, which is 1 or -1.
double p_moved(const TwoSamples& samples, double direction, double bound) {
  const auto directed = [&](SampleMoments moments) {
    moments.mean *= direction;
    return moments;
  };
  if (!samples.paired) {
    return p_mean_rose(directed(moments_of(samples.before)), directed(moments_of(samples.now)), bound);
  }
  std::vector<double> differences(samples.now.size());
  std::ranges::transform(samples.now, samples.before, differences.begin(), std::minus());
  return p_mean_above(directed(moments_of(differences)), bound);
}

/// A fault often multiplies an error and its scatter alike, which hides it from a test of differences. So figures that
/// are all positive are tested by their ratios too, and the smaller chance is doubled for the second look.
double p_worsened(const TwoSamples& samples, double direction, double tolerance) {
  const double before = moments_of(samples.before).mean;
  const double by_difference = p_moved(samples, direction, tolerance * std::abs(before));
  if (std::min(std::ranges::min(samples.before), std::ranges::min(samples.now)) <= 0.0) return by_difference;
  TwoSamples logarithms = samples;
  for (std::vector<double>* values : {&logarithms.before, &logarithms.now}) {
    for (double& value : *values) value = std::log(value);
  }
  const bool mean_agrees = direction * (moments_of(samples.now).mean - before) > tolerance * before;
  const double by_ratio = mean_agrees ? p_moved(logarithms, direction, std::log1p(tolerance)) : 1.0;
  return std::min(1.0, 2.0 * std::min(by_difference, by_ratio));
}

TestedChange test_metric(const TwoSamples& samples, const Preference& preference, double tolerance) {
  BaselineChange change = change_between(samples, preference.metric);
  const double direction = preference.worse_direction();
  if (!change.before || direction == 0.0) return {change};
  const double bound = tolerance * std::abs(*change.before);
  if (!change.now) {
    change.shift = Shift::worse;
  } else if (std::min(samples.before.size(), samples.now.size()) < 2) {
    // One run has no spread to test against, and a check that cannot fail must not pass.
    change.shift = direction * (*change.now - *change.before) > bound ? Shift::undecided : Shift::none;
  } else {
    return {change, p_worsened(samples, direction, tolerance), p_worsened(samples, -direction, tolerance)};
  }
  return {change};
}

std::vector<BaselineChange> decided(std::vector<TestedChange> tests) {
  std::vector<double> worse;
  std::vector<double> better;
  for (const TestedChange& test : tests) {
    if (!test.p_worse) continue;
    worse.push_back(*test.p_worse);
    better.push_back(test.p_better);
  }
  worse = holm_adjusted(worse);
  better = holm_adjusted(better);

  std::vector<BaselineChange> changes;
  for (std::size_t i = 0; TestedChange & test : tests) {
    BaselineChange& change = changes.emplace_back(std::move(test.change));
    if (!test.p_worse) continue;
    change.p = worse[i];
    change.shift = better[i] <= Regression::kFalseAlarms ? Shift::better : Shift::none;
    if (worse[i++] <= Regression::kFalseAlarms) change.shift = Shift::worse;
  }
  std::ranges::stable_sort(changes, {}, &BaselineChange::shift);
  return changes;
}

}  // namespace

double Preference::figure(double value) const { return kind == Kind::nearer_target ? std::abs(value - target) : value; }

double Preference::worse_direction() const {
  if (kind == Kind::neither) return 0.0;
  return kind == Kind::higher ? -1.0 : 1.0;
}

Preference preference_for(const CampaignResult& result, const std::string& metric) {
  const std::vector<Preference>& stated = result.heading.preferences;
  if (const auto found = std::ranges::find(stated, metric, &Preference::metric); found != stated.end()) return *found;
  Criterion bounds;
  for (const Criterion& criterion : result.heading.bounds()) {
    if (criterion.metric != metric) continue;
    if (criterion.min) bounds.min = criterion.min;
    if (criterion.max) bounds.max = criterion.max;
  }
  Preference by_name = preference_by_name(metric);
  if (bounds.min && bounds.max) {
    // An error allowed from 0 to 2 mm is best at 0, not at 1 mm.
    if (by_name.kind != Preference::Kind::neither && *bounds.min <= 0.0 && *bounds.max >= 0.0) return by_name;
    return {metric, Preference::Kind::nearer_target, (*bounds.min + *bounds.max) / 2.0};
  }
  if (bounds.min) return {metric, Preference::Kind::higher};
  if (bounds.max) return {metric, Preference::Kind::lower};
  return by_name;
}

std::string_view to_string(Shift shift) {
  constexpr std::array<std::string_view, 5> kNames{"worse", "too few runs", "better", "no clear change", "not judged"};
  return kNames[static_cast<std::size_t>(shift)];
}

std::vector<LevelComparison> compare_levels(const CampaignResult& result) {
  const std::vector<Factor>& factors = result.heading.design.factors;
  std::vector<LevelComparison> comparisons;
  for (std::size_t factor = 0; factor < factors.size(); ++factor) {
    if (!factors[factor].swept() || factors[factor].numeric()) continue;
    for (std::size_t level = 1; level < std::min(factors[factor].values.size(), kMostLevelsCompared); ++level) {
      LevelComparison comparison = compare_level(result, factor, level);
      if (!comparison.contrasts.empty()) comparisons.push_back(std::move(comparison));
    }
  }
  return comparisons;
}

std::string point_identity(KeySettings swept) {
  std::ranges::sort(swept, {}, &KeySetting::key);
  for (KeySetting& setting : swept) {
    if (const auto number = parse_number(setting.value)) setting.value = fmt::format("{}", *number);
  }
  return settings_text(swept);
}

std::vector<std::string> Regression::metrics_that_are(Shift shift) const {
  std::vector<std::string> names;
  for (const BaselineChange& change : changes) {
    if (change.shift == shift && std::ranges::count(names, change.metric) == 0) names.push_back(change.metric);
  }
  return names;
}

bool Regression::passed() const {
  return metrics_that_are(Shift::worse).empty() && metrics_that_are(Shift::undecided).empty();
}

Regression compare_with(const Baseline& baseline, const CampaignResult& result) {
  Regression regression{baseline.name, baseline.tolerance};
  std::vector<TestedChange> tests;
  const std::vector<RunRows> points = result.points();
  for (std::size_t point = 0; point < points.size(); ++point) {
    const auto earlier = baseline.points.find(point_identity(result.heading.design.swept_at(point)));
    if (earlier == baseline.points.end()) {
      ++regression.points_not_in_baseline;
      continue;
    }
    const RunRows before = earlier->second.rows();
    tests.emplace_back(test_pass_rate(before, points[point])).change.point = point;
    for (std::size_t column = 0; const Metric& metric : earlier->second.columns()) {
      const Preference preference = preference_for(result, metric.name);
      const TwoSamples samples = match_up(figures_by_seed(before, column++, preference),
                                          figures_by_seed(points[point], result.runs.column(metric.name), preference));
      tests.emplace_back(test_metric(samples, preference, baseline.tolerance)).change.point = point;
    }
  }
  regression.changes = decided(std::move(tests));
  return regression;
}

}  // namespace hil
