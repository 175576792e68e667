#include "calibration/hand_eye/hand_eye.h"

#include <doctest/doctest.h>

#include "estimation/geometry/angles.h"
#include "hil/base/error.h"
#include "hil/loop/motion.h"
#include "tests/calibration/arm/made_poses.h"
#include "tests/support/sigma_tally.h"

namespace hil::calibration {
namespace {

/// A camera at any attitude on its hand, about half a metre from its target.
struct HandEyeScene {
  explicit HandEyeScene(std::uint64_t seed) : phase(static_cast<double>(seed)), random(seed) {}

  /// The hand that puts the camera at this offset from its usual place.
  [[nodiscard]] Eigen::Isometry3d hand_for(const Eigen::Isometry3d& offset) const {
    return base_T_target * Eigen::Translation3d(0, 0, -0.5) * offset * hand_T_camera.inverse();
  }
  /// As a PnP solver errs: in the target's pose.
  Eigen::Isometry3d camera_for(const Eigen::Isometry3d& hand, double noise) {
    return random_pose(random, 0.0005 * noise, 0.002 * noise) * base_T_target.inverse() * hand * hand_T_camera;
  }
  std::vector<PosePair> pairs(int count, double noise) {
    std::vector<PosePair> made;
    for (int i = 0; i < count; ++i) {
      const Eigen::Isometry3d hand = hand_for(random_pose(random, 0.1, 0.35));
      made.push_back({hand * random_pose(random, 0.0002 * noise, 0.0005 * noise), camera_for(hand, noise)});
    }
    return made;
  }
  [[nodiscard]] Eigen::Isometry3d hand_at(double time_s) const {
    PoseStep step;
    for (int i = 0; i < 6; ++i)
      step[i] = (i < 3 ? 0.1 : 0.4) * std::sin((0.4 + 0.3 * std::sqrt(i + 1.0)) * time_s + i * phase);
    return hand_for(pose_by(step));
  }
  [[nodiscard]] std::vector<PoseRecord> hand_stream(double from_s, double to_s, double period_s,
                                                    double offset_s) const {
    std::vector<PoseRecord> made;
    for (int i = 0; from_s + i * period_s < to_s; ++i) {
      const double time_s = from_s + i * period_s;
      made.push_back(to_record(Time(from_seconds(time_s + offset_s)), hand_at(time_s)));
    }
    return made;
  }
  std::vector<PoseRecord> camera_stream(double from_s, double to_s, double period_s) {
    std::vector<PoseRecord> made = hand_stream(from_s, to_s, period_s, 0.0);
    for (PoseRecord& pose : made) pose = to_record(pose.time, camera_for(to_isometry(pose), 1.0));
    return made;
  }
  [[nodiscard]] PoseStep error_of(const HandEyeResult& result) const {
    return step_between(hand_T_camera, result.hand_T_camera);
  }

