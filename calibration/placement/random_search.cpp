#include <algorithm>
#include <limits>

#include "calibration/placement/assessment.h"
#include "calibration/placement/search.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::calibration::placement {

std::vector<Site> draw_sites(const Hull& hull, std::size_t count, const SearchOptions& options) {
  constexpr std::size_t kMostTries = 1'000'000;
  Random random(options.seed, "sites");
  std::vector<Site> sites;
  for (std::size_t tries = 0; sites.size() < count && tries < kMostTries + count; ++tries) {
    const Site site = hull.draw(random);
    const auto holds_it = [&](const KeepClear& area) { return area.holds(site.position_m); };
    if (std::ranges::none_of(options.keep_clear, holds_it)) sites.push_back(site);
  }
  if (sites.size() < options.count) throw InputError("the areas to keep clear leave no room on the hull");
  return sites;
}

RandomSearch::Result RandomSearch::run(const Scene& scene, const SearchOptions& options) const {
  constexpr double kInfinite = std::numeric_limits<double>::infinity();
  const std::vector<Site> sites = draw_sites(scene.hull(), placements * options.count, options);
  Random random(options.seed, "random search");
  const std::vector<View> views = scene.draw_views(poses, random);

  Result result;
  // The paper hides no beacon. Where some are hidden, the number of views without a pose counts first.
  std::pair least(poses + 1, kInfinite);
  Progress progress("Trying placements", sites.size() / options.count);
  for (std::size_t first = 0; first + options.count <= sites.size(); first += options.count, progress.advance()) {
    std::vector<Beacon> beacons;
    for (const Site& site : std::span(sites).subspan(first, options.count)) {
      beacons.push_back(scene.beacon_at(scene.facing_out(site).value_or(site)));
    }
    std::size_t without_pose = 0;
    double largest_m3 = 0.0;
    for (const View& view : views) {
      const double volume_m3 = simulate(scene, view, beacons, pictures, random).volume_m3;
      if (std::isinf(volume_m3)) {
        ++without_pose;
      } else {
        largest_m3 = std::max(largest_m3, volume_m3);
      }
    }
    result.volumes_m3.push_back(without_pose > 0 ? kInfinite : largest_m3);
    if (std::pair(without_pose, largest_m3) >= least) continue;
    least = {without_pose, largest_m3};
    result.beacons = std::move(beacons);
  }
  return result;
}

}  // namespace hil::calibration::placement
