#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hil/files/table.h"
#include "hil/files/table_columns.h"

// Where the wanted columns lie in the text of a table. Only hil/files uses this.

namespace hil {

struct TableLayout {
  struct Place {
    std::size_t cell = 0;
    std::string unit;
  };

  char separator = ',';
  std::size_t width = 0;
  std::vector<std::optional<Place>> places;  ///< One for each wanted column.
  std::string_view rows;                     ///< The text from the first row on.
  int first_line = 1;
};

/// Throws an InputError unless exactly one reading fits.
TableLayout find_layout(const std::string& file, std::string_view text, const std::vector<Column>& columns,
                        Table::Header header);

void visit_rows(const std::string& file, const TableLayout& layout, const RowVisitor& visit);

}  // namespace hil
