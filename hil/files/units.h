#pragma once

#include <optional>
#include <string_view>

// The units that a table's header may give (docs/tables.md).

namespace hil {

/// What a value in `unit` is multiplied by to give SI units and radians. Nothing for a unit that is not known.
std::optional<double> unit_scale(std::string_view unit);

/// 9 for seconds, down to 0 for nanoseconds. Nothing for any other unit.
std::optional<int> nanosecond_digits(std::string_view unit);

}  // namespace hil
