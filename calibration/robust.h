#pragma once

#include <cmath>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimation/batch/least_squares.h"
#include "estimation/statistics/sample.h"

// Statistics of residuals, and what keeps a fit from being led by a few of them.

namespace hil::calibration {

using estimation::median_of;
using estimation::quantile_of;
using estimation::rms_of;

/// The RMS of those within four sigma, as the median magnitude gives it; 0 for none.
double robust_sigma_of(std::span<const double> residuals);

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
