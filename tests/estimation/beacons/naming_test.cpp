#include <doctest/doctest.h>

#include "estimation/beacons/locate.h"
#include "tests/estimation/beacons/scene.h"
#include "tests/support/allocations.h"

namespace hil::test::beacons {
namespace {

TEST_CASE("field: with each of six beacons hidden in turn, a pose is found from cold") {
  Random random(1);
  const CameraModel camera = paper_camera();
  const Layout layout = hull_layout();
  for (int draw = 0; draw < 60; ++draw) {
    CAPTURE(draw);
    const Eigen::Isometry3d truth = pose_of({0.3, -0.2, 2.0}, normal_vector(random, 1.0));
    std::vector<Light> lights = lights_of(camera, layout, truth, 0.5, random);
    lights.erase(lights.begin() + draw % 6);
    const AllocationCounter allocations;
    const Location location = locate_target(camera, layout, lights, {}, {.sigma_px = 0.5});
    CHECK(allocations.count() == 0);
    REQUIRE(location.pose.found());
    CHECK(location.names.count() == 5);
    if (location.pose.status == PoseStatus::ok) CHECK(angle_between_deg(location.pose.best.camera_T_target, truth) < 3);
  }
}

TEST_CASE("field: a reflection 4 px from a beacon is left out, as are stray lights") {
  Random random(2);
  const CameraModel camera = paper_camera();
  const Layout layout = hull_layout();
  for (int draw = 0; draw < 12; ++draw) {
    CAPTURE(draw);
    const Eigen::Isometry3d truth = pose_of({0.3, -0.2, 2.0}, normal_vector(random, 0.3));
    std::vector<Light> lights = lights_of(camera, layout, truth, 0.3, random);
    lights.push_back({.pixel = lights[draw % 6].pixel + 4.0 * Eigen::Vector2d(std::cos(draw), std::sin(draw))});
    for (int i = 0; i < draw % 4; ++i) lights.push_back({.pixel = {random.uniform(0, 1600), random.uniform(0, 1200)}});
    const Location location = locate_target(camera, layout, lights, {}, {.sigma_px = 0.3});
    CHECK(location.pose.status == PoseStatus::ok);
    for (int i = 0; i < std::ssize(lights); ++i) CHECK(location.names.of_lights()[i] == (i < 6 ? i : Light::kUnnamed));
  }
}

TEST_CASE("a symmetric layout is ambiguous, until lights have names") {
  Random random(3);
  const CameraModel camera = paper_camera();
  const Layout layout = square_layout(0.5);
  const Eigen::Isometry3d truth = pose_of({0.1, 0.0, 1.5}, {0.5, 0.2, 0.1});
  std::vector<Light> lights = lights_of(camera, layout, truth, 0.3, random);
  const Location steady = locate_target(camera, layout, lights);
  CHECK(steady.names_in_doubt);
  CHECK(steady.pose.status == PoseStatus::ambiguous);
  CHECK(distance_between_m(steady.pose.best.camera_T_target, truth) < 0.01);

  lights[0].name = 0;
  lights[1].name = 1;
  const Location named = locate_target(camera, layout, lights);
  CHECK(named.pose.status == PoseStatus::ok);
  CHECK(angle_between_deg(named.pose.best.camera_T_target, truth) < 1.0);
}

TEST_CASE("lights strewn at random are not taken for the target") {
  Random random(4);
  const CameraModel camera = paper_camera();
  const Layout layout = hull_layout();
  for (int draw = 0; draw < 12; ++draw) {
    std::vector<Light> lights(4 + draw % 6);
    for (Light& light : lights) light.pixel = {random.uniform(600, 1000), random.uniform(400, 800)};
    CHECK(locate_target(camera, layout, lights).pose.status != PoseStatus::ok);
  }
}

}  // namespace
}  // namespace hil::test::beacons
