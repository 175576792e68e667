#include "estimation/mosaic/filters/path_model.h"

#include <cmath>
#include <numbers>

#include "estimation/mosaic/filters/measurements.h"
#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

/// A x + B y
Affine blend(const Eigen::Matrix4d& a, const Affine& x, const Eigen::Matrix4d& b, const Affine& y) {
  Affine sum{.value = a * x.value + b * y.value};
  sum.terms.reserve(x.terms.size() + y.terms.size());
  sum.chain(a, x);
  sum.chain(b, y);
  return sum;
}

Affine blend(double a, const Affine& x, double b, const Affine& y) {
  return blend(a * Eigen::Matrix4d::Identity(), x, b * Eigen::Matrix4d::Identity(), y);
}

}  // namespace

double PathModel::interval(int image) const {
  // Any length will do before the first image. After the last it is not known yet; zero makes that control point the
  // pose itself, until the next image gives it another meaning.
  if (image < 0) return 1.0;
  return image + 1 < std::ssize(times_s) ? times_s[image + 1] - times_s[image] : 0.0;
}

Affine PathModel::variable(int index) const { return {origins[index], {{index, Eigen::Matrix4d::Identity()}}}; }

Affine PathModel::pose(int image) const {
  if (frame == Frame::camera) return variable(image);
  // pose_k = (dt_k c_k-1 + dt_k-1 c_k) / (dt_k-1 + dt_k)
  const double share = interval(image) / (interval(image - 1) + interval(image));
  return blend(share, variable(image), 1.0 - share, variable(image + 1));
}

Affine PathModel::displacement(int from, int to) const {
  if (frame == Frame::mosaic) return blend(-planar_rows(), pose(from), planar_rows(), pose(to));
  const Linearised seen = quotient(origins[from], origins[to]);
  Affine result = blend(seen.by_first, variable(from), seen.by_second, variable(to));
  result.value = seen.value;
  return result;
}

Affine PathModel::velocity(int image) const {
  if (frame == Frame::mosaic) {
    // velocity_k = 2 (c_k - c_k-1) / (dt_k-1 + dt_k)
    const double rate = 2.0 / (interval(image - 1) + interval(image));
    return blend(-rate, variable(image), rate, variable(image + 1));
  }
  if (image == 0) return {};
  const double rate = 1.0 / interval(image - 1);
  return blend(-rate, variable(image - 1), rate, variable(image));
}

Affine PathModel::manoeuvre(int image) const {
  if (frame == Frame::mosaic) return blend(-1.0, velocity(image - 1), 1.0, velocity(image));
  // The altitude is expected to stay: carried on over a long gap, its logarithm would run away.
  const Affine step = blend(-1.0, variable(image - 1), 1.0, variable(image));
  return blend(Eigen::Matrix4d::Identity(), step, -interval(image - 1) * planar_rows(), velocity(image - 1));
}

Eigen::Vector4d PathModel::manoeuvre_sigma(int image, const FilterOptions& options) const {
  const double dt = interval(image - 1);
  if (frame == Frame::mosaic) return dt * options.acceleration_sigma;

  // The velocity is that of the middle of the step before, so an acceleration a moves by a dt (dt + dt_before) / 2.
  Eigen::Vector4d sigma = 0.5 * dt * (dt + (image > 1 ? interval(image - 2) : 0.0)) * options.acceleration_sigma;
  if (image == 1) sigma += dt * options.start_velocity_sigma;
  // Wider than this says no more, and would be lost in the rounding of the matches beside it.
  const double altitude = std::exp(origins[image - 1][kZ]);
  sigma[kZ] /= altitude;
  return sigma.cwiseMin(Eigen::Vector4d(30.0 * altitude, 30.0 * altitude, 1.0, std::numbers::pi));
}

}  // namespace hil::estimation::mosaic
