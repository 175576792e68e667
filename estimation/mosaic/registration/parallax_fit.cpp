#include "estimation/mosaic/registration/parallax_fit.h"

#include <algorithm>
#include <cmath>

#include "estimation/geometry/pose2.h"
#include "estimation/kalman/kalman_filter.h"

namespace hil::estimation::mosaic {
namespace {

/// The least squares of the matches' residuals in one direction.
struct DirectionSums {
  void add(const Vector6d& jacobian, double residual) {
    information += jacobian * jacobian.transpose();
    pull += residual * jacobian;
    squares += residual * residual;
  }

  Matrix6d information = Matrix6d::Zero();
  Vector6d pull = Vector6d::Zero();
  double squares = 0.0;
};

/// The floor at `from` is nearer than below the camera by the factor 1 + slope . from, so
///
///     from = shift (1 + slope . from) + exp(rise) R(turn) to,     unknowns = (shift, rise, turn, slope)
void sum_up(std::span<const Match> matches, const Vector6d& unknowns, const Eigen::Vector2d& direction,
            DirectionSums& sums) {
  const Spot scaled_turn = std::exp(Spot(unknowns[kZ], unknowns[kYaw]));
  const double shift = direction.dot(unknowns.head<2>());
  for (const Match& match : matches) {
    const Eigen::Vector2d from = as_vector(match.from);
    const Eigen::Vector2d turned = as_vector(scaled_turn * match.to);
    const double nearness = 1.0 + unknowns.tail<2>().dot(from);
    Vector6d jacobian;
    jacobian << nearness * direction, direction.dot(turned), direction.dot(perpendicular(turned)), shift * from;
    sums.add(jacobian, direction.dot(from - turned) - shift * nearness);
  }
}

}  // namespace

Displacement fit_with_parallax(std::span<const Match> matches, const Displacement& similarity, double pixel,
                               double slope) {
  constexpr int kRounds = 4;
  constexpr double kLeastNoisePx = 0.02;
  // Neighbouring keypoints overlap, so they are worth fewer independent ones.
  constexpr double kMatchesPerSample = 1.5;
  constexpr double kOverlapRadius = 0.3;
  const double freedoms = static_cast<double>(matches.size()) - 3.0;

  Vector6d unknowns = Vector6d::Zero();
  unknowns.head<4>() = similarity.value;
  Matrix6d covariance = Matrix6d::Zero();
  Eigen::Vector2d ahead = Eigen::Vector2d::UnitX();
  double relief_variance = 0.0;
  for (int round = 0; round < kRounds; ++round) {
    ahead = Pose2{.yaw = std::atan2(unknowns[kY], unknowns[kX])}.rotation().col(0);
    DirectionSums along;
    DirectionSums across;
    sum_up(matches, unknowns, ahead, along);
    sum_up(matches, unknowns, perpendicular(ahead), across);
    const double noise_variance = std::max(across.squares / freedoms, std::pow(kLeastNoisePx * pixel, 2));
    relief_variance = std::max(along.squares / freedoms - noise_variance, 0.0);

    // Relief is smooth and does not average out, so it counts as if a few samples of it were all there is.
    constexpr double kReliefSamples = 3.0;
    const double across_weight = 1.0 / (kMatchesPerSample * noise_variance);
    const double along_weight = 1.0 / (1.0 / across_weight + relief_variance * freedoms / kReliefSamples);
    Matrix6d information = across_weight * across.information + along_weight * along.information;
    Vector6d pull = across_weight * across.pull + along_weight * along.pull;
    information.diagonal().tail<2>().array() += 1.0 / (slope * slope);
    pull.tail<2>() -= unknowns.tail<2>() / (slope * slope);
    covariance = inverse_of_positive(information);
    unknowns += covariance * pull;
  }

  // log(z_to / z_from) = rise - slope . shift
  Eigen::Matrix<double, 4, 6> jacobian = Eigen::Matrix<double, 4, 6>::Identity();
  jacobian.block<1, 2>(kZ, 0) = -unknowns.tail<2>();
  jacobian.block<1, 2>(kZ, 4) = -unknowns.head<2>();
  Displacement result{unknowns.head<4>(), jacobian * covariance * jacobian.transpose()};
  result.value[kZ] -= unknowns.tail<2>().dot(unknowns.head<2>());
  // Right below the two cameras, the floor is off its plane by as much as anywhere.
  result.covariance.topLeftCorner<2, 2>() += relief_variance * ahead * ahead.transpose();
  result.covariance(kZ, kZ) += relief_variance / (kOverlapRadius * kOverlapRadius);
  return usable(result) ? result : similarity;
}

}  // namespace hil::estimation::mosaic