  double phase;
  Random random;
  Eigen::Isometry3d hand_T_camera = random_pose(random, 0.06, 2.0);
  Eigen::Isometry3d base_T_target = random_pose(random, 0.5, 2.0);
};

TEST_CASE("a mount from pairs lies within three of its sigmas") {
  test::SigmaTally tally;
  for (int seed = 1; seed <= test::calibration_cases(30); ++seed) {
    HandEyeScene scene(seed);
    const HandEyeResult result = calibrate_hand_eye(scene.pairs(6 + seed % 15, 1.0));
    CHECK(result.calibration.gaps.empty());
    for (int i = 0; i < 6; ++i) tally.add(scene.error_of(result)[i], result.sigmas[i]);
  }
  tally.check("hand-eye from pairs");
}

TEST_CASE("streams at other rates, with a gap and with clocks far apart, give the mount and the offset") {
  test::SigmaTally tally;
  for (int seed = 1; seed <= test::calibration_cases(6); ++seed) {
    CAPTURE(seed);
    HandEyeScene scene(seed);
    const double offset_s = scene.random.normal(seed % 2 == 0 ? 0.1 : 1000.0);
    const std::vector<PoseRecord> hand = scene.hand_stream(0.0, 20.0, 0.02, offset_s);
    std::vector<PoseRecord> camera = scene.camera_stream(2.0, 21.2, 0.077);
    camera.erase(camera.begin() + 100, camera.begin() + 120);
    const HandEyeResult result = calibrate_hand_eye(hand, camera);
    CHECK(result.calibration.gaps.empty());
    CHECK(std::abs(result.time_offset_s - offset_s) < 0.002);
    tally.add(result.time_offset_s - offset_s, result.time_offset_sigma_s);
    for (int i = 0; i < 6; ++i) tally.add(scene.error_of(result)[i], result.sigmas[i]);
  }
  tally.check("hand-eye from streams");
}

TEST_CASE("wild poses, a short overlap and a slow hand do not move the offset") {
  HandEyeScene scene(3);
  std::vector<PoseRecord> hand = scene.hand_stream(0.0, 20.0, 0.04, 7.0);
  std::vector<PoseRecord> camera = scene.camera_stream(0.0, 20.0, 0.05);
  const auto spoil = [&](std::vector<PoseRecord>& poses) {
    for (PoseRecord& pose : poses) {
      if (scene.random.chance(0.15))
        pose = to_record(pose.time, random_pose(scene.random, 0.2, 1.0) * to_isometry(pose));
    }
  };
  SUBCASE("wild poses of the camera") { spoil(camera); }
  SUBCASE("wild poses of the hand") { spoil(hand); }
  SUBCASE("a short overlap") { hand = scene.hand_stream(14.0, 40.0, 0.04, 7.0); }
  SUBCASE("a slow hand") { hand = scene.hand_stream(0.0, 20.0, 0.7, 7.0); }
  const HandEyeResult result = calibrate_hand_eye(hand, camera);
  CHECK(result.calibration.gaps.empty());
  CHECK(std::abs(result.time_offset_s - 7.0) < 0.004);
  CHECK(scene.error_of(result).norm() < 0.003);
}

TEST_CASE("two files with a row for each station are taken as pairs") {
  HandEyeScene scene(4);
  std::vector<PoseRecord> hand;
  std::vector<PoseRecord> camera;
  for (const auto& [base_T_hand, target_T_camera] : scene.pairs(4, 0.0)) {
    hand.push_back(to_record(Time(1s * std::ssize(hand)), base_T_hand));
    camera.push_back(to_record(hand.back().time, target_T_camera));
  }
  const HandEyeResult result = calibrate_hand_eye(hand, camera);
  CHECK(tells_of(result.calibration, "taken as pairs"));
  CHECK(scene.error_of(result).norm() < 1e-6);
}

TEST_CASE("repeated poses, a move of 179 degrees and quaternions of either sign give the right mount") {
  for (const std::uint64_t seed : {1, 2, 3, 4}) {
    HandEyeScene scene(seed);
    std::vector<PosePair> pairs = scene.pairs(4, 0.0);
    for (const double degrees : {179.0, 180.0}) {
      const Eigen::Isometry3d hand =
          pairs[0].base_T_hand * Eigen::AngleAxisd(estimation::radians(degrees), Eigen::Vector3d::UnitZ());
      pairs.push_back({hand, scene.camera_for(hand, 0.0)});
    }
    pairs.insert(pairs.begin(), 20, PosePair(pairs[0]));
    for (PosePair& pair : pairs) {
      PoseRecord record = to_record({}, pair.target_T_camera);
      const double sign = scene.random.chance(0.5) ? -1.0 : 1.0;
      for (double& part : record.quaternion) part *= sign;
      pair.target_T_camera = to_isometry(record);
    }
    const HandEyeResult result = calibrate_hand_eye(pairs);
    CHECK(result.calibration.gaps.empty());
    CHECK(scene.error_of(result).norm() < 1e-6);
  }
}

TEST_CASE("a long rest, in which errors are small, does not make strays of the poses that count") {
  HandEyeScene scene(6);
  std::vector<PosePair> pairs = scene.pairs(10, 4.0);
  const PosePair rest = pairs[0];
  for (int i = 0; i < 60; ++i)
    pairs.push_back({rest.base_T_hand, rest.target_T_camera * random_pose(scene.random, 1e-5, 1e-5)});
  const HandEyeResult result = calibrate_hand_eye(pairs);
  CHECK(result.calibration.gaps.empty());
  CHECK(result.calibration.warnings.empty());
  CHECK(scene.error_of(result).norm() < 0.02);
}

TEST_CASE("where the hand turns about one axis only, the direction that cannot be found is named") {
  for (const double noise : {0.0, 1.0, 5.0}) {
    CAPTURE(noise);
    HandEyeScene scene(7);
    std::vector<PosePair> pairs;
    for (int i = 0; i < 15; ++i) {
      const Eigen::Isometry3d hand = scene.hand_for(Eigen::Isometry3d::Identity()) *
                                     random_pose(scene.random, 0.1, 0.0) *
                                     Eigen::AngleAxisd(0.1 * i, Eigen::Vector3d::UnitY());
      pairs.push_back({hand * random_pose(scene.random, 0.0, 0.0005 * noise), scene.camera_for(hand, noise)});
    }
    const HandEyeResult result = calibrate_hand_eye(pairs);
    REQUIRE(result.calibration.gaps.size() == 1);
    CHECK(tells_of(result.calibration, "position along the hand's y axis"));
    CHECK(tells_of(result.calibration, "turn the hand about a second axis"));
    CHECK(result.sigmas[1] > 0.5);
    for (const int found : {0, 2, 3, 4, 5}) CHECK(std::abs(scene.error_of(result)[found]) < 1e-6 + 0.004 * noise);
  }
}

TEST_CASE("a target that was seen half a turn round is left out and named") {
  HandEyeScene scene(8);
  std::vector<PosePair> pairs = scene.pairs(14, 1.0);
  for (const int wrong : {0, 8})
    pairs[wrong].target_T_camera.prerotate(Eigen::AngleAxisd(3.14, Eigen::Vector3d::UnitZ()));
  const HandEyeResult result = calibrate_hand_eye(pairs);
  CHECK(tells_of(result.calibration, "numbers 1, 9"));
  CHECK(scene.error_of(result).norm() < 0.005);
}

TEST_CASE("inverted poses, millimetres and too few pairs give no mount") {
  HandEyeScene scene(9);
  std::vector<PosePair> inverted = scene.pairs(12, 1.0);
  std::vector<PosePair> millimetres = inverted;
  for (PosePair& pair : inverted) pair.target_T_camera = pair.target_T_camera.inverse();
  for (PosePair& pair : millimetres) pair.base_T_hand.translation() *= 1e3;
  CHECK(tells_of(calibrate_hand_eye(inverted).calibration, "with one set of poses inverted"));
  CHECK(tells_of(calibrate_hand_eye(millimetres).calibration, "both are in metres"));
  CHECK_THROWS_AS(calibrate_hand_eye(scene.pairs(2, 1.0)), UndeterminedError);
}

}  // namespace
}  // namespace hil::calibration
