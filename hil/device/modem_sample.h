#pragma once

#include <array>
#include <optional>

#include "hil/base/time.h"

namespace hil {

/// What one exchange of an acoustic modem with another vehicle gave. At least one of the two parts is there.
struct ModemSample {
  Time time;                      ///< When the other vehicle answered, which is well before the sample arrives.
  std::optional<double> range_m;  ///< Between the two transducers.
  /// Of the other vehicle (x forward, y left, z up) in a world with x east, y north and z up: x, y, z, w.
  std::optional<std::array<double, 4>> attitude;
};

}  // namespace hil
