#include "calibration/robust.h"

namespace hil::calibration {

using estimation::LeastSquares;

double robust_sigma_of(std::span<const double> residuals) {
  constexpr double kSigmasPerMedian = 1.4826;
  std::vector<double> sizes;
  sizes.reserve(residuals.size());
  for (const double residual : residuals) sizes.push_back(std::abs(residual));
  const double limit = 4.0 * kSigmasPerMedian * median_of(sizes);
  std::erase_if(sizes, [&](double size) { return size > limit; });
  return sizes.empty() ? 0.0 : rms_of(sizes);
}

void add_prior(LeastSquares& problem, LeastSquares::Block block, const Eigen::VectorXd& centre,
               const Eigen::VectorXd& sigmas) {
  problem.add_residual(static_cast<int>(centre.size()), {block},
                       [centre, sigmas](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                         residual = (values[0] - centre).cwiseQuotient(sigmas);
                       });
}

}  // namespace hil::calibration
