#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hil {

/// A column of a table, for a command that takes whichever there are.
struct FoundColumn {
  std::string name;      ///< By which a Table finds it, with its unit converted.
  std::string title;     ///< As the header writes it, or "column 2" where there is none.
  bool numeric = false;  ///< Whether any of its first cells is a number.
};

/// All the columns of `text`, in their order. Throws an InputError where it has no rows of numbers.
std::vector<FoundColumn> columns_in(const std::string& file, std::string_view text);

}  // namespace hil
