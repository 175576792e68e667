#pragma once

#include <cstddef>
#include <span>
#include <vector>

// What a number of independent runs allows one to say. A `confidence` is a share, such as 0.95.

namespace hil {

struct ConfidenceInterval {
  double low = 0.0;
  double high = 0.0;
};

struct SampleMoments {
  std::size_t count = 0;
  double mean = 0.0;
  double sigma = 0.0;  ///< The sample standard deviation; 0 for fewer than two values.
};
SampleMoments moments_of(std::span<const double> values);

/// The least chance of success that the trials show with `confidence`: Clopper and Pearson's one-sided bound.
double least_share(double successes, double trials, double confidence);
/// Their two-sided interval.
ConfidenceInterval share_interval(double successes, double trials, double confidence);
/// How many trials, all successes, it takes for `least_share` to reach `share`.
std::size_t fewest_trials(double share, double confidence);

/// How far the true mean may lie to one side of the sample's, by Student's t. Needs two values.
double mean_margin(const SampleMoments& sample, double confidence);

// One-sided tests. Each gives the chance of a result as far out as this one, were the claim in its name false.

/// Student's test. Needs two values.
double p_mean_above(const SampleMoments& sample, double bound);
/// Welch's test that the mean rose by more than `bound`. Needs two values of each.
double p_mean_rose(const SampleMoments& before, const SampleMoments& now, double bound);
/// McNemar's exact test, from the pairs that disagree.
double p_more_lost_than_won(std::size_t lost, std::size_t won);
/// Fisher's exact test.
double p_share_fell(std::size_t successes_before, std::size_t trials_before, std::size_t successes, std::size_t trials);

/// Holm's adjustment: rejecting those at or below a level keeps the chance of any false alarm at or below it.
std::vector<double> holm_adjusted(std::span<const double> p_values);

}  // namespace hil
