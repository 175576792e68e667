#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hil/files/table_layout.h"

// The names and units in a table's header. Only hil/files uses this.

namespace hil {

struct Heading {
  std::string whole;  ///< In lower case and without what stands between words, as `name` is.
  std::string name;
  std::string unit;
  std::string_view written;
};

/// Splits each of "x [mm]", "x (mm)", "x_mm", "x/mm" and "x in mm" into name and unit.
std::vector<Heading> headings_of(std::string_view line, char separator);

/// The headings that go by the first of the column's names that any goes by.
std::vector<TableLayout::Place> places_of(const Column& column, const std::vector<Heading>& headings);

bool is_bracketed(std::string_view cell);

/// "mm" of "[mm]", and nothing of "-".
std::string unit_in(std::string_view cell);

}  // namespace hil
