#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hil/score/design.h"
#include "hil/score/run_table.h"

// Runs set against others: those of another value of a swept key, or those of an earlier campaign.

namespace hil {

struct CampaignResult;

/// Which values of a metric are the better ones.
struct Preference {
  enum class Kind { lower, higher, nearer_target, neither };

  std::string metric;
  Kind kind = Kind::neither;
  double target = 0.0;

  /// What is compared: the value, or its distance from the target.
  [[nodiscard]] double figure(double value) const;
  /// 1 where a larger figure is worse, -1 where it is better, and 0 where it is neither.
  [[nodiscard]] double worse_direction() const;
};

/// As the trial states it; else as its criteria imply; else as the metric's name does.
Preference preference_for(const CampaignResult& result, const std::string& metric);

enum class Shift { worse, undecided, better, none, not_judged };
std::string_view to_string(Shift shift);

/// One metric under a swept key's first value and under another, in runs that are otherwise alike.
struct Contrast {
  static constexpr double kConfidence = 0.95;

  std::string metric;
  std::size_t seeds = 0;
  double first = 0.0;  ///< Mean figures.
  double other = 0.0;
  std::optional<ConfidenceInterval> difference;  ///< Of other less first; needs two seeds.
  Shift shift = Shift::not_judged;
};

struct LevelComparison {
  std::size_t factor = 0;
  std::size_t level = 0;
  std::vector<Contrast> contrasts;
};
/// For each swept key whose values are not numbers, such as estimators: each of its next seven against the first.
std::vector<LevelComparison> compare_levels(const CampaignResult& result);

/// The runs of an earlier campaign.
struct Baseline {
  std::string name;
  double tolerance = 0.01;                 ///< A mean must worsen by more than this share of itself.
  std::map<std::string, RunTable> points;  ///< By `point_identity`.
};

/// The same for the same values, whatever the order of the keys and however a number is written.
std::string point_identity(KeySettings swept);

struct BaselineChange {
  static constexpr std::string_view kPassRate = "pass_fraction";

  std::size_t point = 0;
  std::string metric;
  std::optional<double> before;  ///< Mean figures.
  std::optional<double> now;
  std::size_t pairs = 0;    ///< Of runs with the same seed; 0 where the runs were not paired.
  std::optional<double> p;  ///< Of its being worse, adjusted for the number of tests.
  Shift shift = Shift::not_judged;
};

struct Regression {
  /// The most that a campaign which is no worse may risk being called worse, over all its metrics and points together.
  static constexpr double kFalseAlarms = 0.01;

  std::string baseline;
  double tolerance = 0.0;
  std::size_t points_not_in_baseline = 0;
  std::vector<BaselineChange> changes;  ///< In the order of Shift.

  /// The metrics with that shift at any point.
  [[nodiscard]] std::vector<std::string> metrics_that_are(Shift shift) const;
  [[nodiscard]] bool passed() const;
};
Regression compare_with(const Baseline& baseline, const CampaignResult& result);

}  // namespace hil
