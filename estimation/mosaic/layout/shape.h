#pragma once

#include <vector>

#include "estimation/mosaic/layout/web.h"

// A picture meets the floor by a homography, floor_T_view = similarity * shape. The shape is what a camera that does
// not look straight down adds.
namespace hil::estimation::mosaic {

/// Of (x, y, log scale, angle).
Eigen::Matrix3d similarity_matrix(const Eigen::Vector4d& similarity);

/// Of (a, b, p, q), with a stretch and a tilt:   [1 + a, b, 0;  b, 1 - a, 0;  p, q, 1]
Eigen::Matrix3d shape_matrix(const Eigen::Vector4d& shape);

inline Spot transferred(const Eigen::Matrix3d& homography, Spot spot) {
  const Eigen::Vector3d mapped = homography * Eigen::Vector3d(spot.real(), spot.imag(), 1.0);
  return {mapped.x() / mapped.z(), mapped.y() / mapped.z()};
}

/// Both points of each match, moved by a homography.
std::vector<Match> transferred(const Eigen::Matrix3d& homography, std::vector<Match> matches);

/// The root of the mean square by which `from_T_to` misses the matches.
double rms_miss(const Eigen::Matrix3d& from_T_to, std::span<const Match> matches);

/// The mean of the matches in one part of an overlap. A few of these say as much as all the matches.
struct Tie {
  Match match;
  double sigma = 0.0;
};

/// The ties of each link.
std::vector<std::vector<Tie>> ties_of(const Web& web);

/// The shape of the camera's mounting is expected to be within these of zero.
inline Eigen::Vector4d mounting_sigma() { return {0.02, 0.02, 0.2, 0.2}; }

/// The one shape, shared by all pictures, that brings the links nearest to similarities. Without it a camera that is
/// tilted by five degrees seems to climb by 4 % at every picture, and the filter looks for crossovers in the wrong
/// place.
Eigen::Vector4d find_mounting(const Web& web);

}  // namespace hil::estimation::mosaic
