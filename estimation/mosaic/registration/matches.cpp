#include "estimation/mosaic/registration/matches.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace hil::estimation::mosaic {
namespace {

/// Means over the matches, of z = to and w = from about their own means.
struct MatchMoments {
  Match mean;
  double z_conj_z = 0.0;
  Spot z_z;
  Spot w_conj_z;
  Spot w_z;
};

MatchMoments moments_of(std::span<const Match> matches) {
  const double share = 1.0 / static_cast<double>(matches.size());
  MatchMoments sums;
  for (const Match& match : matches) {
    sums.mean.from += share * match.from;
    sums.mean.to += share * match.to;
  }
  for (const Match& match : matches) {
    const Spot z = match.to - sums.mean.to;
    const Spot w = match.from - sums.mean.from;
    sums.z_conj_z += share * std::norm(z);
    sums.z_z += share * z * z;
    sums.w_conj_z += share * w * std::conj(z);
    sums.w_z += share * w * z;
  }
  return sums;
}

PlaneMap map_with_stretch(const MatchMoments& moments, Spot stretch) {
  PlaneMap map{.turn = (moments.w_conj_z - stretch * std::conj(moments.z_z)) / moments.z_conj_z, .stretch = stretch};
  map.shift = moments.mean.from - map(moments.mean.to);
  return map;
}

/// The variance, on each axis, of the part of the residuals that neighbours have in common. It does not average out.
/// What independent residuals would show by chance is taken off.
double shared_variance(std::span<const Match> matches, std::span<const Spot> residuals, double pixel) {
  constexpr std::size_t kMostTried = 200;
  // Keypoints closer than this are found on the same pixels, and share their noise.
  const double apart = std::pow(6.0 * pixel, 2);
  double sum = 0.0;
  double squares = 0.0;
  double count = 0.0;
  for (std::size_t i = 0; i < matches.size(); i += 1 + matches.size() / kMostTried) {
    double nearest = std::numeric_limits<double>::infinity();
    double product = 0.0;
    for (std::size_t j = 0; j < matches.size(); ++j) {
      const double distance = std::norm(matches[j].to - matches[i].to);
      if (distance < apart || distance >= nearest) continue;
      nearest = distance;
      product = 0.5 * (residuals[i] * std::conj(residuals[j])).real();
    }
    sum += product;
    squares += product * product;
    ++count;
  }
  const double scatter = std::sqrt(std::max(squares - sum * sum / count, 0.0));
  return std::max(sum - 2.0 * scatter, 0.0) / count;
}

}  // namespace

PlaneMap as_map(const Displacement& displacement) {
  const Eigen::Vector4d& value = displacement.value;
  return {.shift = {value[kX], value[kY]}, .turn = std::exp(Spot(value[kZ], value[kYaw]))};
}

PlaneMap fit_similarity(std::span<const Match> matches) { return map_with_stretch(moments_of(matches), 0.0); }

PlaneMap fit_affine(std::span<const Match> matches) {
  constexpr double kRidge = 0.02;
  const MatchMoments m = moments_of(matches);
  const double information = (1.0 + kRidge) * m.z_conj_z - std::norm(m.z_z) / m.z_conj_z;
  return map_with_stretch(m, (m.w_z - m.w_conj_z * m.z_z / m.z_conj_z) / information);
}

Displacement fit_displacement(std::span<const Match> matches, double pixel) {
  // Neighbouring keypoints overlap, so they are worth fewer independent ones.
  constexpr double kMatchesPerSample = 1.5;
  constexpr double kLeastSigmaPx = 0.01;
  const MatchMoments moments = moments_of(matches);
  const PlaneMap map = map_with_stretch(moments, 0.0);
  const auto count = static_cast<double>(matches.size());
  std::vector<Spot> residuals;
  double noise = 0.0;
  for (const Match& match : matches) {
    noise += std::norm(residuals.emplace_back(match.from - map(match.to))) / (2.0 * count - 4.0);
  }

  // At the matches' centre, the shift has this variance on each axis, and is independent of log(turn), whose variance
  // is less by the square of the matches' radius.
  const double variance = kMatchesPerSample * noise / count + shared_variance(matches, residuals, pixel) +
                          std::pow(kLeastSigmaPx * pixel, 2);
  const double turn_variance = variance / (std::norm(map.turn) * moments.z_conj_z);
  // shift = mean from - turn mean to
  const Spot arm = -map.turn * moments.mean.to;
  Eigen::Matrix4d carry = Eigen::Matrix4d::Identity();
  carry.topRightCorner<2, 2>() << arm.real(), -arm.imag(), arm.imag(), arm.real();
  const Eigen::Vector4d variances(variance, variance, turn_variance, turn_variance);
  return {{map.shift.real(), map.shift.imag(), std::log(std::abs(map.turn)), std::arg(map.turn)},
          carry * variances.asDiagonal() * carry.transpose()};
}

double overlap_share(const Eigen::AlignedBox2d& from, const Eigen::AlignedBox2d& to, const PlaneMap& map) {
  constexpr int kSide = 16;
  int inside = 0;
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      const Eigen::Vector2d share((column + 0.5) / kSide, (row + 0.5) / kSide);
      if (from.contains(as_vector(map(as_spot(to.min() + share.cwiseProduct(to.sizes())))))) ++inside;
    }
  }
  return static_cast<double>(inside) / (kSide * kSide);
}

}  // namespace hil::estimation::mosaic
