#include "tasks/formation/steady_layout.h"

namespace hil::tasks {

estimation::beacons::Layout steady_layout(const BeaconTarget& target) {
  std::vector<estimation::beacons::Beacon> beacons;
  beacons.reserve(target.beacons_m.size());
  for (const Eigen::Vector3d& position_m : target.beacons_m) beacons.push_back({position_m});
  try {
    return estimation::beacons::Layout(std::move(beacons));
  } catch (const estimation::beacons::LayoutError& error) {
    throw InputError(target.beacons_origin, error.what());
  }
}

}  // namespace hil::tasks
