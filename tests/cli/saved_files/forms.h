#pragma once

#include <string>
#include <vector>

// The forms in which people save a file.

namespace hil::test {

/// A file as plainly as it can be written. One whose name ends in ".csv" is a table with commas and a header, and its
/// column "t" has nine decimals.
struct PlainFile {
  std::string name;
  std::string text;
};

struct SavedForm {
  enum class Encoding { utf8, utf8_with_mark, utf16, windows_1252 };
  enum class Header { plain, capitals, comment_with_units };

  std::string name;
  Encoding encoding = Encoding::utf8;
  std::string line_end = "\n";
  char separator = ',';
  Header header = Header::plain;
  bool decimal_comma = false;
  bool quoted = false;
  bool title_and_empty_rows = false;
  bool reversed = false;
  bool empty_column = false;
  bool nanoseconds = false;
};

std::vector<SavedForm> saved_forms();
std::string saved_as(const PlainFile& file, const SavedForm& form);

}  // namespace hil::test
