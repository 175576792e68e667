#include "estimation/mosaic/layout/shape.h"

#include <algorithm>
#include <array>
#include <cmath>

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

/// The (a, b) of a camera whose tilt is (p, q): the floor is foreshortened along the tilt, by the cosine of its angle.
Eigen::Vector2d foreshortening(const Eigen::Vector2d& tilt) {
  const Spot root = as_spot(tilt) / (1.0 + std::sqrt(1.0 + tilt.squaredNorm()));
  return as_vector(root * root);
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

Eigen::Vector2d miss_in_picture(Spot spot, Spot straight, double bend) {
  // `unbent` stretches by 1 + b around the centre, and by 1 + 3 b away from it.
  const double b = bend * std::norm(spot);
  const Eigen::Vector2d radius = as_vector(spot);
  const Eigen::Vector2d miss = as_vector(unbent(spot, bend) - straight);
  return (miss - 2.0 * bend * radius.dot(miss) / (1.0 + 3.0 * b) * radius) / (1.0 + b);
}

std::vector<Match> Mounting::levelled(std::vector<Match> matches) const {
  const Eigen::Matrix3d level_T_view = shape_matrix(shape);
  for (Match& match : matches) {
    match = {transferred(level_T_view, unbent(match.from, bend)), transferred(level_T_view, unbent(match.to, bend))};
  }
  return matches;
}

Displacement Mounting::displacement(const std::vector<Match>& matches, double pixel, std::size_t links) const {
  constexpr double kStep = 1e-5;
  Displacement result = fit_displacement(levelled(matches), pixel);
  const PlaneMap map = as_map(result);
  Eigen::Matrix<double, 4, 3> jacobian;
  for (int column = 0; column < 3; ++column) {
    Mounting nudged = *this;
    (column < 2 ? nudged.shape[2 + column] : nudged.bend) += kStep;
    const PlaneMap moved = fit_similarity(nudged.levelled(matches));
    jacobian.col(column) << as_vector(moved.shift - map.shift) / kStep,
        as_vector(std::log(moved.turn / map.turn)) / kStep;
  }
  result.covariance += static_cast<double>(links) * jacobian * covariance * jacobian.transpose();
  return result;
}

std::pair<LeastSquares::Block, LeastSquares::Block> add_mounting(LeastSquares& problem, const Mounting& guess,
                                                                 const Web& web) {
  // A lens moves the corners by about a twentieth of their radius.
  const double bend_sigma = 0.05 / (0.25 * web.pictures.front().field.diagonal().squaredNorm());
  const LeastSquares::Block shape = problem.add_block(guess.shape, 0.1);
  const LeastSquares::Block bend = problem.add_block(Eigen::VectorXd::Constant(1, guess.bend), bend_sigma);
  problem.add_residual(5, {shape, bend}, [=](const LeastSquares::Values& values, LeastSquares::Residual residual) {
    // Lines that all run one way, or back, say nothing of the stretch, so it must follow from the tilt.
    residual.head<2>() = (values[0].head<2>() - foreshortening(values[0].tail<2>())) / 0.02;
    residual.segment<2>(2) = values[0].tail<2>() / 0.2;
    residual[4] = values[1][0] / bend_sigma;
  });
  return {shape, bend};
}

std::vector<std::vector<Tie>> ties_of(const Web& web) {
  if (web.links.empty()) return {};
  const double scatter = typical_scatter(web);
  std::vector<std::vector<Tie>> ties;
  ties.reserve(web.links.size());
  for (const Link& link : web.links) ties.push_back(condensed(link.matches, scatter));
  return ties;
}

Mounting find_mounting(const Web& web) {
  LeastSquares problem;
  const auto [shape, bend] = add_mounting(problem, {}, web);
  const std::vector<std::vector<Tie>> all_ties = ties_of(web);
  for (const std::vector<Tie>& ties : all_ties) {
    const auto misses = [&ties](const LeastSquares::Values& values, LeastSquares::Residual residual) {
      const Mounting mounting{values[0], values[1][0]};
      const Eigen::Matrix3d view_T_level = shape_matrix(mounting.shape).inverse();
      std::vector<Match> level(ties.size());
      std::ranges::transform(ties, level.begin(), &Tie::match);
      level = mounting.levelled(std::move(level));
      const PlaneMap map = fit_similarity(level);
      for (Eigen::Index i = 0; i < std::ssize(ties); ++i) {
        const Spot expected = transferred(view_T_level, map(level[i].to));
        residual.segment<2>(2 * i) = miss_in_picture(ties[i].match.from, expected, mounting.bend) / ties[i].sigma;
      }
    };
    problem.add_residual(2 * static_cast<int>(ties.size()), {shape, bend}, misses, {RobustLoss::Kind::huber, 8.0});
  }
  const LeastSquaresSummary summary = problem.solve({.max_iterations = 30, .cost_tolerance = 1e-6});
  if (!summary.usable) return {};
  return {problem.value(shape), problem.value(bend)[0],
          problem.uncertainty({shape, bend}, summary.variance_factor).covariance.bottomRightCorner<3, 3>()};
}

}  // namespace hil::estimation::mosaic
