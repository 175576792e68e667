#include "estimation/mosaic/layout/refinement.h"

#include <algorithm>
#include <cmath>

#include "estimation/batch/least_squares.h"
#include "estimation/mosaic/layout/shape.h"

namespace hil::estimation::mosaic {
namespace {

using Values = LeastSquares::Values;
using Residual = LeastSquares::Residual;

Eigen::Matrix3d homography_of(const Arrangement::Parameters& parameters) {
  return similarity_matrix(parameters.head<4>()) * shape_matrix(parameters.tail<4>());
}

/// Free homographies would let a long survey curl up and shrink. So each keeps near the shape of the mounting, as a
/// vehicle does that rolls and pitches by a few degrees.
void add_picture_priors(LeastSquares& problem, LeastSquares::Block block, LeastSquares::Block mounting,
                        const std::optional<Altitude>& altitude) {
  const auto sway = [](const Values& values, Residual residual) {
    residual = (values[0].tail<4>() - values[1]).cwiseQuotient(Eigen::Vector4d(0.01, 0.01, 0.03, 0.03));
  };
  problem.add_residual(4, {block, mounting}, sway, {RobustLoss::Kind::huber, 4.0});
  if (!altitude) return;
  const auto height = [measured = *altitude](const Values& values, Residual residual) {
    residual[0] = (values[0][kZ] - std::log(measured.value)) * measured.value / measured.sigma;
  };
  problem.add_residual(1, {block}, height, {RobustLoss::Kind::cauchy, 3.0});
}

}  // namespace

Eigen::Matrix3d Arrangement::floor_T_view(int picture) const { return homography_of(pictures[picture]); }

Eigen::Matrix3d Arrangement::between(int from, int to) const { return floor_T_view(from).inverse() * floor_T_view(to); }

void refine(const Web& web, Arrangement& arrangement) {
  LeastSquares problem;
  const LeastSquares::Block mounting = problem.add_block(arrangement.mounting, 0.1);
  problem.add_residual(4, {mounting}, [](const Values& values, Residual residual) {
    residual = values[0].cwiseQuotient(mounting_sigma());
  });
  std::vector<LeastSquares::Block> blocks;
  for (std::size_t picture = 0; picture < web.pictures.size(); ++picture) {
    blocks.push_back(problem.add_block(arrangement.pictures[picture], 0.1));
    add_picture_priors(problem, blocks.back(), mounting, web.pictures[picture].altitude);
  }
  for (const int row : {kX, kY, kYaw}) problem.hold_parameter(blocks.front(), row);
  if (std::ranges::none_of(web.pictures, [](const KeyPicture& picture) { return picture.altitude.has_value(); })) {
    problem.hold_parameter(blocks.front(), kZ);
  }

  const std::vector<std::vector<Tie>> all_ties = ties_of(web);
  for (std::size_t index = 0; index < web.links.size(); ++index) {
    const std::vector<Tie>& ties = all_ties[index];
    // miss = from - H_from^-1 H_to to: in the picture, since on the floor a smaller mosaic would miss by less.
    const auto misses = [&ties](const Values& values, Residual residual) {
      const Eigen::Matrix3d from_T_to = homography_of(values[0]).inverse() * homography_of(values[1]);
      for (Eigen::Index i = 0; i < std::ssize(ties); ++i) {
        const auto& [match, sigma] = ties[i];
        residual.segment<2>(2 * i) = as_vector(match.from - transferred(from_T_to, match.to)) / sigma;
      }
    };
    const int rows = 2 * static_cast<int>(ties.size());
    problem.add_residual(rows, {blocks[web.links[index].from], blocks[web.links[index].to]}, misses,
                         {RobustLoss::Kind::huber, 3.0 * std::sqrt(rows)});
  }

  if (!problem.solve({.max_iterations = 40, .cost_tolerance = 1e-6}).usable) return;
  arrangement.mounting = problem.value(mounting);
  for (std::size_t picture = 0; picture < blocks.size(); ++picture) {
    arrangement.pictures[picture] = problem.value(blocks[picture]);
  }
}

}  // namespace hil::estimation::mosaic
