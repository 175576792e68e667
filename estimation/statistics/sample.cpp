#include "estimation/statistics/sample.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace hil::estimation {

double quantile_of(std::vector<double> values, double share) {
  if (values.empty()) return 0.0;
  double rank = 0.0;
  const double beyond = std::modf(share * static_cast<double>(values.size() - 1), &rank);
  const auto below = values.begin() + std::lround(rank);
  std::ranges::nth_element(values, below);
  if (beyond == 0.0) return *below;
  // Not std::lerp, which makes NaN of two infinities.
  return (1.0 - beyond) * *below + beyond * *std::min_element(below + 1, values.end());
}

double median_of(std::vector<double> values) { return quantile_of(std::move(values), 0.5); }

double rms_of(std::span<const double> values) {
  if (values.empty()) return std::numeric_limits<double>::quiet_NaN();
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

}  // namespace hil::estimation
