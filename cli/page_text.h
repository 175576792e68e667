#pragma once

#include <string>
#include <vector>

#include "hil/base/columns.h"
#include "hil/report/page.h"

namespace hil::cli {

/// A report's table, for a terminal.
inline std::string as_plain_text(const PageTable& table) {
  std::vector<std::vector<std::string>> rows{table.header};
  for (const std::vector<Cell>& cells : table.rows) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const Cell& cell : cells) row.push_back(cell.text);
  }
  return in_columns(rows);
}

}  // namespace hil::cli
