#include "cli/beacons/beacon_file.h"

#include <algorithm>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/files/table.h"

namespace hil::cli::beacons {
namespace {

BlinkCode code_in(const Table& table, std::size_t row) {
  const std::string text = table.text(row, "code");
  if (text.find_first_not_of("01*.") != std::string::npos || text.size() > BlinkCode::kMaxLength) {
    throw InputError(table.origin(row), "a blink code is at most 64 of 1 or * for bright, and 0 or . for dim");
  }
  BlinkCode code;
  for (const char bit : text) code.bits |= std::uint64_t{bit == '1' || bit == '*'} << code.length++;
  return code;
}

Beacon beacon_in(const Table& table, std::size_t row) {
  Beacon beacon{.position_m = {table.number(row, "x"), table.number(row, "y"), table.number(row, "z")},
                .code = code_in(table, row)};
  const auto filled = [&](std::string_view column) { return !table.text(row, column).empty(); };
  if (filled("nx") || filled("ny") || filled("nz")) {
    beacon.axis = {table.number(row, "nx"), table.number(row, "ny"), table.number(row, "nz")};
  }
  if (filled("beam")) {
    beacon.half_angle_rad = 0.5 * table.number(row, "beam");
    if (beacon.half_angle_rad > std::numbers::pi + 1e-9) {
      throw InputError(table.origin(row), "the beam is wider than a full turn; for degrees, call the column beam_deg");
    }
    beacon.half_angle_rad = std::min(beacon.half_angle_rad, std::numbers::pi);
  }
  return beacon;
}

}  // namespace

std::string beacon_id(const Table& table, std::size_t row) {
  std::string text = table.text(row, "id");
  const std::optional<double> number = parse_number(plain_numeral(text));
  const bool whole = number && std::abs(*number) < 1e15 && *number == std::floor(*number);
  return whole ? std::to_string(static_cast<std::int64_t>(*number)) : text;
}

BeaconFile read_beacon_file(const std::string& path) {
  std::vector<Column> columns{{"id"}, {"x"}, {"y"}, {"z"}};
  for (const char* name : {"nx", "ny", "nz", "beam", "code"}) columns.push_back({.name = name, .optional = true});
  const Table table = Table::read(path, columns);

  std::vector<Beacon> beacons;
  std::vector<std::string> ids;
  for (std::size_t row = 0; row < std::min(table.size(), kMaxBeacons + 1); ++row) {
    const std::string id = beacon_id(table, row);
    if (id.empty()) throw InputError(table.origin(row), "column 'id' is empty");
    if (const auto earlier = std::ranges::find(ids, id); earlier != ids.end()) {
      throw InputError(table.origin(row), fmt::format("repeated beacons: the id '{}' is also on line {}", id,
                                                      table.origin(earlier - ids.begin()).line));
    }
    ids.push_back(id);
    beacons.push_back(beacon_in(table, row));
  }
  try {
    return {path, Layout(beacons), ids};
  } catch (const LayoutError& error) {
    std::vector<std::string> at_fault;
    at_fault.reserve(error.beacons.size());
    for (const std::size_t index : error.beacons) at_fault.push_back(ids[index]);
    throw InputError(table.origin(error.beacons.back()), fmt::format("{} (id {})", error.what(), listed(at_fault)));
  }
}

}  // namespace hil::cli::beacons
