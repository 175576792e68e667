#include "hil/files/units.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>

#include "hil/base/letter_case.h"

namespace hil {
namespace {

struct Unit {
  enum class Kind { stamp, extent, other };

  Kind kind;
  double scale;
  std::string_view spellings;  ///< Each between two spaces.
};

constexpr double kRadiansPerDegree = std::numbers::pi / 180.0;

constexpr std::array kUnits{
    Unit{Unit::Kind::stamp, 1.0, " s sec secs second seconds "},
    Unit{Unit::Kind::stamp, 1e-3, " ms msec millis millisecond milliseconds "},
    Unit{Unit::Kind::stamp, 1e-6, " us \u00B5s \u03BCs usec micros microsecond microseconds "},
    Unit{Unit::Kind::stamp, 1e-9, " ns nsec nanos nanosecond nanoseconds "},
    Unit{Unit::Kind::extent, 1.0, " m metre metres meter meters rad radian radians px pixel pixels "},
    Unit{Unit::Kind::extent, 1e3, " km kilometres kilometers "},
    Unit{Unit::Kind::extent, 1e-2, " cm centimetre centimetres centimeter centimeters "},
    Unit{Unit::Kind::extent, 1e-3, " mm millimetre millimetres millimeter millimeters mrad "},
    Unit{Unit::Kind::extent, 1e-6, " um \u00B5m \u03BCm micron microns micrometres micrometers "},
    Unit{Unit::Kind::extent, 0.0254, " in inch inches "},
    Unit{Unit::Kind::extent, 0.3048, " ft foot feet "},
    // After the degree sign: two look-alikes, and what becomes of it in the code pages of DOS and the old Mac.
    Unit{Unit::Kind::extent, kRadiansPerDegree, " deg degree degrees \u00B0 \u00BA \u02DA \u00F8 \u00A1 "},
    Unit{Unit::Kind::other, kRadiansPerDegree, " dps "},
    Unit{Unit::Kind::other, 60.0, " min "},
};

/// "deg_s" is "deg/s", as in the keys of a rig file.
std::string plain_unit(std::string_view unit) {
  std::string plain;
  for (const char c : unit) {
    if (c == ' ' || c == '*' || c == '^') continue;
    plain += c == '_' ? '/' : c;
  }
  return lower_case(std::move(plain));
}

const Unit* unit_named(const std::string& name) {
  const std::string word = ' ' + name + ' ';
  const auto* const unit =
      std::ranges::find_if(kUnits, [&](const Unit& known) { return known.spellings.find(word) != std::string::npos; });
  return unit == kUnits.end() ? nullptr : unit;
}

}  // namespace

std::optional<double> unit_scale(std::string_view unit) {
  const std::string plain = plain_unit(unit);
  if (const Unit* const known = unit_named(plain)) return known->scale;
  for (const std::string_view per_time : {"/s", "/sec", "/second", "s-1", "/s2", "/s²", "/sec2", "/s/s", "s-2"}) {
    if (!plain.ends_with(per_time)) continue;
    const Unit* const known = unit_named(plain.substr(0, plain.size() - per_time.size()));
    if (known != nullptr && known->kind == Unit::Kind::extent) return known->scale;
  }
  return std::nullopt;
}

std::optional<int> nanosecond_digits(std::string_view unit) {
  const Unit* const known = unit_named(plain_unit(unit));
  if (known == nullptr || known->kind != Unit::Kind::stamp) return std::nullopt;
  return 9 + static_cast<int>(std::lround(std::log10(known->scale)));
}

}  // namespace hil
