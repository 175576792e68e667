#include "hil/score/run_table.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "estimation/statistics/sample.h"

namespace hil {

std::optional<double> RunRow::value(std::size_t column) const {
  return column < values.size() ? values[column] : std::nullopt;
}

std::optional<double> RunRow::number(std::size_t column) const {
  const std::optional<double> found = value(column);
  return found && std::isfinite(*found) ? found : std::nullopt;
}

void RunTable::add(RunResult run) {
  std::vector<std::optional<double>> values(columns_.size());
  for (const Metric& metric : run.metrics) {
    const std::size_t index = column(metric.name);
    if (index == columns_.size()) columns_.push_back(metric);
    if (rows_.empty() && !metric.meaning.empty()) columns_[index].meaning = metric.meaning;
    values.resize(columns_.size());
    values[index] = metric.value;
  }
  run.metrics = Metrics();
  if (run.log.empty()) run.devices = std::vector<DeviceHealth>();
  rows_.push_back({std::move(run), std::move(values)});
}

void RunTable::sort_by_number() {
  std::ranges::sort(rows_, {}, [](const RunRow& row) { return row.run.number; });
}

RunRows RunTable::rows() const {
  RunRows all;
  all.reserve(rows_.size());
  for (const RunRow& row : rows_) all.push_back(&row);
  return all;
}

std::size_t RunTable::column(std::string_view metric) const {
  return std::ranges::find(columns_, metric, &Metric::name) - columns_.begin();
}

RunResult RunTable::whole(const RunRow& row) const {
  RunResult run = row.run;
  run.metrics = columns_;
  for (std::size_t i = 0; i < columns_.size(); ++i) run.metrics[i].value = row.value(i);
  return run;
}

Metrics RunTable::means(const RunRows& rows) const {
  Metrics means = columns_;
  for (std::size_t i = 0; i < means.size(); ++i) {
    double sum = 0.0;
    int count = 0;
    for (const RunRow* row : rows) {
      sum += row->value(i).value_or(0.0);
      count += row->value(i) ? 1 : 0;
    }
    means[i].value = count > 0 ? std::optional(sum / count) : std::nullopt;
  }
  return means;
}

std::optional<double> RunTable::worst(const Criterion& criterion) const {
  const std::size_t index = column(criterion.metric);
  std::optional<double> worst;
  for (const RunRow& row : rows_) {
    const std::optional<double> value = row.value(index);
    if (!value) return std::nullopt;
    if (!worst || excess_over(criterion, value) > excess_over(criterion, worst)) worst = value;
  }
  return worst;
}

std::size_t RunTable::count_meeting(const Criterion& criterion, const RunRows& rows) const {
  const std::size_t index = column(criterion.metric);
  return std::ranges::count_if(rows, [&](const RunRow* row) { return criterion.met_by(row->value(index)); });
}

double excess_over(const Criterion& criterion, std::optional<double> value) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  if (!value || !std::isfinite(*value)) return kInfinity;
  return std::max(criterion.min.value_or(-kInfinity) - *value, *value - criterion.max.value_or(kInfinity));
}

std::vector<double> numbers_in(const RunRows& rows, std::size_t column) {
  std::vector<double> numbers;
  for (const RunRow* row : rows) {
    if (const auto number = row->number(column)) numbers.push_back(*number);
  }
  return numbers;
}

std::optional<MetricSpread> spread_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  const SampleMoments moments = moments_of(values);
  std::ranges::sort(values);
  return MetricSpread{.moments = moments,
                      .least = values.front(),
                      .fifth_percentile = estimation::quantile_of(values, 0.05),
                      .median = estimation::quantile_of(values, 0.5),
                      .ninety_fifth_percentile = estimation::quantile_of(values, 0.95),
                      .most = values.back()};
}

PassRate pass_rate_of(const RunRows& rows) {
  std::vector<std::uint64_t> seeds;
  for (const RunRow* row : rows) seeds.push_back(row->run.seed);
  std::ranges::sort(seeds);
  const auto trials = static_cast<double>(std::ranges::unique(seeds).begin() - seeds.begin());

  PassRate rate{.passed = static_cast<std::size_t>(std::ranges::count_if(rows, &RunRow::passed)), .runs = rows.size()};
  const double successes =
      rows.empty() ? 0.0 : static_cast<double>(rate.passed) * trials / static_cast<double>(rate.runs);
  rate.interval = {share_interval(std::floor(successes), trials, PassRate::kConfidence).low,
                   share_interval(std::ceil(successes), trials, PassRate::kConfidence).high};
  return rate;
}

}  // namespace hil
