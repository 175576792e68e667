#include "calibration/tool/tool.h"

#include <doctest/doctest.h>

#include "tests/calibration/arm/made_poses.h"
#include "tests/support/sigma_tally.h"

namespace hil::calibration {
namespace {

const Eigen::Vector3d kTrueTipM(0.01, -0.02, 0.15);

/// The tip is 0.2 mm from its seat on each axis.
Eigen::Isometry3d seated(const Eigen::Isometry3d& turn, Random& random) {
  return Eigen::Translation3d(0.5, 0.1, 0.2) * random_pose(random, 0.0002, 0.0) * turn *
         Eigen::Translation3d(-kTrueTipM);
}

Pivoting made_pivoting(Random& random, int count) {
  Pivoting pivoting;
  for (int i = 0; i < count; ++i) pivoting.world_T_flange.push_back(seated(random_pose(random, 0.0, 0.4), random));
  return pivoting;
}

TEST_CASE("a tip lies within three of its sigmas, from a point or from a plane") {
  test::SigmaTally tally;
  for (int seed = 1; seed <= test::calibration_cases(100); ++seed) {
    Random random(seed);
    const bool plane = seed % 2 == 0;
    Pivoting pivoting = made_pivoting(random, (plane ? 16 : 5) + seed % 10);
    if (plane) pivoting.normal = Eigen::Vector3d::UnitZ();
    const ToolResult result = calibrate_tool(pivoting);
    CHECK(result.calibration.gaps.empty());
    for (int i = 0; i < 3; ++i) tally.add(result.tip_m[i] - kTrueTipM[i], result.tip_sigmas_m[i]);
  }
  tally.check("tool from poses");
}

TEST_CASE("a pose in which the tip slipped is left out, and a long rest counts once") {
  Random random(1);
  Pivoting pivoting = made_pivoting(random, 15);
  pivoting.world_T_flange[3].translation().x() += 0.02;
  pivoting.world_T_flange.resize(100, Eigen::Isometry3d(pivoting.world_T_flange[0]));
  const ToolResult result = calibrate_tool(pivoting);
  CHECK(tells_of(result.calibration, "left out 1 of 15 poses"));
  CHECK((result.tip_m - kTrueTipM).norm() < 0.0005);
}

TEST_CASE("pivoting about one axis, or about no point, gives no tip") {
  Random random(2);
  Pivoting hinged;
  Pivoting adrift;
  for (int i = 0; i < 10; ++i) {
    hinged.world_T_flange.push_back(
        seated(Eigen::Isometry3d(Eigen::AngleAxisd(0.1 * i, Eigen::Vector3d::UnitX())), random));
    adrift.world_T_flange.push_back(random_pose(random, 0.1, 0.4));
  }
  CHECK(tells_of(calibrate_tool(hinged).calibration,
                 "along the flange's x axis, the only axis that the tool turned about"));
  CHECK(tells_of(calibrate_tool(adrift).calibration, "no point of the tool stood still"));
}

}  // namespace
}  // namespace hil::calibration
