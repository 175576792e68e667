#pragma once

#include <algorithm>
#include <vector>

#include <Eigen/Core>

// Fitting again without a part of the data gives an error on data that were not fitted, and a standard deviation that
// does not rest on the residuals being independent.

namespace hil::calibration {

/// Indices into the data.
struct Split {
  std::vector<std::size_t> kept;
  std::vector<std::size_t> held_out;
};

/// Up to eight splits, which between them hold out every item once. Neighbours go out together, because their errors
/// are alike. None where fewer than `least_kept` items would be left.
std::vector<Split> splits(std::size_t items, std::size_t least_kept);

/// For each parameter, the larger of its `formal` standard deviation and the jackknife's over the splits' `estimates`.
Eigen::VectorXd jackknife_sigmas(const Eigen::VectorXd& formal, const std::vector<Eigen::VectorXd>& estimates);

template <class T>
std::vector<T> picked(const std::vector<T>& items, const std::vector<std::size_t>& indices) {
  std::vector<T> result;
  result.reserve(indices.size());
  for (const std::size_t index : indices) result.push_back(items[index]);
  return result;
}

/// What a fit to the kept items finds, and how far it misses each of those that were held out.
struct Refit {
  Eigen::VectorXd estimate;
  std::vector<double> misses;
};

struct CrossCheck {
  Eigen::VectorXd sigmas;
  std::vector<double> held_out_misses;
};

/// Calls `refit(kept, held_out)` for each split of the items.
template <class T, class Fit>
CrossCheck cross_checked(const std::vector<T>& items, std::size_t least_kept, const Eigen::VectorXd& formal_sigmas,
                         const Fit& refit) {
  std::vector<Eigen::VectorXd> estimates;
  std::vector<double> misses;
  for (const Split& split : splits(items.size(), least_kept)) {
    const Refit part = refit(picked(items, split.kept), picked(items, split.held_out));
    estimates.push_back(part.estimate);
    misses.insert(misses.end(), part.misses.begin(), part.misses.end());
  }
  return {jackknife_sigmas(formal_sigmas, estimates), std::move(misses)};
}

/// At most `most` of the items, evenly spaced.
template <class T>
std::vector<T> thinned(const std::vector<T>& items, std::size_t most) {
  std::vector<std::size_t> indices(std::min(items.size(), most));
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = i * items.size() / indices.size();
  return picked(items, indices);
}

}  // namespace hil::calibration
