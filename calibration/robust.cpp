#include "calibration/robust.h"

#include <algorithm>
#include <limits>
#include <numeric>

namespace hil::calibration {

using estimation::LeastSquares;

double quantile_of(std::vector<double> values, double share) {
  if (values.empty()) return 0.0;
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

double median_of(std::vector<double> values) { return quantile_of(std::move(values), 0.5); }

double robust_sigma_of(std::span<const double> residuals) {
  constexpr double kSigmasPerMedian = 1.4826;
  std::vector<double> sizes;
  for (const double residual : residuals) sizes.push_back(std::abs(residual));
  const double limit = 4.0 * kSigmasPerMedian * median_of(sizes);
  std::erase_if(sizes, [&](double size) { return size > limit; });
  return sizes.empty() ? 0.0 : rms_of(sizes);
}

double rms_of(const std::vector<double>& values) {
  if (values.empty()) return std::numeric_limits<double>::quiet_NaN();
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

void add_prior(LeastSquares& problem, LeastSquares::Block block, const Eigen::VectorXd& centre,
               const Eigen::VectorXd& sigmas) {
  problem.add_residual(static_cast<int>(centre.size()), {block},
                       [centre, sigmas](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                         residual = (values[0] - centre).cwiseQuotient(sigmas);
                       });
}

}  // namespace hil::calibration
