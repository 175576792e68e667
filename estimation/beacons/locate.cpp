#include "estimation/beacons/locate.h"

#include <algorithm>

namespace hil::estimation::beacons {

Location locate_target(const CameraModel& camera, const Layout& layout, std::span<const Light> lights, const Aids& aids,
                       const PoseOptions& options) {
  constexpr double kTolerableChance = 0.01;
  lights = lights.first(std::min(lights.size(), kMaxLights));
  const std::size_t candidates = count_candidates(lights);
  Location location{.names = given_names(layout, lights)};
  bool searched_in_vain = false;
  if (location.names.count() < candidates) {
    const Namings namings = name_lights(camera, layout, lights, aids, {.sigma_px = options.sigma_px});
    if (namings.found.empty()) {
      searched_in_vain = std::min(candidates, layout.size()) >= fewest_to_name(aids);
    } else {
      const Naming& best = namings.found.front();
      // Where every light and every beacon is paired, nothing hints at a stray.
      const bool by_chance = best.names.count() < std::max(candidates, layout.size()) &&
                             location.names.agreements(best.names) < 3 &&
                             chance_namings(layout, lights, best.names.count(), best.rms_px) > kTolerableChance;
      location.names = best.names;
      location.names_in_doubt = namings.found.size() > 1 || by_chance;
    }
  }

  const Sightings sightings = sightings_of(layout, lights, location.names);
  location.pose = solve_pose(camera, as_span(sightings), aids, options);
  PoseStatus& status = location.pose.status;
  if (status == PoseStatus::ok && location.names_in_doubt) status = PoseStatus::ambiguous;
  if (status == PoseStatus::too_few && searched_in_vain) {
    status = layout.collinear() ? PoseStatus::collinear : PoseStatus::no_fit;
  }
  return location;
}

}  // namespace hil::estimation::beacons
