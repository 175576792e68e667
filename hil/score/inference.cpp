#include "hil/score/inference.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <boost/math/special_functions/beta.hpp>

namespace hil {
namespace {

/// Without long double, which differs between processors and doubles the time to compile.
constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> kInDouble;

double real(std::size_t count) { return static_cast<double>(count); }

/// The chance that Student's t exceeds `excess / error`. With no error there is no doubt.
double student_tail(double excess, double error, double freedom) {
  const double t = excess / error;
  if (!std::isfinite(t * t)) return excess > 0.0 ? 0.0 : 1.0;
  const double tail = 0.5 * boost::math::ibeta(freedom / 2.0, 0.5, freedom / (freedom + t * t), kInDouble);
  return t > 0.0 ? tail : 1.0 - tail;
}

double variance_of_mean(const SampleMoments& sample) { return sample.sigma * sample.sigma / real(sample.count); }

double log_choose(std::size_t from, std::size_t taken) {
  const auto log_factorial = [](std::size_t n) { return boost::math::lgamma(real(n) + 1.0, kInDouble); };
  return log_factorial(from) - log_factorial(taken) - log_factorial(from - taken);
}

}  // namespace

SampleMoments moments_of(std::span<const double> values) {
  if (values.empty()) return {};
  if (std::ranges::min(values) == std::ranges::max(values)) return {values.size(), values.front(), 0.0};
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / real(values.size());
  double squares = 0.0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {values.size(), mean, std::sqrt(squares / real(values.size() - 1))};
}

double least_share(double successes, double trials, double confidence) {
  if (successes <= 0.0) return 0.0;
  return boost::math::ibeta_inv(successes, trials - successes + 1.0, 1.0 - confidence, kInDouble);
}

ConfidenceInterval share_interval(double successes, double trials, double confidence) {
  const double one_side = (1.0 + confidence) / 2.0;
  return {least_share(successes, trials, one_side), 1.0 - least_share(trials - successes, trials, one_side)};
}

std::size_t fewest_trials(double share, double confidence) {
  // share^n <= 1 - confidence
  return static_cast<std::size_t>(std::ceil(std::log1p(-confidence) / std::log(share)));
}

double mean_margin(const SampleMoments& sample, double confidence) {
  const double freedom = real(sample.count - 1);
  const double x = boost::math::ibeta_inv(freedom / 2.0, 0.5, 2.0 * (1.0 - confidence), kInDouble);
  return std::sqrt(freedom * (1.0 - x) / x * variance_of_mean(sample));
}

double p_mean_above(const SampleMoments& sample, double bound) {
  return student_tail(sample.mean - bound, std::sqrt(variance_of_mean(sample)), real(sample.count - 1));
}

double p_mean_rose(const SampleMoments& before, const SampleMoments& now, double bound) {
  const double variance = variance_of_mean(before) + variance_of_mean(now);
  const double weight = variance_of_mean(before) / variance;
  const double freedom =
      1.0 / (weight * weight / real(before.count - 1) + (1.0 - weight) * (1.0 - weight) / real(now.count - 1));
  return student_tail(now.mean - before.mean - bound, std::sqrt(variance), std::isfinite(freedom) ? freedom : 1.0);
}

double p_more_lost_than_won(std::size_t lost, std::size_t won) {
  return lost == 0 ? 1.0 : boost::math::ibeta(real(lost), real(won) + 1.0, 0.5, kInDouble);
}

double p_share_fell(std::size_t successes_before, std::size_t trials_before, std::size_t successes,
                    std::size_t trials) {
  const std::size_t all = successes_before + successes;
  const double ways = log_choose(trials_before + trials, all);
  double chance = 0.0;
  for (std::size_t here = all - std::min(all, trials_before); here <= successes; ++here) {
    chance += std::exp(log_choose(trials, here) + log_choose(trials_before, all - here) - ways);
  }
  return std::min(chance, 1.0);
}

std::vector<double> holm_adjusted(std::span<const double> p_values) {
  std::vector<std::size_t> order(p_values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
  std::vector<double> adjusted(p_values.size());
  double least = 0.0;
  for (std::size_t left = order.size(); const std::size_t i : order) {
    least = std::max(least, std::min(1.0, real(left--) * p_values[i]));
    adjusted[i] = least;
  }
  return adjusted;
}

}  // namespace hil
