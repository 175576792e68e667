#include <numbers>

#include <doctest/doctest.h>

#include "calibration/allan/allan.h"
#include "calibration/latency/latency.h"
#include "calibration/thrusters/windows.h"
#include "calibration/wall/wall_shape.h"

namespace hil::calibration {
namespace {

using doctest::Approx;

TEST_CASE("a series is not read across a gap") {
  TimeSeries series;
  for (const double time_s : {0.0, 0.1, 0.2, 0.2, 1.0, 1.1})
    series.add(time_s, Eigen::Vector3d::Constant(2.0 * time_s));
  CHECK(series.size() == 5);
  CHECK(series.at(0.15).x() == Approx(0.3));
  CHECK(series.integral().values().back().x() == Approx(1.21));
  CHECK(series.covers(0.0, 0.2, 0.15));
  CHECK_FALSE(series.covers(0.5, 0.5, 0.15));
  CHECK_FALSE(series.covers(1.05, 1.2, 0.15));
}

TEST_CASE("the Allan deviation of a drift is its rate times tau over root two, however large the mean") {
  std::vector<double> samples(1000);
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = 1e9 + 0.25 * static_cast<double>(i);
  const std::vector<double> deviations = allan_deviation(samples, std::vector<std::size_t>{1, 500});
  CHECK(deviations[0] == Approx(0.25 / std::numbers::sqrt2).epsilon(1e-9));
  CHECK(deviations[1] == Approx(125.0 / std::numbers::sqrt2).epsilon(1e-9));
}

TEST_CASE("a thruster's mean thrust under a window is that of a delayed lag") {
  const ThrusterRecording recording{.times_s = {0.0, 0.103, 5.0},
                                    .thrusters = {{"one", {}, {1520.0, 1650.0, 1500.0}}},
                                    .curve_n = [](double pulse_us) { return (pulse_us - 1540.0) / 10.0; },
                                    .dead_band_us = {1460.0, 1540.0}};
  const ThrusterModel model{0.5, 1.0, 1460.0, 1550.0, 0.2};
  ThrustWindows windows(recording, 0, {0.0, 10}, model);
  // Under a Hann window of width w, the mean of exp(-t / lag) is sinh(x) / x / (1 + (x / pi)^2) times its value in the
  // middle, with x = w / (2 lag).
  const double mean_left =
      std::exp(-(0.6 - 0.103 - 0.0137) / 0.2) * std::sinh(1.0) / (1.0 + std::pow(std::numbers::pi, -2));
  CHECK(windows.thrust_n(model, 0.0137, 2) == Approx(5.0 * (1.0 - mean_left)).epsilon(1e-4));
  CHECK(windows.thrust_n(model, 0.3, 0) == 0.0);
}

TEST_CASE("a wall's vertices move across it, and along it only at a corner") {
  const estimation::Wall wall({.polylines = {{{0, 0}, {1, 0}, {1, 0.5}}, {{1, 0.5}, {1, 0.6}}}});
  const WallShape shape(subdivided(wall, 0.25));
  REQUIRE(shape.parts.size() == 8);
  for (std::size_t part = 0; part < 8; ++part) CHECK(shape.steps_of(part).cols() == (part == 4 ? 2 : 1));
  CHECK(shape.polylines()[0].back() == shape.polylines()[1].front());
  const auto hit = shape.cast({0.3, 2.0}, {0.0, -1.0});
  REQUIRE(hit);
  CHECK(hit->at.distance_m == Approx(2.0));
  CHECK(hit->face.part == 1);
  CHECK(hit->share == Approx(0.2));
}

TEST_CASE("a sample of beams stays small, and favours no part of a recording") {
  const std::vector ranges_m(1000, 1.0F);
  RangeSample sample;
  for (int scan = 0; scan < 700; ++scan) sample.add({1.0 * scan, 0.0, 0.001, 0.0, 0.1, 4.0, ranges_m});
  CHECK(sample.readings().size() < 160'000);
  CHECK(sample.readings()[sample.readings().size() / 4].time_s == Approx(175.0).epsilon(0.03));
}

TEST_CASE("where a sensor is quicker than the encoders, their latency is raised and none is negative") {
  const Calibration result =
      calibrate_latency({{.role = "imu", .delay_s = -0.005, .sigma_s = 1e-4, .latency_s = 0.001},
                         {.role = "camera", .delay_s = 0.01, .sigma_s = 1e-4, .latency_s = 0.03}},
                        DelayReference{"arm", 0.0});
  const std::string file = calibration_file(result);
  CHECK(file.ends_with(
      "devices.arm.latency_s: 0.004000\n  devices.imu.latency_s: 0.000000\n  devices.camera.latency_s: 0.044000\n"));
}

}  // namespace
}  // namespace hil::calibration
