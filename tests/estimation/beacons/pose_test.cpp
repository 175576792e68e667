#include <doctest/doctest.h>

#include "estimation/batch/least_squares.h"
#include "estimation/geometry/rotation_vector.h"
#include "tests/estimation/beacons/scene.h"
#include "tests/support/allocations.h"

namespace hil::test::beacons {
namespace {

using Start = PoseOptions::Start;

/// Exact readings, from transducers that are at neither origin. Bit 0 of `mix` gives a range, and bit 1 an attitude.
Aids aids_of(const Eigen::Isometry3d& pose, int mix) {
  Aids aids;
  const Eigen::Vector3d from_m(0.1, -0.2, -0.1);
  const Eigen::Vector3d to_m(0.2, 0.0, 0.1);
  if ((mix & 1) != 0) aids.range = Range{(pose * to_m - from_m).norm(), 0.05, from_m, to_m};
  if ((mix & 2) != 0) aids.attitude = Attitude{pose.linear(), 0.03};
  return aids;
}

TEST_CASE("each sensor mix gives the exact pose from its fewest beacons, through either lens, without allocating") {
  Random random(1);
  for (int draw = 0; draw < 400; ++draw) {
    CAPTURE(draw);
    const bool fisheye = draw % 8 >= 4;
    const CameraModel camera = fisheye ? fisheye_camera() : paper_camera();
    // The fisheye's target lies behind the plane of the lens.
    const Eigen::Vector3d about_m = fisheye ? Eigen::Vector3d(3.0, 0.5, -0.3) : Eigen::Vector3d(0.5, -0.3, 3.0);
    const Eigen::Isometry3d truth = pose_of(about_m + normal_vector(random, 0.2), normal_vector(random, 1.5));
    const Aids aids = aids_of(truth, draw % 4);
    const Layout layout = hull_layout(aids.beacons_needed());
    auto sightings = sightings_in_order(layout, lights_of(camera, layout, truth, 0.0, random));

    const AllocationCounter allocations;
    const PoseSolution solution = solve_pose(camera, sightings, aids);
    CHECK(allocations.count() == 0);
    REQUIRE(solution.found());
    CHECK(distance_between_m(solution.best.camera_T_target, truth) < 1e-4);
    CHECK(angle_between_deg(solution.best.camera_T_target, truth) < 0.01);

    sightings.pop_back();
    CHECK(solve_pose(camera, sightings, aids).status == PoseStatus::too_few);
  }
}

TEST_CASE("the paper's two starts reach the default's minimum") {
  Random random(2);
  const CameraModel camera = paper_camera();
  const Layout layout = hull_layout();
  int agreed = 0;
  for (int draw = 0; draw < 100; ++draw) {
    const Eigen::Isometry3d truth = pose_of({0.4, 0.2, 3.0}, normal_vector(random, 0.4));
    const auto sightings = sightings_in_order(layout, lights_of(camera, layout, truth, 1.0, random));
    const auto cost = [&](int mix, Start start) {
      const PoseSolution solution = solve_pose(camera, sightings, aids_of(truth, mix), {.start = start});
      REQUIRE(solution.found());
      return solution.best.cost;
    };
    CHECK(cost(3, Start::multi_sensor) == doctest::Approx(cost(3, Start::every)).epsilon(1e-3));
    CHECK(cost(0, Start::paper) == cost(0, Start::orthogonal_iteration));
    CHECK(cost(0, Start::every) < cost(0, Start::paper) + 1e-3);
    agreed += cost(0, Start::paper) < cost(0, Start::every) + 1e-3 ? 1 : 0;
  }
  CHECK(agreed >= 90);
}

TEST_CASE("Ceres finds the same pose and covariance") {
  Random random(3);
  const CameraModel camera = fisheye_camera();
  const Layout layout = hull_layout(4);
  const Eigen::Isometry3d truth = pose_of({1.0, 0.5, 2.0}, {0.3, -0.6, 1.0});
  const auto sightings = sightings_in_order(layout, lights_of(camera, layout, truth, 0.7, random));
  const Aids aids = aids_of(pose_of({1.0, 0.5, 2.05}, {0.32, -0.6, 1.03}), 3);
  const PoseSolution solution = solve_pose(camera, sightings, aids);
  const Eigen::Isometry3d& ours = solution.best.camera_T_target;

  LeastSquares problem;
  const auto error = problem.add_block(Vector6d::Constant(0.02), 1.0);
  problem.add_residual(12, {error}, [&](const LeastSquares::Values& values, LeastSquares::Residual residual) {
    const Vector6d e = values[0];
    Eigen::Isometry3d pose = pose_of(ours.translation() + e.head<3>(), e.tail<3>());
    pose.rotate(ours.linear());
    for (int i = 0; i < 4; ++i) {
      residual.segment<2>(2 * i) = camera.project(pose * sightings[i].beacon_m).value() - sightings[i].pixel;
    }
    const Range& range = *aids.range;
    residual[8] = ((pose * range.to_m - range.from_m).norm() - range.range_m) / range.sigma_m;
    residual.tail<3>() =
        rotation_vector(pose.linear() * aids.attitude->camera_R_target.transpose()) / aids.attitude->sigma_rad;
  });
  CHECK(problem.solve().cost == doctest::Approx(solution.best.cost).epsilon(1e-4));
  CHECK(problem.value(error).norm() < 1e-4);
  const Matrix6d covariance = problem.uncertainty({error}).covariance;
  CHECK((covariance - solution.covariance).norm() < 0.01 * covariance.norm());
}

TEST_CASE("the covariance is honest, and meets the limit") {
  Random random(4);
  const CameraModel camera = paper_camera();
  const Layout layout = hull_layout();
  const Eigen::Isometry3d truth = pose_of({0.5, 0.2, 3.0}, {0.2, 0.5, -0.4});
  const Matrix6d limit = pose_information(camera, truth, layout.beacons(), 0.5);
  constexpr int kDraws = 500;
  double by_own = 0.0;
  double by_limit = 0.0;
  for (int draw = 0; draw < kDraws; ++draw) {
    const auto sightings = sightings_in_order(layout, lights_of(camera, layout, truth, 0.5, random));
    const PoseSolution solution = solve_pose(camera, sightings, {}, {.sigma_px = 0.5});
    const Vector6d error = pose_error(truth, solution.best.camera_T_target);
    by_own += error.dot(inverse_of_positive(solution.covariance) * error) / (6 * kDraws);
    by_limit += error.dot(limit * error) / (6 * kDraws);
  }
  CHECK(by_own == doctest::Approx(1.0).epsilon(0.05));
  CHECK(by_limit == doctest::Approx(1.0).epsilon(0.05));
}

TEST_CASE("field: a 5 cm square at 2 m is flagged as ambiguous, and an attitude settles it") {
  Random random(5);
  const CameraModel camera = paper_camera();
  const Layout layout = square_layout(0.05);
  int flips = 0;
  int flagged = 0;
  for (int draw = 0; draw < 500; ++draw) {
    const Eigen::Isometry3d truth = pose_of({0.1, 0.0, 2.0}, {random.uniform(0.4, 0.8), random.normal(0.2), 0.0});
    const auto sightings = sightings_in_order(layout, lights_of(camera, layout, truth, 0.5, random));
    const PoseSolution alone = solve_pose(camera, sightings, {}, {.sigma_px = 0.5});
    const bool flipped = angle_between_deg(alone.best.camera_T_target, truth) > 45.0;
    flips += flipped ? 1 : 0;
    flagged += alone.status == PoseStatus::ambiguous ? 1 : 0;
    if (flipped) CHECK(alone.status == PoseStatus::ambiguous);

    const PoseSolution aided = solve_pose(camera, sightings, aids_of(truth, 2), {.sigma_px = 0.5});
    CHECK(aided.status == PoseStatus::ok);
    CHECK(angle_between_deg(aided.best.camera_T_target, truth) < 10.0);
  }
  CHECK(flips > 50);
  CHECK(flagged >= 495);
}

TEST_CASE("collinear and repeated beacons are named as the cause, and nonsense gives no pose") {
  Random random(6);
  const CameraModel camera = paper_camera();
  const Eigen::Isometry3d truth = pose_of({0.0, 0.1, 2.0}, {0.1, 0.4, 0.2});
  const Layout line = layout_of({{0, 0, 0}, {0.1, 0, 0}, {0.25, 0, 0}, {0.5, 0, 0}});
  auto sightings = sightings_in_order(line, lights_of(camera, line, truth, 0.0, random));
  CHECK(solve_pose(camera, sightings).status == PoseStatus::collinear);
  CHECK(distance_between_m(solve_pose(camera, sightings, aids_of(truth, 2)).best.camera_T_target, truth) < 1e-5);
  sightings[3].beacon_m = sightings[0].beacon_m;
  CHECK(solve_pose(camera, sightings).status == PoseStatus::repeated);
  CHECK_THROWS_WITH_AS(layout_of({{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}), doctest::Contains("repeated"), LayoutError);
  CHECK_THROWS_WITH_AS(layout_of({}), doctest::Contains("too few"), LayoutError);

  const Layout hull = hull_layout();
  sightings = sightings_in_order(hull, lights_of(camera, hull, truth, 0.0, random));
  CHECK_FALSE(solve_pose(camera, sightings, {.range = Range{std::nan("")}}).found());
  CHECK_FALSE(solve_pose(camera, sightings, {}, {.sigma_px = 0.0}).found());
  for (Sighting& sighting : sightings) sighting.pixel = {100.0, 100.0};
  CHECK(solve_pose(camera, sightings).status != PoseStatus::ok);
  sightings[2].pixel.x() = std::nan("");
  CHECK(solve_pose(camera, sightings).status == PoseStatus::no_fit);
}

}  // namespace
}  // namespace hil::test::beacons
