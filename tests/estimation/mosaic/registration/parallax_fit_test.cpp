#include "estimation/mosaic/registration/parallax_fit.h"

#include <random>

#include <doctest/doctest.h>

#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

constexpr double kParallaxPixel = 1.0 / 125.0;

/// Two level cameras at one height, the first of them 1 above the floor.
struct SlopingScene {
  [[nodiscard]] double depth_at(Spot place) const {
    return 1.0 + (slope * std::conj(place)).real() + bumps * std::sin(4.0 * place.real() + 3.0 * place.imag());
  }
  [[nodiscard]] Eigen::Vector4d truth() const { return {shift.real(), shift.imag(), std::log(depth_at(shift)), turn}; }

  [[nodiscard]] std::vector<Match> matches(double noise_px, std::mt19937& random) const {
    std::uniform_real_distribution<double> within(-0.45, 0.45);
    std::normal_distribution<double> normal;
    std::vector<Match> result;
    for (int i = 0; i < 100; ++i) {
      const Spot place = 0.5 * shift + Spot{within(random), within(random)};
      const Spot noise = noise_px * kParallaxPixel * Spot{normal(random), normal(random)};
      result.push_back({place / depth_at(place), (place - shift) / depth_at(place) * std::polar(1.0, -turn) + noise});
    }
    return result;
  }

  Spot shift;
  double turn = 0.0;
  Spot slope;
  double bumps = 0.0;
};

Displacement parallax_fit_of(const std::vector<Match>& matches) {
  return fit_with_parallax(matches, fit_displacement(matches, kParallaxPixel), kParallaxPixel, 0.1);
}

TEST_CASE("a slope across the track turns a similarity, and not the fit with parallax") {
  std::mt19937 random(1);
  const SlopingScene scene{.shift = {0.2, 0.1}, .turn = 2.0, .slope = {-0.02, 0.08}};
  const std::vector<Match> matches = scene.matches(0.0, random);
  CHECK(std::abs(fit_displacement(matches, kParallaxPixel).value[kYaw] - scene.turn) > 5e-3);
  CHECK((parallax_fit_of(matches).value - scene.truth()).norm() < 2e-5);
}

TEST_CASE("the fit with parallax is honest above bumps, moving or still") {
  for (const double distance : {0.0, 0.05, 0.2, 0.4}) {
    CAPTURE(distance);
    std::mt19937 random(2);
    std::normal_distribution<double> normal;
    constexpr int kRuns = 50;
    double nees = 0.0;
    double turn_squares = 0.0;
    for (int run = 0; run < kRuns; ++run) {
      const SlopingScene scene{std::polar(distance, 1.0 * run), 0.1 * normal(random),
                               0.05 * Spot{normal(random), normal(random)}, 0.005};
      const Displacement fit = parallax_fit_of(scene.matches(0.2, random));
      const Eigen::Vector4d error = fit.value - scene.truth();
      nees += (whitener(fit.covariance) * error).squaredNorm() / (4 * kRuns);
      turn_squares += error[kYaw] * error[kYaw] / kRuns;
    }
    CHECK(nees > 0.3);
    CHECK(nees < 1.5);
    CHECK(std::sqrt(turn_squares) < 1e-3);
  }
}

}  // namespace
}  // namespace hil::estimation::mosaic
