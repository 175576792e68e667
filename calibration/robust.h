#pragma once

#include <cmath>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimation/batch/least_squares.h"

// Statistics of residuals, and what keeps a fit from being led by a few of them.

namespace hil::calibration {

/// These give 0 for no values.
double quantile_of(std::vector<double> values, double share);
double median_of(std::vector<double> values);
/// The RMS of those within four sigma, as the median magnitude gives it.
double robust_sigma_of(std::span<const double> residuals);

/// NaN for no values.
double rms_of(const std::vector<double>& values);

/// An error in units of `noise`, shortened so that its square grows only linearly beyond three: the pseudo-Huber loss,
/// for a residual block that holds many errors.
inline Eigen::Vector2d softened(const Eigen::Vector2d& error, double noise) {
  const Eigen::Vector2d whitened = error / noise;
  return whitened * std::sqrt(2.0 / (1.0 + std::sqrt(1.0 + whitened.squaredNorm() / 9.0)));
}

/// Ties a block to `centre`, so that what the data leave open stays there.
void add_prior(estimation::LeastSquares& problem, estimation::LeastSquares::Block block, const Eigen::VectorXd& centre,
               const Eigen::VectorXd& sigmas);

}  // namespace hil::calibration
