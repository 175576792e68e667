#pragma once

#include <deque>
#include <optional>
#include <string_view>
#include <vector>

#include "hil/score/inference.h"
#include "hil/score/result.h"

namespace hil {

struct RunRow {
  RunResult run;                              ///< Without its metrics; and without its devices, unless it has a log.
  std::vector<std::optional<double>> values;  ///< By the table's columns.

  [[nodiscard]] bool passed() const { return run.verdict == Verdict::pass; }
  [[nodiscard]] std::optional<double> value(std::size_t column) const;
  /// Absent too where the value is NaN or infinite.
  [[nodiscard]] std::optional<double> number(std::size_t column) const;
};
using RunRows = std::vector<const RunRow*>;

/// Many runs in little memory: the names and meanings of their metrics are held once.
class RunTable {
 public:
  /// `columns` fixes the order of the metrics that it names, whichever run comes first.
  explicit RunTable(Metrics columns = {}) : columns_(std::move(columns)) {}

  void add(RunResult run);
  void sort_by_number();

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] RunRows rows() const;
  /// Their values mean nothing.
  [[nodiscard]] const Metrics& columns() const { return columns_; }
  /// For a name that it does not know, a column that is empty.
  [[nodiscard]] std::size_t column(std::string_view metric) const;
  /// The run with its metrics.
  [[nodiscard]] RunResult whole(const RunRow& row) const;

  /// Each metric's mean over those of `rows` that measured it.
  [[nodiscard]] Metrics means(const RunRows& rows) const;
  /// As TrialResult::worst.
  [[nodiscard]] std::optional<double> worst(const Criterion& criterion) const;
  [[nodiscard]] std::size_t count_meeting(const Criterion& criterion, const RunRows& rows) const;

 private:
  Metrics columns_;
  std::deque<RunRow> rows_;
};

/// How far `value` is past the nearer bound; negative inside, and infinite for a value that is absent or not finite.
double excess_over(const Criterion& criterion, std::optional<double> value);

/// The column's finite values.
std::vector<double> numbers_in(const RunRows& rows, std::size_t column);

struct MetricSpread {
  SampleMoments moments;
  double least = 0.0;
  double fifth_percentile = 0.0;
  double median = 0.0;
  double ninety_fifth_percentile = 0.0;
  double most = 0.0;
};
/// Absent where there are no values.
std::optional<MetricSpread> spread_of(std::vector<double> values);

struct PassRate {
  static constexpr double kConfidence = 0.95;

  std::size_t passed = 0;
  std::size_t runs = 0;
  ConfidenceInterval interval;

  [[nodiscard]] double share() const {
    return runs > 0 ? static_cast<double>(passed) / static_cast<double>(runs) : 0.0;
  }
};
/// Runs with the same seed are not independent, so for the interval each seed counts as one trial.
PassRate pass_rate_of(const RunRows& rows);

}  // namespace hil
