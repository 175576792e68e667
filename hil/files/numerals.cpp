#include "hil/files/numerals.h"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

namespace hil {

std::string plain_numeral(std::string_view text) {
  std::string numeral(text);
  if (numeral.starts_with('+') && !numeral.starts_with("+-")) numeral.erase(0, 1);
  for (const std::string_view minus : {"\u2212", "\u2013"}) {
    if (numeral.starts_with(minus)) numeral.replace(0, minus.size(), 1, '-');
  }
  std::ranges::replace(numeral, ',', '.');
  return numeral;
}

bool is_numeral(std::string_view text) { return parse_number(plain_numeral(text)).has_value(); }

std::optional<double> parse_number(std::string_view numeral) {
  double value = 0.0;
  const auto [end, error] = std::from_chars(numeral.data(), numeral.data() + numeral.size(), value);
  if (error != std::errc() || end != numeral.data() + numeral.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<std::int64_t> parse_scaled(std::string_view numeral, int shift) {
  const std::optional<double> rough = parse_number(numeral);
  if (!rough || std::abs(*rough) * std::pow(10.0, shift) >= 0x1p62) return std::nullopt;
  if (*rough == 0.0) return 0;

  // A double has 16 digits and a stamp in nanoseconds 19, so the digits are taken one by one.
  if (*rough < 0.0) numeral.remove_prefix(1);
  const std::string_view mantissa = numeral.substr(0, numeral.find_first_of("eE"));
  const double exponent =
      mantissa == numeral ? 0.0 : parse_number(plain_numeral(numeral.substr(mantissa.size() + 1))).value_or(0.0);
  auto places =
      static_cast<std::int64_t>(std::min(mantissa.find('.'), mantissa.size())) + std::llround(exponent) + shift;
  std::int64_t value = 0;
  for (const char digit : mantissa) {
    if (digit == '.') continue;
    if (places <= 0) {
      if (places == 0 && digit >= '5') ++value;
      break;
    }
    value = value * 10 + (digit - '0');
    --places;
  }
  for (; places > 0; --places) value *= 10;
  return *rough < 0.0 ? -value : value;
}

// 1e17 ns is in 1973. Between that and the largest time in seconds, no unit is likelier than another.
int stamp_shift(std::string_view numeral) { return parse_number(numeral).value_or(0.0) >= 1e17 ? 0 : 9; }

std::string seconds_text(Time time) {
  const auto [seconds, nanoseconds] = std::lldiv(time.time_since_epoch().count(), 1'000'000'000);
  return fmt::format("{}{}.{:09}", time < Time() ? "-" : "", std::abs(seconds), std::abs(nanoseconds));
}

}  // namespace hil
