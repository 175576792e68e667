#include "estimation/mosaic/layout/layout.h"

#include <map>
#include <numbers>

#include <doctest/doctest.h>

#include "estimation/mosaic/layout/sequence.h"
#include "tests/support/sea_floor.h"

namespace hil::estimation::mosaic {
namespace {

using test::FloorView;
using test::SeaFloor;

class HeldKeypoints final : public KeypointStore {
 public:
  void put(int number, const Keypoints& keypoints) override { held_[number] = keypoints; }
  [[nodiscard]] Keypoints get(int number) const override { return held_.at(number); }

 private:
  std::map<int, Keypoints> held_;
};

Layout layout_of(const SeaFloor& floor, const std::vector<FloorView>& views) {
  const StepObserver unheard = [](std::string_view, std::size_t) {};
  HeldKeypoints store;
  Linker linker(store);
  Sequence sequence(linker, Sequence::Kind::stills);
  for (int number = 0; number < std::ssize(views); ++number) {
    REQUIRE(sequence.add(
        {number, floor.picture(views[number], number), nominal_camera(floor.width, floor.height).intrinsics()}));
  }
  Web web = sequence.finish();
  join_parts(web, linker, unheard);
  std::vector<Web> parts = split(std::move(web));
  REQUIRE(parts.size() == 1);
  return lay_out(std::move(parts.front()), linker, unheard);
}

/// How far the worst picture's centre lies from the truth, after the best similarity.
double worst_form_error_m(const Layout& layout, const SeaFloor& floor, const std::vector<FloorView>& views) {
  std::vector<Match> centres;
  for (const Placement& placement : layout.placements) {
    const auto [x, y] = floor.point(views[placement.number], 0.5 * (floor.width - 1), 0.5 * (floor.height - 1));
    centres.push_back({{x, y}, as_spot(placement.centre())});
  }
  const PlaneMap map = fit_similarity(centres);
  double worst = 0.0;
  for (const Match& centre : centres) worst = std::max(worst, std::abs(centre.from - map(centre.to)));
  return worst;
}

std::ptrdiff_t links_of_kind(const Layout& layout, LinkSummary::Kind kind) {
  return std::ranges::count(layout.links, kind, &LinkSummary::kind);
}

std::vector<FloorView> ring_of_views(double radius_m, int views_a_turn) {
  std::vector<FloorView> views;
  for (int index = 0; index < views_a_turn + 2; ++index) {
    const double angle = 2.0 * std::numbers::pi * index / (views_a_turn - 0.5);
    views.push_back(
        {radius_m * std::sin(angle), radius_m * (1.0 - std::cos(angle)), 1.0 + 0.05 * std::sin(index), angle});
  }
  return views;
}

TEST_CASE("one long loop closes in true form, with a tilted camera and an unknown lens over dunes") {
  const SeaFloor floor{.width = 160, .height = 120, .relief_m = 0.04, .tilt_rad = 0.12, .k1 = 0.15};
  const std::vector<FloorView> views = ring_of_views(2.5, 48);
  const Layout layout = layout_of(floor, views);
  CHECK(links_of_kind(layout, LinkSummary::Kind::crossover) >= 3);
  CHECK(links_of_kind(layout, LinkSummary::Kind::refused) == 0);
  MESSAGE("worst error (m): ", worst_form_error_m(layout, floor, views));
  CHECK(worst_form_error_m(layout, floor, views) < 0.1);
  CHECK(layout.distortion == doctest::Approx(0.15 * (0.5 * 0.5 + 0.375 * 0.375)).epsilon(0.01));
}

TEST_CASE("a camera that looks 30 degrees ahead and never turns does not foreshorten the floor") {
  const SeaFloor floor{.width = 160, .height = 120, .tilt_rad = 0.52};
  std::vector<FloorView> views;
  for (const double x_m : {0.0, 0.3, 0.6, 0.9}) views.push_back({x_m, 0.0});
  for (const double x_m : {0.9, 0.6, 0.3, 0.0}) views.push_back({x_m, 0.45});
  CHECK(worst_form_error_m(layout_of(floor, views), floor, views) < 0.01);
}

TEST_CASE("the truth lies within the bounds on drift, and a crossover narrows them") {
  const std::vector<FloorView> views = ring_of_views(1.2, 24);
  for (const std::uint64_t seed : {1, 2, 3}) {
    const Layout layout = layout_of({.seed = seed, .width = 160, .height = 120, .contrast = 0.04}, views);
    double worst_sigmas = 0.0;
    for (const Placement& placement : layout.placements) {
      const Eigen::Vector2d truth(views[placement.number].x_m, views[placement.number].y_m);
      for (const ImagePose& pose : {placement.fix->chained, placement.fix->live, placement.fix->smoothed}) {
        const Eigen::Vector2d sigmas = pose.covariance.diagonal().head<2>().cwiseSqrt().cwiseMax(1e-6);
        worst_sigmas =
            std::max(worst_sigmas, (pose.value.head<2>() - truth).cwiseQuotient(sigmas).cwiseAbs().maxCoeff());
      }
    }
    MESSAGE("worst error, in sigmas: ", worst_sigmas);
    CHECK(worst_sigmas < 3.0);
    CHECK(worst_sigmas > 0.3);
    const Fix& last = *layout.placements.back().fix;
    CHECK(last.live.covariance(kX, kX) < 0.01 * last.chained.covariance(kX, kX));
  }
}

TEST_CASE("a floor that repeats gives false crossovers, and the covariance refuses them") {
  const SeaFloor floor{.width = 160, .height = 120, .tile_m = 1.0};
  std::vector<FloorView> views(12);
  for (int index = 0; index < std::ssize(views); ++index) views[index].x_m = 0.2 * index;
  const Layout layout = layout_of(floor, views);
  CHECK(links_of_kind(layout, LinkSummary::Kind::refused) >= 3);
  CHECK(worst_form_error_m(layout, floor, views) < 0.005);
}

TEST_CASE("lines that all start from one side are joined, and pictures that hardly move follow a key frame") {
  const SeaFloor floor{.width = 160, .height = 120};
  std::vector<FloorView> views;
  for (const double y_m : {0.0, 0.45}) {
    for (const double x_m : {0.0, 0.03, 0.06, 0.4, 0.8, 1.2, 1.6, 2.0}) views.push_back({x_m, y_m, 1.0, 0.1 * x_m});
  }
  const Layout layout = layout_of(floor, views);
  REQUIRE(layout.placements.size() == views.size());
  CHECK_FALSE(layout.find(1)->fix.has_value());
  CHECK(links_of_kind(layout, LinkSummary::Kind::crossover) >= 5);
  CHECK(worst_form_error_m(layout, floor, views) < 0.005);
}

}  // namespace
}  // namespace hil::estimation::mosaic
