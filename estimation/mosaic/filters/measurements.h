#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include <Eigen/Core>

#include "estimation/mosaic/filter.h"

// What the two filters share.
namespace hil::estimation::mosaic {

std::unique_ptr<Filter> make_dense_filter(const FilterOptions& options);
std::unique_ptr<Filter> make_sparse_filter(const FilterOptions& options);

/// The paper's H for an image, diag(1, 1, 0, 1).
Eigen::Matrix4d planar_rows();
/// The same with row kZ made harmless: zero, of unit variance, and independent of the others.
Displacement without_scale(const Displacement& displacement);
/// The displacement as a filter in `frame` takes it, if it can be used.
std::optional<Displacement> screened(const Displacement& displacement, Frame frame);
/// The step less what cannot be used. Throws if it is not later than `last_time_s`.
Step screened(const Step& step, Frame frame, std::optional<double> last_time_s);
/// Throws unless the image is one of `size`.
void require_image(int image, int size);

ImagePose first_pose(const FilterOptions& options, const std::optional<Altitude>& altitude);

/// The records of a residual of covariance `spread`, rejected if it lies outside the chi-square gate and is `gated`.
Innovation judge_crossover(const Eigen::Vector4d& residual, const Eigen::Matrix4d& spread, int freedoms, bool gated);
Innovation judge_altitude(double residual, double spread, bool gated);

constexpr std::string_view kCrossoverSource = "crossover";
constexpr std::string_view kAltitudeSource = "altitude";

}  // namespace hil::estimation::mosaic
