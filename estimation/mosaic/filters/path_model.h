#pragma once

#include <vector>

#include <Eigen/Core>

#include "estimation/mosaic/filter.h"
#include "estimation/mosaic/filters/elimination_tree.h"

namespace hil::estimation::mosaic {

/// How the sparse filter's variables make the path. Each function is linearised at `origins`, and its variables are
/// the departures from those.
///
/// `Frame::camera`: a variable is the pose of an image, with the logarithm of its altitude.
///
/// `Frame::mosaic`: the paper's process noise is one constant acceleration a step. That has rank 4 in 8 states, and so
/// no information matrix. But it makes the path a quadratic spline, whose control points are free: the variables are
/// those, c_k = pose_k + velocity_k dt_k / 2, with one more before the first image.
struct PathModel {
  Frame frame = Frame::camera;
  std::vector<double> times_s;
  std::vector<Eigen::Vector4d> origins;

  [[nodiscard]] Affine pose(int image) const;
  [[nodiscard]] Affine displacement(int from, int to) const;
  [[nodiscard]] Affine velocity(int image) const;
  /// What constant velocity does not explain of the step to `image`, and the sigmas of that.
  [[nodiscard]] Affine manoeuvre(int image) const;
  [[nodiscard]] Eigen::Vector4d manoeuvre_sigma(int image, const FilterOptions& options) const;

 private:
  /// From this image to the next.
  [[nodiscard]] double interval(int image) const;
  [[nodiscard]] Affine variable(int index) const;
};

}  // namespace hil::estimation::mosaic
