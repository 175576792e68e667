#include "cli/beacons/wrong_ids.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "estimation/beacons/naming.h"

namespace hil::cli::beacons {

std::vector<Sighting> named_sightings(const Layout& layout, std::span<const Light> lights) {
  std::vector<Sighting> sightings;
  for (const Light& light : lights) {
    if (light.name >= 0) sightings.push_back({layout[light.name].position_m, light.pixel});
  }
  return sightings;
}

void choose_among_repeats(Recording& recording) {
  const auto cost_of = [&](const Frame& frame) {
    const PoseSolution solution = solve_pose(recording.camera, named_sightings(recording.beacons.layout, frame.lights));
    return solution.found() ? solution.best.cost : std::numeric_limits<double>::infinity();
  };
  for (Frame& frame : recording.frames) {
    for (Light& repeat : frame.repeats) {
      Light& kept = *std::ranges::find(frame.lights, repeat.name, &Light::name);
      const double cost = cost_of(frame);
      std::swap(kept, repeat);
      if (cost_of(frame) >= cost) std::swap(kept, repeat);
    }
  }
}

std::optional<Frame> without_wrong_ids(const Recording& recording, const Frame& frame, const Aids& aids,
                                       double sigma_px) {
  constexpr double kReachSigmas = 5.0;
  const Layout& layout = recording.beacons.layout;
  const Namings namings = name_lights(recording.camera, layout, frame.lights, aids,
                                      {.sigma_px = sigma_px, .model_error = 0.0, .max_trials = 200});
  if (namings.found.empty()) return std::nullopt;
  Frame rest = frame;
  for (Light& light : rest.lights) {
    const auto pixel = recording.camera.project(namings.found.front().camera_T_target * layout[light.name].position_m);
    if (!pixel || (*pixel - light.pixel).norm() > kReachSigmas * sigma_px) light.name = Light::kForeign;
  }
  return rest;
}

void tell_of_unused_ids(Recording& recording, std::span<const FramePose> poses, double tolerated_share) {
  std::vector<std::size_t> unused(recording.beacons.ids.size());
  std::size_t all = 0;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Frame& frame = recording.frames[i];
    if (!frame.named_by_user || !poses[i].camera_T_target) continue;
    for (std::size_t k = 0; k < std::min(frame.lights.size(), kMaxLights); ++k) {
      if (frame.lights[k].name < 0) continue;
      ++all;
      unused[frame.lights[k].name] += poses[i].names[k] < 0 ? 1 : 0;
    }
  }
  const std::size_t count = std::reduce(unused.begin(), unused.end());
  if (static_cast<double>(count) <= tolerated_share * static_cast<double>(all)) return;
  recording.warnings.push_back(
      fmt::format("{} of {} pixels do not fit their ids and are left out, most often id '{}'; see lights.csv", count,
                  all, recording.beacons.ids[std::ranges::max_element(unused) - unused.begin()]));
}

}  // namespace hil::cli::beacons
