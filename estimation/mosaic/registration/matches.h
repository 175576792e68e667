#pragma once

#include <complex>
#include <span>

#include <Eigen/Geometry>

#include "estimation/mosaic/displacement.h"

namespace hil::estimation::mosaic {

/// A point of a picture as x + iy, so that a product turns and scales it.
using Spot = std::complex<double>;

inline Spot as_spot(const Eigen::Vector2d& point) { return {point.x(), point.y()}; }
inline Eigen::Vector2d as_vector(Spot spot) { return {spot.real(), spot.imag()}; }

/// One point of the floor in two pictures, in focal lengths.
struct Match {
  Spot from;
  Spot to;
};

/// from = shift + turn to + stretch conj(to): any affine map, and without `stretch` a similarity.
struct PlaneMap {
  Spot shift = 0.0;
  Spot turn = 1.0;
  Spot stretch = 0.0;

  [[nodiscard]] Spot operator()(Spot to) const { return shift + turn * to + stretch * std::conj(to); }
};

PlaneMap as_map(const Displacement& displacement);

// The fits are by least squares, and need three distinct matches.

PlaneMap fit_similarity(std::span<const Match> matches);
/// Matches along a line leave the stretch open. It then stays small.
PlaneMap fit_affine(std::span<const Match> matches);

/// The similarity, with a covariance that allows for relief, tilt and the lens. `pixel` is a pixel's side.
Displacement fit_displacement(std::span<const Match> matches, double pixel);

/// The share of the field `to` that `map` puts inside the field `from`.
double overlap_share(const Eigen::AlignedBox2d& from, const Eigen::AlignedBox2d& to, const PlaneMap& map);

}  // namespace hil::estimation::mosaic
