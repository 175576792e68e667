#include "hil/files/table_text.h"

#include <algorithm>
#include <optional>

namespace hil {
namespace {

/// Takes a cell in quotes off `text`. A quote that does not enclose a whole cell is ordinary text.
std::optional<std::string_view> take_quoted(std::string_view& text, char separator) {
  if (!text.starts_with('"')) return std::nullopt;
  std::size_t end = text.find('"', 1);
  while (end != std::string_view::npos && text.substr(end).starts_with("\"\"")) end = text.find('"', end + 2);
  if (end == std::string_view::npos) return std::nullopt;
  const std::size_t next = std::min(text.find_first_not_of(' ', end + 1), text.size());
  if (next < text.size() && text[next] != separator && text[next] != '\n' && separator != kBlanks) return std::nullopt;
  const std::string_view cell = text.substr(1, end - 1);
  text.remove_prefix(separator == kBlanks ? end + 1 : next);
  return cell;
}

std::string_view take_unquoted(std::string_view& text, char separator) {
  const auto ends_cell = [separator](char c) {
    return c == separator || c == '\n' || (separator == kBlanks && c == '\t');
  };
  std::string_view cell(text.begin(), std::ranges::find_if(text, ends_cell));
  const std::size_t comment = separator == kBlanks && is_comment(cell) ? 0 : cell.find(" # ");
  text.remove_prefix(comment == std::string_view::npos ? cell.size() : std::min(text.find('\n'), text.size()));
  return cell.substr(0, comment);
}

/// Python writes '1.5', and a spreadsheet is made to keep all the digits of a stamp by ="1403715574897143040".
std::string_view without_other_quotes(std::string_view cell) {
  if (cell.size() > 2 && cell.starts_with('\'') && cell.ends_with('\'')) return cell.substr(1, cell.size() - 2);
  if (cell.size() > 3 && cell.starts_with("=\"") && cell.ends_with('"')) return cell.substr(2, cell.size() - 3);
  return cell;
}

}  // namespace

std::string_view without_blanks(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    if (text.starts_with(' ') || text.starts_with('\t')) text.remove_prefix(1);
    if (text.ends_with(' ') || text.ends_with('\t')) text.remove_suffix(1);
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(kNoBreakSpace.size());
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
  }
  return text;
}

bool is_comment(std::string_view text) {
  text = without_blanks(text);
  if (!text.starts_with('#')) return false;
  const std::string_view word = text.substr(0, text.find_first_of(" \t,;"));
  if (word == "#N/A" || word == "#N/D" || word == "#NV") return false;
  const bool capitals = std::ranges::none_of(word, [](char c) { return c >= 'a' && c <= 'z'; });
  const bool is_error_value = word.size() > 3 && capitals && (word.ends_with('!') || word.ends_with('?'));
  return !is_error_value;
}

bool is_comment_line(std::string_view line) {
  line = without_blanks(line);
  return is_comment(line) || line == "%" || line.starts_with("% ") || line.starts_with("%%") || line.starts_with("// ");
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

void take_row(std::string_view& text, char separator, Cells& cells, std::size_t max_cells) {
  cells.clear();
  while (cells.size() <= max_cells) {
    while (text.starts_with(' ') || (separator != '\t' && text.starts_with('\t'))) text.remove_prefix(1);
    const std::optional<std::string_view> quoted = take_quoted(text, separator);
    const std::string_view cell =
        quoted ? without_blanks(*quoted) : without_other_quotes(without_blanks(take_unquoted(text, separator)));
    if (quoted || !cell.empty() || separator != kBlanks) cells.push_back(cell);
    if (text.empty() || text.front() == '\n') break;
    if (separator != kBlanks) text.remove_prefix(1);
  }
  take_line(text);
}

Cells cells_of(std::string_view line, char separator, std::size_t max_cells) {
  Cells cells;
  take_row(line, separator, cells, max_cells);
  cells.resize(filled_width(cells));
  return cells;
}

std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

std::string excerpt(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 40);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;  // Not within a UTF-8 character.
  std::string start(text.substr(0, size));
  std::ranges::replace_if(start, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return "'" + start + (size < text.size() ? "...'" : "'");
}

}  // namespace hil
