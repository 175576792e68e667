#include "tasks/mosaic/options.h"

namespace hil::tasks {

MosaicNavigationOptions MosaicNavigationOptions::read(const Section& config) {
  constexpr Range kNoise{1e-6, 100.0};
  return {.crossovers = config.flag("crossovers", true),
          .spacing = {.shift = config.number("key_frame_altitudes", 0.2, {0.05, 1.0})},
          .search = {.reach = config.number("crossover_altitudes", 0.4, {0.05, 2.0}), .max_candidates = 8},
          .max_pictures = static_cast<std::size_t>(config.integer("max_pictures", 4000, {16, 1e6})),
          .floor_slope = config.number("floor_slope", 0.1, {1e-6, 1.0}),
          .lens_sigma_share = config.number("lens_sigma_share", 0.002, kFraction),
          .min_confidence = config.number("min_confidence", 0.7, kFraction),
          .altitude_sigma_share = config.number("altitude_sigma_share", 0.01, {1e-4, 0.5}),
          .altimeter_above_camera_m = config.number("altimeter_above_camera_m", 0.0, {-10.0, 10.0}),
          .scale_sigma_share = config.number("scale_sigma_share", 0.005, {0.0, 0.5}),
          .start_sigma_m = config.number("start_sigma_m", 0.001, kNoise),
          .start_sigma_rad = config.angle("start_sigma_deg", 0.2, {1e-4, 30.0}),
          .manoeuvre_m_s2 = config.number("manoeuvre_m_s2", 0.02, kNoise),
          .manoeuvre_rad_s2 = config.number("manoeuvre_rad_s2", 0.05, kNoise),
          .disturbance_walk_m_s2 = config.number("disturbance_walk_m_s2", 0.02, kNoise),
          .disturbance_walk_rad_s2 = config.number("disturbance_walk_rad_s2", 0.05, kNoise),
          .lost_after = config.duration("lost_after_s", 4s, {0.1, 30.0}),
          .registration_delay = config.duration("registration_delay_s", 60ms, {0.0, 10.0}),
          .crossover_delay = config.duration("crossover_delay_s", 500ms, {0.0, 600.0})};
}

}  // namespace hil::tasks
