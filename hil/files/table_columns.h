#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "hil/base/error.h"

namespace hil {

/// A column of a table, for a command that takes whichever there are.
struct FoundColumn {
  std::string name;      ///< By which a Table finds it, with its unit converted.
  std::string title;     ///< As the header writes it, or "column 2" where there is none.
  bool numeric = false;  ///< Whether its first cell is a number, or half of its first few are.
  std::string unit;      ///< As the header gives it, if it does.
};

/// All the columns of `text`, in their order. Throws an InputError where it has no rows of numbers.
std::vector<FoundColumn> columns_in(const std::string& file, std::string_view text);

using RowVisitor = std::function<void(const Origin& origin, const std::vector<std::string_view>& cells)>;

/// For a table that is too wide to hold: the cells of each row below the title and header, as they are written.
void visit_rows(const std::string& file, std::string_view text, const RowVisitor& visit);

}  // namespace hil
