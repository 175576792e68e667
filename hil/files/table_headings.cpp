#include "hil/files/table_headings.h"

#include "hil/base/letter_case.h"
#include "hil/files/table_text.h"
#include "hil/files/units.h"

namespace hil {
namespace {

/// Lower case, without what stands between words.
std::string folded(std::string_view name) {
  std::string result;
  for (const char c : name) {
    if (c == ' ' || c == '_' || c == '-' || c == '#' || c == '%') continue;
    result += c;
  }
  return lower_case(std::move(result));
}

Heading heading_of(std::string_view cell) {
  if (const std::size_t bracket = cell.find_first_of("[("); bracket != std::string_view::npos) {
    return {folded(cell), folded(cell.substr(0, bracket)), unit_in(cell.substr(bracket))};
  }
  constexpr std::size_t kLongestUnit = 24;
  for (std::size_t gap = cell.find_first_of("_ /", cell.size() > kLongestUnit ? cell.size() - kLongestUnit : 0);
       gap != std::string_view::npos; gap = cell.find_first_of("_ /", gap + 1)) {
    std::string_view unit = without_blanks(cell.substr(gap + 1));
    if (unit.starts_with("in ") || unit.starts_with("in_")) unit.remove_prefix(3);
    if (unit_scale(unit)) return {folded(cell), folded(cell.substr(0, gap)), std::string(unit)};
  }
  return {folded(cell), folded(cell), ""};
}

}  // namespace

bool is_bracketed(std::string_view cell) { return cell.starts_with('[') || cell.starts_with('('); }

std::string unit_in(std::string_view cell) {
  if (is_bracketed(cell)) cell = cell.substr(1, cell.find_last_of("])") - 1);
  cell = without_blanks(cell);
  return std::string(cell == "-" ? "" : cell);
}

std::vector<Heading> headings_of(std::string_view line, char separator) {
  std::vector<Heading> headings;
  for (const std::string_view cell : cells_of(line, separator)) {
    if (separator == kBlanks && is_bracketed(cell) && !headings.empty()) {
      headings.back().unit = unit_in(cell);
    } else {
      headings.emplace_back(heading_of(cell)).written = cell;
    }
  }
  return headings;
}

std::vector<TableLayout::Place> places_of(const Column& column, const std::vector<Heading>& headings) {
  std::vector<std::string> names{column.name};
  names.insert(names.end(), column.aliases.begin(), column.aliases.end());
  if (column.name == "t") names.insert(names.end(), {"time", "timestamp", "stamp"});
  std::vector<TableLayout::Place> places;
  for (const std::string& name : names) {
    const std::string wanted = folded(name);
    for (std::size_t cell = 0; cell < headings.size(); ++cell) {
      const Heading& heading = headings[cell];
      if (heading.name == wanted) {
        places.push_back({cell, heading.unit});
      } else if (heading.whole == wanted) {
        places.push_back({cell, ""});  // Asked for with its unit, as "yaw_deg", it is wanted in that unit.
      }
    }
    if (!places.empty()) break;
  }
  return places;
}

}  // namespace hil
