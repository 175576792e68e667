#include <doctest/doctest.h>

#include "hil/config/document.h"
#include "tasks/mosaic/altitude_gauge.h"
#include "tasks/mosaic/key_pictures.h"
#include "tasks/mosaic/thrust_tracker.h"
#include "tasks/survey/survey_plan.h"

namespace hil::tasks {
namespace {

TEST_CASE("the altitude outvotes a second bounce, leaves out unsure echoes, and goes stale") {
  AltitudeGauge gauge(0.7);
  for (const double distance_m : {1.5, 3.0}) gauge.add({Time(1s), distance_m, 1.0});
  gauge.add({Time(1s), 9.0, 0.2});
  CHECK_FALSE(gauge.distance_m(Time(1s)));
  for (const double distance_m : {1.51, 3.02, 1.49}) gauge.add({Time(1s), distance_m, 1.0});
  CHECK(gauge.distance_m(Time(1s)) == 1.51);
  CHECK_FALSE(gauge.distance_m(Time(5s)));
}

TEST_CASE("key pictures stay within their limit, and keep the newest and an even share of the rest") {
  KeyPictures pictures(16);
  for (int i = 0; i < 1000; ++i) pictures.add(std::make_shared<const estimation::mosaic::Keypoints>());
  int kept = 0;
  for (int i = 0; i < 1000; ++i) kept += pictures.find(i) ? 1 : 0;
  CHECK(kept <= 16);
  for (const int number : {0, 256, 512, 768, 992, 999}) CHECK(pictures.find(number));
}

TEST_CASE("the tracker carries late fixes on to the present, and learns a force that it is not told of") {
  Document config("{}", "trial.yaml");
  const PlanarVehicle vehicle{.mass_kg = 10.0, .inertia_kg_m2 = 1.0, .start = {.yaw = std::numbers::pi / 2}};
  ThrustTracker tracker(MosaicNavigationOptions::read(config.root()), vehicle, nullptr);
  // 1 N forward gives 0.1 m/s^2 along y, and a current adds 0.05 along x.
  const auto truth_at = [&](Time time) {
    const double half_square = 0.5 * to_seconds(time) * to_seconds(time);
    return estimation::Pose2{{0.05 * half_square, 0.1 * half_square}, vehicle.start.yaw};
  };
  tracker.restart_at(Time());
  Time now;
  for (int tick = 1; tick < 500; ++tick) {
    tracker.add_thrust(now += 20ms, {.force_n = {1.0, 0.0, 0.0}});
    if (tick % 20 == 0) tracker.add_fix(now - 100ms, truth_at(now - 100ms), Eigen::Vector3d::Constant(1e-6));
  }
  const ThrustTracker::State state = tracker.at(now);
  CHECK((state.pose.position - truth_at(now).position).norm() < 1e-3);
  CHECK((state.velocity - to_seconds(now) * Eigen::Vector3d(0.05, 0.1, 0.0)).norm() < 1e-3);
  CHECK(tracker.at(now + 2s).covariance(0, 0) > 10.0 * state.covariance(0, 0));
}

TEST_CASE("lanes cover the area from edge to edge, and each crossing leg crosses them all") {
  const SurveyArea area{.corner = {{1.0, 2.0}, std::numbers::pi / 2},
                        .length_m = 6,
                        .width_m = 1.8,
                        .lane_spacing_m = 1,
                        .crossing_legs = 3};
  const auto check_places = [](const std::vector<Eigen::Vector2d>& places, const std::vector<Eigen::Vector2d>& wanted) {
    REQUIRE(places.size() == wanted.size());
    for (std::size_t i = 0; i < places.size(); ++i) CHECK((places[i] - wanted[i]).norm() < 1e-12);
  };
  check_places(area.lane_ends(), {{1, 2}, {1, 8}, {0.1, 8}, {0.1, 2}, {-0.8, 2}, {-0.8, 8}});
  check_places(area.crossing_ends(), {{1, 6}, {-0.8, 4}, {1, 2}});
  CHECK(SurveyArea{.width_m = 0.9, .lane_spacing_m = 0.3}.lanes() == 4);
}

}  // namespace
}  // namespace hil::tasks
