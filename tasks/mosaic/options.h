#pragma once

#include "estimation/mosaic/filter.h"
#include "estimation/mosaic/key_frames.h"
#include "hil/config/section.h"

namespace hil::tasks {

/// The keys of the estimator `mosaic` (docs/survey.md).
struct MosaicNavigationOptions {
  static MosaicNavigationOptions read(const Section& config);

  bool crossovers = true;
  estimation::mosaic::KeyFrameSpacing spacing;
  estimation::mosaic::SearchOptions search;
  std::size_t max_pictures = 0;
  double floor_slope = 0.0;
  double lens_sigma_share = 0.0;

  double min_confidence = 0.0;
  double altitude_sigma_share = 0.0;
  double altimeter_above_camera_m = 0.0;
  double scale_sigma_share = 0.0;
  double start_sigma_m = 0.0;
  double start_sigma_rad = 0.0;

  double manoeuvre_m_s2 = 0.0;
  double manoeuvre_rad_s2 = 0.0;
  double disturbance_walk_m_s2 = 0.0;
  double disturbance_walk_rad_s2 = 0.0;
  Duration lost_after{};

  Duration registration_delay{};
  Duration crossover_delay{};
};

}  // namespace hil::tasks
