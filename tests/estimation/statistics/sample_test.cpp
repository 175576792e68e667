#include "estimation/statistics/sample.h"

#include <cmath>
#include <limits>

#include <doctest/doctest.h>

namespace hil::estimation {
namespace {

TEST_CASE("a quantile lies between the two nearest values, in whatever order they come") {
  CHECK(median_of({7.0}) == 7.0);
  CHECK(median_of({9.0, 1.0, 4.0}) == 4.0);
  CHECK(median_of({9.0, 1.0, 4.0, 2.0}) == 3.0);
  CHECK(quantile_of({30.0, 0.0, 20.0, 10.0}, 0.25) == 7.5);
  CHECK(quantile_of({30.0, 0.0, 20.0, 10.0}, 0.0) == 0.0);
  CHECK(quantile_of({30.0, 0.0, 20.0, 10.0}, 1.0) == 30.0);
}

TEST_CASE("infinite values and none at all have a median, and none have no RMS") {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  CHECK(median_of({kInfinity, kInfinity}) == kInfinity);
  CHECK(median_of({1.0, kInfinity, 2.0}) == 2.0);
  CHECK(median_of({}) == 0.0);
  CHECK(std::isnan(rms_of({})));
  CHECK(rms_of(std::vector{1.0, -7.0}) == 5.0);
}

}  // namespace
}  // namespace hil::estimation
