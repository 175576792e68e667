#include "calibration/resampling.h"

namespace hil::calibration {

std::vector<Split> splits(std::size_t items, std::size_t least_kept) {
  // Three stretches to a split, so that none takes the only stretch of some kind of motion.
  const std::size_t stretches = std::min<std::size_t>(items, 24);
  std::vector<Split> all(std::min<std::size_t>(items, 8));
  for (std::size_t s = 0; s < all.size(); ++s) {
    for (std::size_t item = 0; item < items; ++item) {
      (item * stretches / items % all.size() == s ? all[s].held_out : all[s].kept).push_back(item);
    }
    if (all[s].kept.size() < least_kept) return {};
  }
  return all;
}

// sigma^2 = (k - 1) / k  sum (estimate - mean)^2
Eigen::VectorXd jackknife_sigmas(const Eigen::VectorXd& formal, const std::vector<Eigen::VectorXd>& estimates) {
  if (estimates.empty()) return formal;
  const auto count = static_cast<double>(estimates.size());
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(formal.size());
  for (const Eigen::VectorXd& estimate : estimates) mean += estimate / count;
  Eigen::VectorXd squares = Eigen::VectorXd::Zero(formal.size());
  for (const Eigen::VectorXd& estimate : estimates) squares += (estimate - mean).cwiseAbs2();
  return formal.cwiseMax(((count - 1.0) / count * squares).cwiseSqrt());
}

}  // namespace hil::calibration
