#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "tests/cli/trials/simulated.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

/// A cuboid round its origin, as OBJ.
std::string cuboid_obj(double x, double y, double z) {
  std::string text;
  for (int corner = 0; corner < 8; ++corner) {
    const auto end = [corner](int bit, double size) { return (corner & bit) != 0 ? size / 2 : -size / 2; };
    text += fmt::format("v {} {} {}\n", end(1, x), end(2, y), end(4, z));
  }
  return text + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
}

Finished calibrate_beacons(const std::filesystem::path& mesh, std::vector<std::string> options) {
  options.insert(options.begin(), {"calibrate", "beacons", mesh, "--json"});
  return run_hil(options);
}

TEST_CASE("calibrate beacons places them for the side that is seen, in any unit and axes, and scores them again") {
  const Scratch folder;
  // As a CAD program might have it: in millimetres, with y up and the bow along -z.
  const auto mesh = folder.write("hull.obj", cuboid_obj(500, 400, 1000));
  const std::vector<std::string> scene{"--units",
                                       "mm",
                                       "--axes",
                                       "rub",
                                       "--from",
                                       "astern",
                                       "--positions=-0.2:0.2,-0.2:0.2,2:3",
                                       "--attitudes=-5:5,-5:5,-20:20"};
  std::vector<std::string> options = scene;
  options.insert(options.end(), {"--count", "5", "--keep-clear", "ball:0.25,0.2,0.5,0.1", "--out", folder / "out"});
  const Finished placed = calibrate_beacons(mesh, options);
  REQUIRE_MESSAGE(placed.status == 0, placed.err);
  const auto found = nlohmann::json::parse(placed.out);
  CHECK(found["four_seen_fraction"] == 1.0);
  REQUIRE(found["beacons_m"].size() == 5);
  int on_the_stern = 0;
  for (const std::vector<double> at_m : found["beacons_m"]) {
    on_the_stern += std::abs(at_m[2] - 0.5) < 1e-6 ? 1 : 0;
    CHECK(std::hypot(at_m[0] - 0.25, at_m[1] - 0.2, at_m[2] - 0.5) > 0.1);
  }
  CHECK(on_the_stern >= 4);
  CHECK(holds(contents_of(folder / "out/report.html"), "data:image/png"));

  options = scene;
  options.insert(options.end(), {"--beacons", folder / "out/beacons.csv"});
  const auto scored = nlohmann::json::parse(calibrate_beacons(mesh, options).out);
  CHECK(scored["worst_volume_m3"].get<double>() / found["worst_volume_m3"].get<double>() ==
        doctest::Approx(1.0).epsilon(1e-3));

  // A rig has x forward, so there the stern is at -0.5.
  CHECK(holds(contents_of(folder / "out/calibration.yaml"), "[-0.50000, "));
  const std::string named = fmt::format("rig.calibrations={{beacons: {}}}", (folder / "out/calibration.yaml").string());
  CHECK_NOTHROW(Simulated{.trial = "formation", .changes = {named}}.start().reset());
}

TEST_CASE("calibrate beacons names what is wrong") {
  const Scratch folder;
  const auto mesh = folder.write("hull.obj", cuboid_obj(1.0, 0.5, 0.4));
  const auto check = [](const Finished& finished, int status, std::string_view cause) {
    CHECK_MESSAGE(finished.status == status, finished.err);
    CHECK_MESSAGE(holds(finished.err, cause), finished.err);
  };
  const auto given = [&](const std::string& rows) {
    return calibrate_beacons(mesh, {"--beacons", folder.write("given.csv", "id,x,y,z\n" + rows)});
  };
  check(calibrate_beacons(folder.write("none.stl", "solid none\nendsolid none\n"), {}), 2, "the mesh is empty");
  check(calibrate_beacons(folder.write("mm.obj", cuboid_obj(1000, 500, 400)), {}), 2, "--units mm");
  check(calibrate_beacons(mesh, {"--count", "3"}), 2, "too few beacons");
  check(calibrate_beacons(mesh, {"--axes", "fru"}), 2, "right-handed");
  check(calibrate_beacons(mesh, {"--positions", "1:2,3:4"}), 2, "LOW:HIGH,LOW:HIGH,LOW:HIGH");
  check(calibrate_beacons(mesh, {"--keep-clear", "ball:0,0,0"}), 2, "X,Y,Z,RADIUS");
  check(given("1,0,0,-0.2\n2,0.4,0,-0.2\n3,0,0.2,-0.2\n"), 1, "too few beacons");
  check(given("1,0,0,-0.2\n2,0.1,0,-0.2\n3,0.2,0,-0.2\n4,0.4,0,-0.2\n"), 1, "collinear");
  check(given("1,0,0,-0.2\n2,0.4,0,-0.2\n3,0,0.2,-0.2\n4,0,0,-0.2\n"), 2, "repeated");
  check(given("1,0,0,-0.2\n2,0.4,0,-0.2\n3,0,0.2,-0.2\n4,0,0,0.2\n"), 1, "No pose sees beacon 4");
}

}  // namespace
}  // namespace hil::test
