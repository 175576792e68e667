#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hil/files/table.h"
#include "hil/files/table_columns.h"

namespace hil::cli {

/// A table of any number of columns.
struct OpenTable {
  Table table;
  std::optional<FoundColumn> time;  ///< By its name, or else the first column if that only rises.
  std::vector<FoundColumn> values;  ///< The other columns of numbers.
};

OpenTable read_open_table(const std::string& file);

}  // namespace hil::cli
