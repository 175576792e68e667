#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hil/base/time.h"

// Numbers as text, whatever the locale.

namespace hil {

/// `text` with a point for a decimal comma, a hyphen for a typographic minus, and no leading plus.
std::string plain_numeral(std::string_view text);

/// Whether `text` is a number once it is made plain.
bool is_numeral(std::string_view text);

/// Nothing unless all of `numeral` is one finite number.
std::optional<double> parse_number(std::string_view numeral);

/// The number times ten to the power `shift`, rounded only once. Nothing if it is no number, or beyond 2^62 then.
std::optional<std::int64_t> parse_scaled(std::string_view numeral, int shift);

/// The `shift` that gives nanoseconds, for a stamp without a unit: it is in seconds, or in nanoseconds since 1970.
int stamp_shift(std::string_view numeral);

/// Seconds with nine decimals.
std::string seconds_text(Time time);

}  // namespace hil
