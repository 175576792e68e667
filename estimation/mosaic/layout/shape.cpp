#include "estimation/mosaic/layout/shape.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "estimation/batch/least_squares.h"

namespace hil::estimation::mosaic {
namespace {

/// How far, on each axis, the matches of the median link lie from its own affine map.
double typical_scatter(const Web& web) {
  std::vector<double> scatters;
  for (const Link& link : web.links) {
    const PlaneMap map = fit_affine(link.matches);
    double sum = 0.0;
    for (const Match& match : link.matches) sum += std::norm(match.from - map(match.to));
    const double scatter = std::sqrt(sum / (2.0 * static_cast<double>(link.matches.size()) - 6.0));
    scatters.push_back(std::max(scatter, 0.1 * web.pictures[link.from].pixel));
  }
  const auto middle = scatters.begin() + std::ssize(scatters) / 2;
  std::ranges::nth_element(scatters, middle);
  return *middle;
}

std::vector<Tie> condensed(std::span<const Match> matches, double scatter) {
  constexpr int kSide = 4;
  // Relief moves all the matches of a cell alike, so this share of their variance does not average out.
  constexpr double kShared = 0.25;
  Eigen::AlignedBox2d overlap;
  for (const Match& match : matches) overlap.extend(as_vector(match.to));
  std::array<std::pair<Match, double>, std::size_t{kSide} * kSide> cells{};
  for (const Match& match : matches) {
    const Eigen::Array2d share = (as_vector(match.to) - overlap.min()).array() / (overlap.sizes().array() + 1e-9);
    const Eigen::Array2i index = (kSide * share).cast<int>();
    auto& [sum, count] = cells.at(index.y() * kSide + index.x());
    sum.from += match.from;
    sum.to += match.to;
    ++count;
  }
  std::vector<Tie> ties;
  for (const auto& [sum, count] : cells) {
    if (count > 0.0) ties.push_back({{sum.from / count, sum.to / count}, scatter * std::sqrt(1.0 / count + kShared)});
  }
  return ties;
}

}  // namespace

Eigen::Matrix3d similarity_matrix(const Eigen::Vector4d& similarity) {
  const auto [shift, turn, stretch] = as_map({.value = similarity});
  return Eigen::Matrix3d{
      {turn.real(), -turn.imag(), shift.real()}, {turn.imag(), turn.real(), shift.imag()}, {0.0, 0.0, 1.0}};
}

Eigen::Matrix3d shape_matrix(const Eigen::Vector4d& shape) {
  return Eigen::Matrix3d{{1.0 + shape[0], shape[1], 0.0}, {shape[1], 1.0 - shape[0], 0.0}, {shape[2], shape[3], 1.0}};
}

std::vector<Match> transferred(const Eigen::Matrix3d& homography, std::vector<Match> matches) {
  for (Match& match : matches) match = {transferred(homography, match.from), transferred(homography, match.to)};
  return matches;
}

double rms_miss(const Eigen::Matrix3d& from_T_to, std::span<const Match> matches) {
  double sum = 0.0;
  for (const Match& match : matches) sum += std::norm(match.from - transferred(from_T_to, match.to));
  return std::sqrt(sum / static_cast<double>(matches.size()));
}

std::vector<std::vector<Tie>> ties_of(const Web& web) {
  if (web.links.empty()) return {};
  const double scatter = typical_scatter(web);
  std::vector<std::vector<Tie>> ties;
  ties.reserve(web.links.size());
  for (const Link& link : web.links) ties.push_back(condensed(link.matches, scatter));
  return ties;
}

Eigen::Vector4d find_mounting(const Web& web) {
  constexpr std::size_t kMostLinks = 200;
  LeastSquares problem;
  const LeastSquares::Block mounting = problem.add_block(Eigen::Vector4d::Zero(), 0.1);
  problem.add_residual(4, {mounting}, [](const LeastSquares::Values& values, LeastSquares::Residual residual) {
    residual = values[0].cwiseQuotient(mounting_sigma());
  });
  const std::vector<std::vector<Tie>> all_ties = ties_of(web);
  for (std::size_t link = 0; link < all_ties.size(); link += 1 + all_ties.size() / kMostLinks) {
    const std::vector<Tie>& ties = all_ties[link];
    // Misses are measured in the picture, where no shape can make them small by shrinking them.
    const auto misses = [&ties](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      const Eigen::Matrix3d level_T_view = shape_matrix(values[0]);
      const Eigen::Matrix3d view_T_level = level_T_view.inverse();
      std::vector<Match> level(ties.size());
      std::ranges::transform(ties, level.begin(), &Tie::match);
      level = transferred(level_T_view, std::move(level));
      const PlaneMap map = fit_similarity(level);
      for (Eigen::Index i = 0; i < std::ssize(ties); ++i) {
        residual.segment<2>(2 * i) =
            as_vector(ties[i].match.from - transferred(view_T_level, map(level[i].to))) / ties[i].sigma;
      }
    };
    problem.add_residual(2 * static_cast<int>(ties.size()), {mounting}, misses, {RobustLoss::Kind::huber, 8.0});
  }
  if (!problem.solve({.max_iterations = 30, .cost_tolerance = 1e-6}).usable) return Eigen::Vector4d::Zero();
  return problem.value(mounting);
}

}  // namespace hil::estimation::mosaic
