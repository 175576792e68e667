#include "hil/score/inference.h"

#include <algorithm>

#include <doctest/doctest.h>

namespace hil {
namespace {

doctest::Approx to_four_digits(double value) { return doctest::Approx(value).epsilon(5e-4).scale(0.0); }

TEST_CASE("Clopper and Pearson's bounds match the tables") {
  CHECK(share_interval(81, 263, 0.95).low == to_four_digits(0.2527));
  CHECK(share_interval(81, 263, 0.95).high == to_four_digits(0.3676));
  CHECK(share_interval(0, 10, 0.95).low == 0.0);
  CHECK(share_interval(0, 10, 0.95).high == to_four_digits(0.3085));
  CHECK(share_interval(10, 10, 0.95).high == 1.0);
  CHECK(share_interval(0, 0, 0.95).high == 1.0);

  CHECK(fewest_trials(0.99, 0.95) == 299);
  CHECK(least_share(299, 299, 0.95) >= 0.99);
  CHECK(least_share(298, 298, 0.95) < 0.99);
  CHECK(least_share(472, 473, 0.95) >= 0.99);
  CHECK(least_share(471, 472, 0.95) < 0.99);
}

TEST_CASE("the t tests give the known figures of Student's sleep data") {
  const std::vector<double> first{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
  const std::vector<double> second{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
  std::vector<double> gains(first.size());
  std::ranges::transform(second, first, gains.begin(), std::minus());
  CHECK(2.0 * p_mean_above(moments_of(gains), 0.0) == to_four_digits(0.002833));
  CHECK(mean_margin(moments_of(gains), 0.975) == to_four_digits(0.8799));
  CHECK(2.0 * p_mean_rose(moments_of(first), moments_of(second), 0.0) == to_four_digits(0.07939));
  CHECK(p_mean_rose(moments_of(second), moments_of(first), 0.0) == to_four_digits(1.0 - 0.07939 / 2.0));
}

TEST_CASE("values that never vary leave no doubt") {
  const SampleMoments ones = moments_of(std::vector{0.1, 0.1, 0.1});
  CHECK(mean_margin(ones, 0.95) == 0.0);
  CHECK(p_mean_above(ones, 0.1) == 1.0);
  CHECK(p_mean_above(ones, 0.09) == 0.0);
  CHECK(p_mean_rose(ones, ones, 0.0) == 1.0);
}

TEST_CASE("the exact tests and Holm's adjustment give what counting gives") {
  CHECK(p_share_fell(3, 4, 1, 4) == to_four_digits(17.0 / 70.0));
  CHECK(p_share_fell(10, 10, 10, 10) == to_four_digits(1.0));
  CHECK(p_more_lost_than_won(8, 1) == to_four_digits(10.0 / 512.0));
  CHECK(holm_adjusted(std::vector{0.125, 0.5, 0.375, 0.0625}) == std::vector{0.375, 0.75, 0.75, 0.25});
}

}  // namespace
}  // namespace hil
