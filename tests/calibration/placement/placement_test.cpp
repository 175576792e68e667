#include <algorithm>

#include <doctest/doctest.h>

#include "calibration/placement/assessment.h"
#include "calibration/placement/hull_picture.h"
#include "hil/base/error.h"
#include "tests/support/paths.h"

namespace hil::test {
namespace {

namespace placement = calibration::placement;
using Eigen::Vector3d;
using placement::Beacon;
using placement::Hull;
using placement::Scene;
using placement::Triangle;

/// Half of its faces are wound inward.
void add_cuboid(std::vector<Triangle>& triangles, const Vector3d& low, const Vector3d& high) {
  for (int axis = 0; axis < 3; ++axis) {
    const auto edge = [&](int step) -> Vector3d {
      return (high - low).cwiseProduct(Vector3d::Unit((axis + step) % 3));
    };
    for (const Vector3d& corner : {low, Vector3d(low + edge(0))}) {
      triangles.push_back({corner, corner + edge(1), corner + edge(1) + edge(2)});
      triangles.push_back({corner, corner + edge(1) + edge(2), corner + edge(2)});
    }
  }
}

/// With z down: a body, and a tower that is rooted inside it.
Hull towered_hull() {
  std::vector<Triangle> triangles;
  add_cuboid(triangles, {-0.8, -0.2, -0.1}, {0.8, 0.2, 0.1});
  add_cuboid(triangles, {-0.1, -0.05, -0.5}, {0.1, 0.05, 0.0});
  return Hull(triangles);
}

placement::SceneOptions as_in_the_paper() { return {.beam_rad = 2.0 * std::numbers::pi, .occlusion = false}; }

double worst_of(const Scene& scene, const std::vector<Beacon>& beacons) {
  return assess(scene, beacons).figures.value().worst_volume_m3;
}

std::string mesh_refusal(std::string_view name, std::string_view contents) {
  const Scratch folder;
  try {
    placement::read_mesh(folder.write(name, contents));
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string binary_stl(std::string header, char count, const std::vector<float>& numbers) {
  header.resize(84, '\0');
  header[80] = count;
  return header + std::string(reinterpret_cast<const char*>(numbers.data()), 4 * numbers.size()) + std::string(2, '\0');
}

TEST_CASE("a mesh is read from STL, in binary or text, and from OBJ") {
  const Scratch folder;
  const std::string text =
      "SOLID a\r\nFACET NORMAL 0 0 0\r\nOUTER LOOP\r\nVERTEX 0 0 0\r\nVERTEX 2E3 0 0\r\n"
      "VERTEX 0 1000 0\r\nENDLOOP\r\nENDFACET\r\nENDSOLID a";
  for (const auto& path :
       {folder.write("binary.stl", binary_stl("solid, though binary", 1, {0, 0, 0, 0, 0, 0, 2000, 0, 0, 0, 1000, 0})),
        folder.write("text.STL", text),
        folder.write("quad.obj", "mtllib none.mtl\nv 0 0 0\nv 2000 0 0\nv 2000 1000 0\nv 0 1000 0\nf -4 -3 -2 -1")}) {
    CAPTURE(path);
    const Hull hull(placement::read_mesh(path, 0.001));
    CHECK(hull.triangles().size() == (path.extension() == ".obj" ? 2 : 1));
    CHECK(hull.box_m().max().isApprox(Vector3d(2.0, 1.0, 0.0)));
  }
}

TEST_CASE("a mesh that is empty or damaged is named as the cause") {
  const float nan = std::numeric_limits<float>::quiet_NaN();
  for (const auto& [refusal, cause] : {
           std::pair(mesh_refusal("a.stl", ""), "empty"),
           {mesh_refusal("a.stl", "solid a\nendsolid a\n"), "empty"},
           {mesh_refusal("a.stl", binary_stl("", 0, {})), "empty"},
           {mesh_refusal("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n"), "empty"},
           {mesh_refusal("a.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n"), "empty"},
           {mesh_refusal("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n"), "damaged"},
           {mesh_refusal("a.stl", binary_stl("", 2, std::vector(12, 1.0F))), "holds 1 of its 2 triangles"},
           {mesh_refusal("a.stl", binary_stl("", 1, std::vector(12, nan))), "not finite"},
           {mesh_refusal("a.step", "ISO-10303-21;"), ".stl or an .obj"},
       }) {
    CHECK_MESSAGE(refusal.find(cause) != std::string::npos, refusal);
  }
}

TEST_CASE("a hull knows its outside, whichever way its faces are wound, and what it hides") {
  const Hull hull = towered_hull();
  for (const double side : {-1.0, 1.0}) {
    const placement::Site site = hull.nearest({0.5, 0.1, 0.3 * side});
    CHECK(site.position_m.isApprox(Vector3d(0.5, 0.1, 0.1 * side)));
    CHECK(hull.facing_out(site).value().normal.isApprox(side * Vector3d::UnitZ()));
  }
  CHECK(hull.nearest({2.0, 2.0, 2.0}).position_m.isApprox(Vector3d(0.8, 0.2, 0.1)));
  CHECK_FALSE(hull.facing_out(hull.nearest({0.0, 0.0, 0.01})));

  const placement::Site on_deck{{0.3, 0.0, -0.1}, -Vector3d::UnitZ()};
  CHECK(hull.blocks(on_deck, {-0.2, 0.0, -0.39}));
  CHECK_FALSE(hull.blocks(on_deck, {-0.2, 0.0, -0.41}));
  CHECK_FALSE(hull.blocks(on_deck, {1.0, 0.0, 0.0}));
}

TEST_CASE("beacons on a sheet face the camera, whichever way it is wound") {
  for (const double side : {-0.3, 0.3}) {
    const Hull sheet({{Vector3d(-0.5, -side, 0.0), Vector3d(0.5, 0.0, 0.0), Vector3d(-0.5, side, 0.0)}});
    const Scene scene(sheet, {});
    CHECK(assess(scene, search_by_swaps(scene, {}, 0.05)).four_seen_fraction == 1.0);
  }
}

TEST_CASE("the volume is that of the inverse's position block, and simulated pictures bear it out") {
  const Hull hull = towered_hull();
  const Scene scene(hull, as_in_the_paper());
  const std::vector<Beacon> beacons{{{-0.8, 0.2, 0.1}}, {{-0.8, -0.2, -0.1}}, {{0.8, 0.0, 0.1}}, {{0.0, 0.0, -0.5}}};
  Random random(1);
  for (const placement::View& view : scene.draw_views(3, random)) {
    estimation::Matrix6d information = estimation::Matrix6d::Zero();
    for (const Beacon& beacon : beacons) information += scene.information(view, beacon);
    const Eigen::Matrix3d covariance = estimation::inverse_of_positive(information).topLeftCorner<3, 3>();
    const double volume_m3 = 4.0 / 3.0 * std::numbers::pi * std::sqrt(covariance.determinant());
    CHECK(placement::position_volume_m3(information) / volume_m3 == doctest::Approx(1.0));
    const auto simulated = simulate(scene, view, beacons, 2000, random);
    CHECK(std::abs(simulated.volume_m3 / volume_m3 - 1.0) < 0.15);
    CHECK(std::isinf(placement::position_volume_m3(scene.information(view, beacons[0]))));
  }
}

TEST_CASE("the share of poses that see four beacons follows from the beam") {
  // Straight under the camera, a roll of up to 30 degrees turns a beam of 15 degrees a side away half of the time.
  const Hull hull = towered_hull();
  const Scene scene(hull, {.poses = {Eigen::AlignedBox3d(Vector3d(0.0, 0.0, 500.0)),
                                     {Vector3d(-30.0, 0.0, 0.0), Vector3d(30.0, 0.0, 0.0)}},
                           .beam_rad = estimation::radians(30.0)});
  std::vector<Beacon> beacons;
  for (const double x_m : {-0.7, 0.7}) {
    for (const double y_m : {-0.15, 0.15}) beacons.push_back(scene.beacon_at({{x_m, y_m, -0.1}, -Vector3d::UnitZ()}));
  }
  CHECK(std::abs(assess(scene, beacons).four_seen_fraction - 0.5) < 0.04);
}

TEST_CASE("the search minds occlusion, spacing and the areas to keep clear") {
  const Hull hull = towered_hull();
  const Scene scene(hull, {});
  const placement::KeepClear bow{{Vector3d(0.6, -1.0, -1.0), Vector3d(1.0, 1.0, 1.0)}};
  const std::vector<Beacon> beacons = search_by_swaps(scene, {.count = 5, .keep_clear = {bow}}, 0.3);
  REQUIRE(beacons.size() == 5);
  for (const Beacon& beacon : beacons) {
    CHECK(beacon.position_m.x() < 0.6);
    CHECK((hull.nearest(beacon.position_m).position_m - beacon.position_m).norm() < 1e-9);
    const auto is_near = [&](const Beacon& other) { return (other.position_m - beacon.position_m).norm() < 0.3; };
    CHECK(std::ranges::count_if(beacons, is_near) == 1);
  }
  CHECK(assess(scene, beacons).four_seen_fraction > 0.99);

  // What is best for a hull of glass is mostly hidden on this one.
  std::vector<Beacon> unhidden = search_by_swaps(Scene(hull, as_in_the_paper()), {}, 0.1);
  for (Beacon& beacon : unhidden) beacon.half_angle_rad = std::numbers::pi / 2.0;
  CHECK(assess(scene, unhidden).four_seen_fraction < 0.5);

  CHECK_THROWS_WITH(search_by_swaps(scene, {}, 2.0), doctest::Contains("no room for 4 beacons"));
  CHECK_THROWS_WITH(search_by_swaps(scene, {.keep_clear = {{hull.box_m(), 0.1}}}, 0.1),
                    doctest::Contains("keep clear"));
}

TEST_CASE("the paper's search keeps the best of its placements") {
  const Hull hull = towered_hull();
  const Scene scene(hull, as_in_the_paper());
  const auto first = placement::RandomSearch{1, 3, 40}.run(scene, {});
  const auto best = placement::RandomSearch{60, 3, 40}.run(scene, {});
  REQUIRE(best.volumes_m3.size() == 60);
  CHECK(best.volumes_m3[0] == first.volumes_m3[0]);
  CHECK(worst_of(scene, best.beacons) < worst_of(scene, first.beacons));
  CHECK(worst_of(scene, search_by_swaps(scene, {}, 0.08)) < 0.8 * worst_of(scene, best.beacons));
}

TEST_CASE("on the Sparus II, swaps beat the best of 500 random placements" * doctest::skip(!have_data())) {
  // The random placements are ranked by their bound, which is quicker than the paper's simulation, and free of its
  // noise.
  const Hull hull(placement::read_mesh(data_path("hull/sparus2/sparus2.stl")));
  CHECK(hull.triangles().size() == 3846);
  const Scene scene(hull, as_in_the_paper());
  std::vector<double> worst_m3;
  for (std::uint64_t seed = 1; seed <= 15; ++seed) {
    Random random(seed);
    const std::vector<placement::View> views = scene.draw_views(8, random);
    std::pair<double, std::vector<Beacon>> best{1e9, {}};
    for (int tried = 0; tried < 500; ++tried) {
      std::vector<Beacon> beacons(4);
      for (Beacon& beacon : beacons) beacon = scene.beacon_at(hull.draw(random));
      double largest_m3 = 0.0;
      for (const placement::View& view : views) {
        estimation::Matrix6d information = scene.information(view, beacons[0]);
        for (const Beacon& beacon : std::span(beacons).subspan(1)) information += scene.information(view, beacon);
        largest_m3 = std::max(largest_m3, placement::position_volume_m3(information));
      }
      if (largest_m3 < best.first) best = {largest_m3, beacons};
    }
    worst_m3.push_back(worst_of(scene, best.second));
  }
  std::ranges::sort(worst_m3);
  for (const std::uint64_t seed : {1, 2, 3}) {
    const auto figures = assess(scene, search_by_swaps(scene, {.seed = seed}, 0.08)).figures.value();
    CHECK(figures.worst_volume_m3 / worst_m3[7] <= 0.8);
    // The least volume alone would put all four in one plane.
    CHECK(figures.simulated.flipped_fraction < 0.02);
    CHECK(figures.simulated.volume_m3 < 1.2 * figures.worst_volume_m3);
  }
}

TEST_CASE("a hull is drawn where it is, and hatched where it is kept clear") {
  const Hull hull = towered_hull();
  const auto side = placement::HullProjection::fitting(hull.box_m(), Vector3d::UnitX(), Vector3d::UnitZ(), {160, 160});
  const placement::KeepClear bow{Eigen::AlignedBox3d(Vector3d(0.8, 0.2, 0.0)), 0.3};
  const estimation::Image image = draw_hull(hull, {&bow, 1}, side);
  const auto darkest_near = [&](double x_m, double z_m) {
    const Vector3d pixel = side.pixel_T_hull * Vector3d(x_m, 0.0, z_m);
    const auto first = image.pixels.begin() + static_cast<int>(pixel.y()) * image.width + static_cast<int>(pixel.x());
    return *std::min_element(first - 6, first + 6);
  };
  CHECK(darkest_near(0.5, -0.4) == 255);
  CHECK(darkest_near(0.0, -0.4) == 225);
  CHECK(darkest_near(-0.7, 0.0) == 225);
  CHECK(darkest_near(0.7, 0.0) == 40);
}

}  // namespace
}  // namespace hil::test
