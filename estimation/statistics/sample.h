#pragma once

#include <span>
#include <vector>

namespace hil::estimation {

/// The value below which `share` of them lie, between the two nearest; 0 for no values.
double quantile_of(std::vector<double> values, double share);
double median_of(std::vector<double> values);

/// NaN for no values.
double rms_of(std::span<const double> values);

}  // namespace hil::estimation
