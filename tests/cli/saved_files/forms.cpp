#include "tests/cli/saved_files/forms.h"

#include <algorithm>
#include <cctype>
#include <sstream>

namespace hil::test {
namespace {

using Words = std::vector<std::string>;

Words parts_of(const std::string& text, char separator) {
  Words parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::string saved_row(Words cells, const SavedForm& form, const std::string& extra = "") {
  if (form.reversed) std::ranges::reverse(cells);
  if (form.empty_column) cells.push_back(extra);
  const std::string quote = form.quoted ? "\"" : "";
  std::string row;
  for (std::string& cell : cells) {
    if (form.decimal_comma) std::ranges::replace(cell, '.', ',');
    row.append(quote).append(cell).append(quote).push_back(form.separator);
  }
  row.back() = '\n';
  return row;
}

std::string saved_header(std::string line, const SavedForm& form) {
  if (form.header == SavedForm::Header::capitals) {
    std::ranges::transform(line, line.begin(), [](unsigned char letter) { return std::toupper(letter); });
  }
  const Words names = parts_of(line, ',');
  std::string row = saved_row(names, form, "remarks");
  if (form.header != SavedForm::Header::comment_with_units) return row;
  Words units;
  for (const std::string& name : names) units.emplace_back(name == "t" ? "ns" : "-");
  return row.insert(0, "#") + saved_row(units, form);
}

std::string saved_table(const std::string& plain, const SavedForm& form) {
  const Words lines = parts_of(plain, '\n');
  std::string text = form.title_and_empty_rows ? "Essai \xE0 20 \xB0, bassin est\n\n" : "";
  text += saved_header(lines.front(), form);
  for (std::size_t row = 1; row < lines.size(); ++row) {
    Words cells = parts_of(lines[row], ',');
    if (form.nanoseconds && plain.starts_with("t,")) std::erase(cells.front(), '.');
    text += saved_row(cells, form);
    if (form.title_and_empty_rows && row == 1) text += saved_row(Words(cells.size()), form);
  }
  return text;
}

std::string with_accents_in_a_comment(const PlainFile& file) {
  if (file.name.ends_with(".stl")) return file.text;
  return file.text + (file.name.ends_with(".urdf") ? "\n<!-- \xE9t\xE9 -->\n" : "\n# \xE9t\xE9\n");
}

}  // namespace

std::vector<SavedForm> saved_forms() {
  using enum SavedForm::Encoding;
  using enum SavedForm::Header;
  return {{.name = "Excel, français",
           .encoding = windows_1252,
           .line_end = "\r\n",
           .separator = ';',
           .decimal_comma = true,
           .title_and_empty_rows = true},
          {.name = "Excel, Unicode text (é)",
           .encoding = utf16,
           .line_end = "\r\n",
           .separator = '\t',
           .header = capitals,
           .reversed = true,
           .empty_column = true},
          {.name = "quoted, with a mark",
           .encoding = utf8_with_mark,
           .decimal_comma = true,
           .quoted = true,
           .title_and_empty_rows = true,
           .nanoseconds = true},
          {.name = "as EuRoC, with units",
           .header = comment_with_units,
           .reversed = true,
           .empty_column = true,
           .nanoseconds = true},
          {.name = "spaces, old Mac", .line_end = "\r", .separator = ' '}};
}

std::string saved_as(const PlainFile& file, const SavedForm& form) {
  using enum SavedForm::Encoding;
  const std::string latin1 =
      file.name.ends_with(".csv") ? saved_table(file.text, form) : with_accents_in_a_comment(file);
  std::string bytes;
  if (form.encoding == utf16) bytes = "\xFF\xFE";
  if (form.encoding == utf8_with_mark) bytes = "\xEF\xBB\xBF";
  for (const char plain : latin1) {
    for (const unsigned char letter : plain == '\n' ? form.line_end : std::string(1, plain)) {
      if (letter >= 0x80 && (form.encoding == utf8 || form.encoding == utf8_with_mark)) {
        bytes += {static_cast<char>(0xC0U | (letter >> 6U)), static_cast<char>(letter & 0xBFU)};
      } else {
        bytes += static_cast<char>(letter);
      }
      if (form.encoding == utf16) bytes += '\0';
    }
  }
  return bytes;
}

}  // namespace hil::test
