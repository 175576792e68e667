#include "estimation/beacons/tracker.h"

#include <doctest/doctest.h>

#include "tests/estimation/beacons/scene.h"
#include "tests/support/allocations.h"

namespace hil::test::beacons {
namespace {

constexpr double kPictureS = 0.05;

Eigen::Isometry3d weaving(double t) {
  return pose_of({0.4 * std::sin(0.5 * t), 0.2 * std::cos(0.3 * t), 2.5 + 0.4 * std::sin(0.4 * t)},
                 {0.2 * std::sin(0.6 * t), 0.3 + 0.3 * std::sin(0.4 * t), 0.1 * t});
}

struct Watch {
  explicit Watch(Layout beacons, const TrackerOptions& options = {})
      : layout(std::move(beacons)), tracker(camera, layout, options) {}

  std::vector<Light> lights(const Eigen::Isometry3d& pose) { return lights_of(camera, layout, pose, 0.5, random); }

  TargetEstimate show(double time_s, const std::vector<Light>& lights) {
    const AllocationCounter allocations;
    innovation = tracker.add_picture(time_s, lights);
    TargetEstimate estimate = tracker.estimate(time_s);
    CHECK(allocations.count() == 0);
    return estimate;
  }

  Random random{1};
  CameraModel camera = paper_camera();
  Layout layout;
  Tracker tracker;
  Innovation innovation;
};

TEST_CASE("field: with each of six beacons hidden in turn, the track holds, and its covariance covers its error") {
  Watch watch(hull_layout());
  double nees = 0.0;
  for (int i = 0; i < 370; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    std::vector<Light> lights = watch.lights(weaving(t));
    lights.erase(lights.begin() + i / 20 % 6);
    const TargetEstimate estimate = watch.show(t, lights);
    CHECK(estimate.status != TrackStatus::lost);
    if (i == 0) CHECK_FALSE(estimate.usable());
    if (i < 10) continue;
    CHECK(estimate.status == TrackStatus::tracking);
    CHECK(distance_between_m(estimate.camera_T_target, weaving(t)) < 0.025);
    CHECK(angle_between_deg(estimate.camera_T_target, weaving(t)) < 1.5);
    const Vector6d error = pose_error(weaving(t), estimate.camera_T_target);
    nees += error.dot(inverse_of_positive(estimate.covariance) * error) / (6 * 360);
  }
  CHECK(nees > 0.5);
  CHECK(nees < 1.2);
}

TEST_CASE("field: a reflection 4 px from a beacon is rejected while tracking") {
  Watch watch(hull_layout());
  int mistaken = 0;
  for (int i = 0; i < 240; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    std::vector<Light> lights = watch.lights(weaving(t));
    for (Light& light : lights) light.brightness = 100.0;
    // In the second half it is as bright as the beacon, and noise can make it the likelier of the two.
    const bool dimmer = i < 120;
    lights.insert(lights.begin(), {lights[i / 20 % 6].pixel + Eigen::Vector2d(0.0, 4.0), dimmer ? 60.0 : 100.0});
    const TargetEstimate estimate = watch.show(t, lights);
    if (i < 10) continue;
    CHECK(estimate.status == TrackStatus::tracking);
    CHECK(estimate.beacons_seen == 6);
    if (dimmer) CHECK(watch.tracker.names()[0] == Light::kUnnamed);
    mistaken += watch.tracker.names()[0] == Light::kUnnamed ? 0 : 1;
  }
  CHECK(mistaken <= 2);
}

TEST_CASE("field: no flip of a 5 cm square at 2 m is ever usable") {
  Watch watch(square_layout(0.05));
  int flagged = 0;
  // It swings through the view in which the two mirror poses meet.
  for (int i = 0; i < 2000; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    const Eigen::Isometry3d truth = pose_of({0.1, 0.0, 2.0}, {0.7 * std::cos(0.2 * t), 0.1 * std::sin(0.13 * t), 0.0});
    const TargetEstimate estimate = watch.show(t, with_names(watch.lights(truth)));
    CHECK(estimate.status != TrackStatus::lost);
    flagged += estimate.status == TrackStatus::ambiguous ? 1 : 0;
    if (estimate.usable()) CHECK(angle_between_deg(estimate.camera_T_target, truth) < 25.0);
  }
  CHECK(flagged > 1000);
}

TEST_CASE("a loose track of nearly coplanar beacons at 9 m does not slide onto the mirror pose unflagged") {
  int flips = 0;
  for (int seed = 0; seed < 6; ++seed) {
    Watch watch(layout_of({{-0.03, 0.08, 0.08}, {-0.36, -0.24, -0.06}, {-0.23, 0.16, 0.10}, {0.10, 0.03, 0.08}}),
                {.sigma_px = 2.0});
    Random random(seed);
    for (int i = 0; i < 300; ++i) {
      const double t = 0.1 * i;
      const Eigen::Isometry3d truth = pose_of({2.0 * std::sin(0.2 * t), 0.5, 9.0},
                                              {0.2 * std::sin(0.3 * t + 12.0), 0.6 * std::sin(0.2 * t + 12.0), 0.3});
      const TargetEstimate estimate =
          watch.show(t, with_names(lights_of(watch.camera, watch.layout, truth, 2.0, random)));
      flips += estimate.usable() && angle_between_deg(estimate.camera_T_target, truth) > 45.0 ? 1 : 0;
    }
  }
  CHECK(flips == 0);
}

TEST_CASE("a late attitude settles the mirror pose, and the track keeps it settled") {
  Watch watch(square_layout(0.05));
  const Eigen::Isometry3d truth = pose_of({0.1, 0.0, 2.0}, {0.7, 0.0, 0.0});
  for (int i = 0; i < 200; ++i) {
    const double t = i * kPictureS;
    if (i == 20) CHECK(watch.tracker.add_attitude(t - 0.5, {truth.linear()}).accepted());
    const TargetEstimate estimate = watch.show(t, with_names(watch.lights(truth)));
    CHECK(estimate.usable() == (i >= 20));
    if (i >= 20) CHECK(angle_between_deg(estimate.camera_T_target, truth) < 10.0);
  }
}

TEST_CASE("a hidden target coasts past a stray light, is lost, and is found again") {
  Watch watch(hull_layout(4));
  for (int i = 0; i < 200; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    std::vector<Light> lights = watch.lights(weaving(t));
    const bool briefly = i >= 40 && i < 55;
    if (briefly || (i >= 100 && i < 140)) lights = {{.pixel = lights[0].pixel + Eigen::Vector2d(25.0, 20.0)}};
    const TargetEstimate estimate = watch.show(t, lights);
    if (briefly) CHECK(estimate.status == TrackStatus::coasting);
    if ((i >= 55 && i < 100) || i >= 160) CHECK(estimate.status == TrackStatus::tracking);
    if (i > 120 && i < 140) CHECK(estimate.status == TrackStatus::lost);
    if (estimate.usable()) CHECK(distance_between_m(estimate.camera_T_target, weaving(t)) < 0.15);
  }
  CHECK(watch.tracker.estimate(12.0).status == TrackStatus::lost);
}

TEST_CASE("a target that is shaken far harder than stated is kept") {
  Watch watch(hull_layout(5));
  for (int i = 0; i < 200; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    const double shake = i < 40 ? 0.0 : 1.0 - std::cos(8.0 * (t - 2.0));
    const Eigen::Isometry3d truth = weaving(t) * pose_of({0.1 * shake, 0.0, 0.0}, {0.0, 0.15 * shake, 0.0});
    const TargetEstimate estimate = watch.show(t, watch.lights(truth));
    if (i < 10) continue;
    CHECK(estimate.status == TrackStatus::tracking);
    CHECK(distance_between_m(estimate.camera_T_target, truth) < 0.03);
  }
}

TEST_CASE("a twin that crosses behind the target is not taken for it") {
  Watch watch(hull_layout(5));
  for (int i = 0; i < 240; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    std::vector<Light> lights = watch.lights(weaving(t));
    if (i >= 100 && i < 140) lights.pop_back();
    if (i >= 20) {
      for (const Light& light : watch.lights(pose_of({2.0 - 0.33 * t, 0.0, 3.2}, {0.0, 0.3, 0.6}))) {
        lights.push_back(light);
      }
    }
    const TargetEstimate estimate = watch.show(t, lights);
    if (i < 10) continue;
    CHECK(estimate.status == TrackStatus::tracking);
    CHECK(distance_between_m(estimate.camera_T_target, weaving(t)) < 0.04);
  }
}

TEST_CASE("twins that are there from the start are ambiguous, until a range tells which is meant") {
  Watch watch(hull_layout(5));
  const Eigen::Isometry3d ours = pose_of({-0.8, 0.0, 3.5}, {0.1, 0.3, 0.0});
  for (int i = 0; i < 60; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    std::vector<Light> lights = watch.lights(pose_of({0.6, 0.1, 2.0}, {0.0, -0.2, 0.4}));
    for (const Light& light : watch.lights(ours)) lights.push_back(light);
    if (i == 40) watch.tracker.add_range(t - 0.5, {ours.translation().norm(), 0.1});
    const TargetEstimate estimate = watch.show(t, lights);
    CHECK(estimate.usable() == (i >= 40));
    if (i >= 40) CHECK(distance_between_m(estimate.camera_T_target, ours) < 0.05);
  }
}

TEST_CASE("one beacon is enough with late ranges and attitudes, from a camera that turns") {
  Watch watch(hull_layout(1), {.motion = {.velocity_walk_m_s = 0.05, .rate_walk_rad_s = 0.05}});
  const auto truth = [](double t) { return pose_of({0, 0, 0}, {0.0, -0.4 * std::sin(t), 0.0}) * weaving(0.3 * t); };
  for (int i = 0; i < 400; ++i) {
    CAPTURE(i);
    const double t = i * kPictureS;
    watch.tracker.add_camera_rate(t, {0.0, 0.4 * std::cos(t), 0.0});
    if (i % 20 == 19) {
      const Eigen::Isometry3d then = truth(t - 0.8);
      CHECK_FALSE(watch.tracker.add_range(t - 0.8, {then.translation().norm(), 0.05}).refused());
      CHECK_FALSE(watch.tracker.add_attitude(t - 0.8, {then.linear(), 0.02}).refused());
    }
    const TargetEstimate estimate = watch.show(t, with_names(watch.lights(truth(t))));
    if (i < 80) continue;
    CHECK(estimate.status == TrackStatus::tracking);
    CHECK(distance_between_m(estimate.camera_T_target, truth(t)) < 0.08);
    CHECK(angle_between_deg(estimate.camera_T_target, truth(t)) < 3.0);
  }
}

TEST_CASE("the tracker refuses what is not finite, and outlives a wild reading") {
  Watch watch(hull_layout());
  const double nan = std::nan("");
  for (int i = 0; i < 20; ++i) watch.show(i * kPictureS, watch.lights(weaving(i * kPictureS)));
  for (const double sigma : {0.0, -1.0, 1e308, nan}) {
    CHECK(watch.tracker.add_range(0.9, {2.5, sigma}).verdict == Innovation::Verdict::bad_variance);
  }
  CHECK(watch.tracker.add_range(nan, {2.5}).verdict == Innovation::Verdict::bad_sample);
  CHECK(watch.tracker.add_range(0.9, {25.0}).verdict == Innovation::Verdict::rejected);
  CHECK(watch.tracker.add_attitude(0.9, {Eigen::Matrix3d::Constant(nan)}).refused());
  watch.tracker.add_camera_rate(0.9, {nan, 0.0, 0.0});
  CHECK(watch.tracker.add_picture(nan, {}).rows == 0);
  std::vector<Light> lights = watch.lights(weaving(1.0));
  lights[0].pixel.x() = nan;
  const TargetEstimate estimate = watch.show(1.0, lights);
  CHECK(watch.innovation.accepted());
  CHECK(estimate.beacons_seen == 5);
  CHECK(distance_between_m(estimate.camera_T_target, weaving(1.0)) < 0.02);
}

}  // namespace
}  // namespace hil::test::beacons
