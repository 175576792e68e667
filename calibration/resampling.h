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

/// Each is NaN for no values.
double median_of(std::vector<double> values);
double rms_of(const std::vector<double>& values);

/// An error in units of `noise`, shortened so that its square grows only linearly beyond three: the pseudo-Huber loss,
/// for a residual block that holds many errors.
inline Eigen::Vector2d softened(const Eigen::Vector2d& error, double noise) {
  const Eigen::Vector2d whitened = error / noise;
  return whitened * std::sqrt(2.0 / (1.0 + std::sqrt(1.0 + whitened.squaredNorm() / 9.0)));
}

template <class T>
std::vector<T> picked(const std::vector<T>& items, const std::vector<std::size_t>& indices) {
  std::vector<T> result;
  result.reserve(indices.size());
  for (const std::size_t index : indices) result.push_back(items[index]);
  return result;
}

/// At most `most` of the items, evenly spaced.
template <class T>
std::vector<T> thinned(const std::vector<T>& items, std::size_t most) {
  std::vector<std::size_t> indices(std::min(items.size(), most));
  for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = i * items.size() / indices.size();
  return picked(items, indices);
}

}  // namespace hil::calibration
