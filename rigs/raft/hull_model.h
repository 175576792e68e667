#pragma once

#include "hil/config/section.h"
#include "hil/loop/vehicle_dynamics.h"

namespace hil::rigs {

/// The `hull` section of a rig file.
inline HullModel read_hull_model(const Section& hull) {
  const auto triple = [&](std::string_view pair_key, std::string_view yaw_key, Range range) {
    const std::vector<double> pair = hull.numbers(pair_key, 2, range);
    return Eigen::Vector3d(pair[0], pair[1], hull.number(yaw_key, range));
  };
  return {triple("mass_kg", "inertia_kg_m2", kPositive), triple("drag_n_s_m", "yaw_drag_n_m_s", kNotNegative),
          triple("drag_n_s2_m2", "yaw_drag_n_m_s2", kNotNegative)};
}

}  // namespace hil::rigs
