#include "calibration/wall/wall_recording.h"

namespace hil::calibration {

void RangeSample::add(const estimation::Scan& scan) {
  constexpr std::size_t kMostReadings = 160'000;
  if (!scan.well_formed()) return;
  for (std::size_t beam = 0; beam < scan.ranges_m.size(); ++beam) {
    if (!scan.returned(beam) || !random_.chance(share_)) continue;
    readings_.push_back({scan.time_of(beam), scan.angle_of(beam), scan.ranges_m[beam]});
  }
  if (readings_.size() < kMostReadings) return;
  share_ /= 2;
  std::erase_if(readings_, [this](const RangeReading&) { return random_.chance(0.5); });
}

}  // namespace hil::calibration
