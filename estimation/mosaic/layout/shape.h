#pragma once

#include <vector>

#include "estimation/batch/least_squares.h"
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

/// u (1 + bend |u|^2): takes out what distortion a calibration has left, or all of it where there is none.
inline Spot unbent(Spot spot, double bend) { return spot * (1.0 + bend * std::norm(spot)); }

/// How far `spot` lies from the point that `unbent` takes to `straight`, to first order. Misses are measured in the
/// picture, where no model can make them small by shrinking them.
Eigen::Vector2d miss_in_picture(Spot spot, Spot straight, double bend);

/// What all pictures of a survey share.
struct Mounting {
  Eigen::Vector4d shape = Eigen::Vector4d::Zero();
  double bend = 0.0;
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();  ///< Of the tilt and the bend.

  /// The matches as a perfect camera that looks straight down would have them.
  [[nodiscard]] std::vector<Match> levelled(std::vector<Match> matches) const;
  /// The displacement of those. An error in the mounting is the same in every link, and the filter takes errors as
  /// independent. So it is counted `links` times in each, which bounds what it can add up to.
  [[nodiscard]] Displacement displacement(const std::vector<Match>& matches, double pixel, std::size_t links) const;
};

/// Adds a mounting's shape and bend to a problem as two blocks, with their priors.
std::pair<LeastSquares::Block, LeastSquares::Block> add_mounting(LeastSquares& problem, const Mounting& guess,
                                                                 const Web& web);

/// The mean of the matches in one part of an overlap. A few of these say as much as all the matches.
struct Tie {
  Match match;
  double sigma = 0.0;
};

/// The ties of each link.
std::vector<std::vector<Tie>> ties_of(const Web& web);

/// The mounting that brings the links nearest to similarities. Without it a camera that is tilted by five degrees seems
/// to climb by 4 % at every picture, a lens makes the floor a dome, and crossovers are sought in the wrong place.
Mounting find_mounting(const Web& web);

}  // namespace hil::estimation::mosaic
