#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimation/batch/least_squares.h"

// Statistics of residuals, and what fits of recorded signals share.

namespace hil::calibration::robust {

/// These give 0 for no values.
double quantile(std::vector<double> values, double share);
double median(std::vector<double> values);
/// The RMS of those within four sigma, as the median magnitude gives it.
double sigma(std::span<const double> residuals);

/// Ties a block to `centre`, so that what the data leave open stays there.
void add_prior(estimation::LeastSquares& problem, estimation::LeastSquares::Block block, const Eigen::VectorXd& centre,
               const Eigen::VectorXd& sigmas);

}  // namespace hil::calibration::robust
