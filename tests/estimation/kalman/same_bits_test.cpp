#include <bit>

#include <doctest/doctest.h>

#include "estimation/kalman/kalman_filter.h"
#include "hil/base/random.h"

namespace hil::estimation {
namespace {

/// A hash of the state and covariance after random steps with 1 to 6 rows.
template <int N>
std::uint64_t fingerprint() {
  Random random(1);
  const auto now_and_then = [&random] { return random.chance(0.4) ? random.uniform(-0.2, 0.2) : 0.0; };
  KalmanFilter<N> filter;
  for (int step = 0; step < 24; ++step) {
    typename KalmanFilter<N>::Transition transition{.state = filter.state()};
    for (double& entry : transition.jacobian.reshaped()) entry += now_and_then();
    transition.noise.diagonal().setConstant(0.01);
    REQUIRE(filter.predict(transition));

    typename KalmanFilter<N>::Measurement measurement{.rows = 1 + step % 6};
    for (int row = 0; row < measurement.rows; ++row) {
      measurement.residual[row] = random.uniform(-1.0, 1.0);
      for (double& entry : measurement.jacobian.row(row)) entry = 5.0 * now_and_then();
      if (row > 0) measurement.noise(row, 0) = measurement.noise(0, row) = now_and_then();
    }
    REQUIRE(filter.update(measurement).accepted());
  }
  std::uint64_t hash = 0;
  for (const double value : filter.state()) hash = 31 * hash + std::bit_cast<std::uint64_t>(value);
  for (const double value : filter.covariance().reshaped()) hash = 31 * hash + std::bit_cast<std::uint64_t>(value);
  return hash;
}

// Eigen orders its sums by the width of the vector unit.
#if defined(__x86_64__) && !defined(__AVX__)
constexpr bool kDefaultBuild = true;
#else
constexpr bool kDefaultBuild = false;
#endif

TEST_CASE("the filter gives the bits with which stored logs were made" * doctest::skip(!kDefaultBuild)) {
  CHECK(fingerprint<6>() == 6087724916748983997U);
  CHECK(fingerprint<9>() == 6770598447981905902U);
}

}  // namespace
}  // namespace hil::estimation
