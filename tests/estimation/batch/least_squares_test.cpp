#include "estimation/batch/least_squares.h"

#include <cmath>

#include <doctest/doctest.h>

namespace hil::estimation {
namespace {

using doctest::Approx;
using Values = LeastSquares::Values;
using Residual = LeastSquares::Residual;

/// y = 2 x + 1 at x = 0 ... 9, with a sigma of 0.1 and `blunder` added to the last point.
LeastSquares::Block add_line(LeastSquares& problem, double blunder = 0.0, RobustLoss loss = {}) {
  const auto line = problem.add_block(Eigen::Vector2d::Zero(), 1.0);
  for (int x = 0; x < 10; ++x) {
    const double y = 2.0 * x + 1.0 + (x == 9 ? blunder : 0.0);
    problem.add_residual(
        1, {line}, [=](const Values& v, Residual r) { r[0] = (v[0][0] * x + v[0][1] - y) / 0.1; }, loss);
  }
  return line;
}

TEST_CASE("a line comes out with the textbook's covariance") {
  LeastSquares problem;
  const auto line = add_line(problem);
  REQUIRE(problem.solve().converged);
  CHECK(problem.value(line)[0] == Approx(2.0));
  CHECK(problem.value(line)[1] == Approx(1.0));
  const Uncertainty uncertainty = problem.uncertainty({line});
  CHECK(uncertainty.sigmas()[0] / (0.1 / std::sqrt(82.5)) == Approx(1.0));
  CHECK(uncertainty.covariance(0, 1) / (-0.01 * 4.5 / 82.5) == Approx(1.0));
  CHECK(uncertainty.open_directions.empty());
  CHECK(problem.uncertainty({line}, 4.0).sigmas()[0] / uncertainty.sigmas()[0] == Approx(2.0));
}

TEST_CASE("a held parameter keeps its value, and has no variance") {
  LeastSquares problem;
  const auto line = add_line(problem);
  problem.hold_parameter(line, 1);
  problem.solve();
  CHECK(problem.value(line)[1] == 0.0);
  CHECK(problem.value(line)[0] == Approx(2.0 + 45.0 / 285.0));
  CHECK(problem.uncertainty({line}).sigmas()[1] == 0.0);
  CHECK(problem.uncertainty({line}).open_directions.empty());
}

TEST_CASE("a robust loss shrugs off a blunder") {
  LeastSquares problem;
  const auto line = add_line(problem, 50.0, {RobustLoss::Kind::cauchy, 2.0});
  problem.solve();
  CHECK(std::abs(problem.value(line)[0] - 2.0) < 1e-3);
}

TEST_CASE("the combination that the data leave open is named, also through a marginalised block") {
  LeastSquares problem;
  const auto wanted = problem.add_block(Eigen::Vector2d::Zero(), Eigen::Vector2d(0.01, 100.0));
  const auto nuisance = problem.add_block(Eigen::VectorXd::Zero(1), 100.0);
  problem.add_residual(2, {wanted, nuisance}, [](const Values& v, Residual r) {
    r << (v[0][0] - 0.002) / 1e-5, (v[0][1] + v[1][0] - 7.0) / 1e-3;
  });
  problem.solve();
  const Uncertainty uncertainty = problem.uncertainty({wanted});
  REQUIRE(uncertainty.open_directions.size() == 1);
  CHECK(uncertainty.open_directions[0].main_parameter == 1);
  CHECK(uncertainty.sigmas()[0] / 1e-5 == Approx(1.0));
}

TEST_CASE("a first guess that cannot be evaluated is reported") {
  LeastSquares problem;
  const auto x = problem.add_block(Eigen::VectorXd::Constant(1, -1.0), 1.0);
  problem.add_residual(1, {x}, [](const Values& v, Residual r) { r[0] = std::sqrt(v[0][0]); });
  CHECK_FALSE(problem.solve().usable);
  CHECK(problem.uncertainty({x}).open_directions.size() == 1);
}

}  // namespace
}  // namespace hil::estimation
