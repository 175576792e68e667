#pragma once

namespace hil::estimation {

/// The unit "g", and the gravity of every simulated lab.
constexpr double kStandardGravity = 9.80665;

}  // namespace hil::estimation
