#include "hil/files/table_layout.h"

#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/files/table_columns.h"
#include "hil/files/table_text.h"

namespace hil {
namespace {

using Place = TableLayout::Place;
using Places = std::vector<std::optional<Place>>;

constexpr std::size_t kMaxLinesAbove = 1000;
constexpr std::string_view kSeparators = "\t;, ";

struct Line {
  std::string_view text;  ///< Without a comment's mark.
  bool comment = false;
  int number = 0;
  std::string_view onwards;  ///< The file from this line on.
};

/// The lines in which the header and the first row are sought.
std::vector<Line> first_lines(std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty() && lines.size() <= kMaxLinesAbove; ++number) {
    Line line{.number = number, .onwards = text};
    line.text = take_line(text);
    const std::size_t start = line.text.find_first_not_of(" \t,;\"");
    if (start == std::string_view::npos) continue;
    line.comment = is_comment(line.text);
    if (line.comment) line.text.remove_prefix(std::min(line.text.find_first_not_of('#', start), line.text.size()));
    lines.push_back(line);
  }
  return lines;
}

Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  take_row(line, separator, cells);
  cells.resize(filled_width(cells));
  return cells;
}

bool is_numeral(std::string_view cell) { return parse_number(plain_numeral(cell)).has_value(); }
bool is_bracketed(std::string_view cell) { return cell.starts_with('[') || cell.starts_with('('); }

/// Lower case, without what stands between words.
std::string folded(std::string_view name) {
  std::string result;
  for (const char c : name) {
    if (c == ' ' || c == '_' || c == '-' || c == '#' || c == '%') continue;
    result += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return result;
}

struct Heading {
  std::string whole;  ///< Folded, as `name` is.
  std::string name;
  std::string unit;
  std::string_view written;
};

std::string unit_in(std::string_view text) {
  if (is_bracketed(text)) text = text.substr(1, text.find_last_of("])") - 1);
  text = without_blanks(text);
  return std::string(text == "-" ? "" : text);
}

/// Splits "x [mm]", "x (mm)" and "x_mm".
Heading heading_of(std::string_view cell) {
  if (const std::size_t bracket = cell.find_first_of("[("); bracket != std::string_view::npos) {
    return {folded(cell), folded(cell.substr(0, bracket)), unit_in(cell.substr(bracket))};
  }
  const std::size_t gap = cell.find_last_of("_ ");
  if (gap != std::string_view::npos && unit_scale(cell.substr(gap + 1))) {
    return {folded(cell), folded(cell.substr(0, gap)), std::string(cell.substr(gap + 1))};
  }
  return {folded(cell), folded(cell), ""};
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

/// The headings that go by the first of the column's names that any goes by.
std::vector<Place> places_of(const Column& column, const std::vector<Heading>& headings) {
  std::vector<std::string> names{column.name};
  names.insert(names.end(), column.aliases.begin(), column.aliases.end());
  if (column.name == "t") names.insert(names.end(), {"time", "timestamp", "stamp"});
  std::vector<Place> places;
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

class LayoutFinder {
 public:
  LayoutFinder(const std::string& file, std::string_view text, const std::vector<Column>& columns)
      : file_(file), lines_(first_lines(text)), columns_(columns) {}

  /// The first line that is no comment and names every column that is needed.
  [[nodiscard]] std::optional<TableLayout> by_header() const {
    for (auto line = lines_.begin(); line != lines_.end(); ++line) {
      if (line->comment) continue;
      if (auto layout = named_by(*line)) {
        auto row = std::find_if(line + 1, lines_.end(), [](const Line& below) { return !below.comment; });
        if (row != lines_.end() && take_units(*row, *layout)) ++row;
        if (row != lines_.end()) start_at(*row, *layout);
        return layout;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] TableLayout by_rows(Table::Header header) const {
    const auto row = std::ranges::find_if(lines_, [](const Line& line) { return !line.comment && is_row(line); });
    if (row == lines_.end()) throw InputError({file_}, "has no rows of numbers; the columns needed are " + needed());
    const char separator = separator_of(row->text);
    const Cells cells = cells_of(row->text, separator);
    TableLayout layout{.separator = separator, .width = cells.size()};
    for (auto above = std::make_reverse_iterator(row); above != lines_.rend() && layout.places.empty(); ++above) {
      const auto named = named_by(*above);
      if (named && named->width == cells.size()) {
        layout.places = named->places;
      } else {
        refuse_if_header(*above, layout);
      }
    }
    if (layout.places.empty()) layout.places = by_position(*row, cells, header);
    start_at(*row, layout);
    return layout;
  }

  [[nodiscard]] std::vector<FoundColumn> all_columns() const {
    const auto row = std::ranges::find_if(lines_, [](const Line& line) { return !line.comment && is_row(line); });
    if (row == lines_.end()) throw InputError({file_}, "has no rows of numbers");
    TableLayout layout{.separator = separator_of(row->text)};
    Cells cells;
    std::string_view first = row->text;
    take_row(first, layout.separator, cells);
    layout.width = filled_width(cells);
    std::vector<Heading> headings;
    for (auto above = std::make_reverse_iterator(row); above != lines_.rend() && headings.empty(); ++above) {
      if (!take_units(*above, layout)) headings = as_header(*above, layout, cells.size());
    }
    std::vector<FoundColumn> columns;
    for (std::size_t i = 0; i < std::max(layout.width, headings.size()); ++i) {
      const auto holds_number = [&](const Line& line) {
        const Cells own = cells_of(line.text, layout.separator);
        return !line.comment && i < own.size() && is_numeral(own[i]);
      };
      const std::string numbered = fmt::format("column {}", i + 1);
      FoundColumn& column = columns.emplace_back(FoundColumn{
          numbered, numbered, std::any_of(row, row + std::min<std::ptrdiff_t>(20, lines_.end() - row), holds_number)});
      if (headings.empty()) continue;
      // In "values[0]" and "values[1]" the brackets hold no unit.
      const Heading& heading = headings[i];
      column.name = std::ranges::count(headings, heading.name, &Heading::name) > 1 ? heading.whole : heading.name;
      if (!heading.written.empty()) column.title = heading.written;
    }
    return columns;
  }

 private:
  /// Nothing unless the line has a heading for each column, of which the last up to `most` may be empty. A comment's
  /// words must also all differ.
  static std::vector<Heading> as_header(const Line& line, const TableLayout& layout, std::size_t most) {
    for (const char separator : {layout.separator, line.comment ? layout.separator : '\t'}) {
      std::vector<Heading> headings = headings_of(line.text, separator);
      std::set<std::string_view> names;
      for (const Heading& heading : headings) names.insert(heading.whole);
      const bool fits = headings.size() >= layout.width && headings.size() <= most;
      if (fits && (!line.comment || names.size() == headings.size())) return headings;
    }
    return {};
  }

  static void start_at(const Line& row, TableLayout& layout) {
    layout.rows = row.onwards;
    layout.first_line = row.number;
  }

  static char separator_of(std::string_view row) {
    if (cells_of(row, ';').size() > 1) return ';';
    // In "1,5 2,5" the commas are decimal marks.
    const auto holds_two_numbers = [](std::string_view cell) {
      return std::ranges::count_if(cells_of(cell, kBlanks), is_numeral) > 1;
    };
    const Cells cells = cells_of(row, ',');
    return cells.size() == 1 || std::ranges::any_of(cells, holds_two_numbers) ? kBlanks : ',';
  }

  /// A row with a slip in it is still a row, so that it is refused and not taken for a title.
  static bool is_row(const Line& line) {
    const Cells cells = cells_of(line.text, separator_of(line.text));
    const auto numerals = static_cast<std::size_t>(std::ranges::count_if(cells, is_numeral));
    return numerals > 0 && (is_numeral(cells.front()) || 2 * numerals > cells.size());
  }

  /// Takes a row such as "s, mm, mm" below the header.
  static bool take_units(const Line& line, TableLayout& layout) {
    const Cells cells = cells_of(line.text, layout.separator);
    const auto is_unit = [](std::string_view cell) { return is_bracketed(cell) || cell == "-" || unit_scale(cell); };
    if (std::ranges::any_of(cells, is_numeral) || std::ranges::none_of(cells, is_unit)) return false;
    if (layout.separator == kBlanks && cells.size() != layout.width) return false;
    for (auto& place : layout.places) {
      if (place && place->cell < cells.size() && place->unit.empty()) place->unit = unit_in(cells[place->cell]);
    }
    return true;
  }

  [[nodiscard]] std::optional<TableLayout> named_by(const Line& line) const {
    for (const char separator : kSeparators) {
      const std::vector<Heading> headings = headings_of(line.text, separator);
      const auto found = [&](const Column& column) { return !places_of(column, headings).empty(); };
      const auto satisfied = [&](const Column& column) { return column.optional || found(column); };
      if (std::ranges::none_of(columns_, found) || !std::ranges::all_of(columns_, satisfied)) continue;
      TableLayout layout{.separator = separator, .width = headings.size()};
      for (const Column& column : columns_) {
        const std::vector<Place> places = places_of(column, headings);
        if (places.size() > 1) {
          throw InputError({file_, line.number}, fmt::format("columns {} and {} are both '{}'; rename one of them",
                                                             places[0].cell + 1, places[1].cell + 1, column.name));
        }
        layout.places.push_back(places.empty() ? std::nullopt : std::optional(places.front()));
      }
      return layout;
    }
    return std::nullopt;
  }

  /// Counting columns is safe below a title or a comment, but not below a header that says otherwise.
  void refuse_if_header(const Line& line, const TableLayout& layout) const {
    const std::vector<Heading> headings = headings_of(line.text, layout.separator);
    if (headings.size() != layout.width) return;
    const Column* missing = nullptr;
    bool contradicts = !line.comment;
    for (std::size_t index = 0; index < columns_.size(); ++index) {
      const std::vector<Place> places = places_of(columns_[index], headings);
      if (places.empty() && !columns_[index].optional && missing == nullptr) missing = &columns_[index];
      if (!places.empty() && (places.front().cell != index || unit_scale(places.front().unit).value_or(1.0) != 1.0)) {
        contradicts = true;
      }
    }
    if (!contradicts || missing == nullptr) return;
    throw InputError({file_, line.number}, fmt::format("the header {} has no column '{}'; the columns needed are {}",
                                                       excerpt(line.text), missing->name, needed()));
  }

  [[nodiscard]] Places by_position(const Line& row, const Cells& cells, Table::Header header) const {
    const Origin origin{file_, row.number};
    if (header == Table::Header::required) throw InputError(origin, "a header must name the columns " + needed());
    const auto required = static_cast<std::size_t>(std::ranges::count(columns_, false, &Column::optional));
    if (cells.size() != required && cells.size() != columns_.size()) {
      throw InputError(origin,
                       fmt::format("this row has {} columns, and without a header that names them it needs {}: {}",
                                   cells.size(), required, needed()));
    }
    Places places;
    std::size_t cell = 0;
    for (const Column& column : columns_) {
      places.push_back(column.optional && cells.size() == required ? std::nullopt : std::optional(Place{cell++}));
    }
    return places;
  }

  [[nodiscard]] std::string needed() const {
    std::vector<std::string> names;
    for (const Column& column : columns_) {
      if (!column.optional) names.push_back(column.name);
    }
    return listed(names);
  }

  const std::string& file_;
  std::vector<Line> lines_;
  const std::vector<Column>& columns_;
};

}  // namespace

TableLayout find_layout(const std::string& file, std::string_view text, const std::vector<Column>& columns,
                        Table::Header header) {
  if (text.find_first_not_of(" \t\n") == std::string_view::npos) throw InputError({file}, "is empty");
  const LayoutFinder finder(file, text, columns);
  if (auto layout = finder.by_header()) return std::move(*layout);
  return finder.by_rows(header);
}

std::vector<FoundColumn> columns_in(const std::string& file, std::string_view text) {
  return LayoutFinder(file, text, {}).all_columns();
}

std::optional<double> unit_scale(std::string_view unit) {
  constexpr double kDegree = std::numbers::pi / 180.0;
  static const std::map<std::string, double> scales{
      {"s", 1.0},     {"sec", 1.0},       {"seconds", 1.0}, {"ms", 1e-3},         {"us", 1e-6}, {"µs", 1e-6},
      {"ns", 1e-9},   {"min", 60.0},      {"m", 1.0},       {"km", 1e3},          {"cm", 1e-2}, {"mm", 1e-3},
      {"um", 1e-6},   {"µm", 1e-6},       {"in", 0.0254},   {"ft", 0.3048},       {"px", 1.0},  {"rad", 1.0},
      {"mrad", 1e-3}, {"deg", kDegree},   {"°", kDegree},   {"degrees", kDegree}, {"m/s", 1.0}, {"mm/s", 1e-3},
      {"rad/s", 1.0}, {"deg/s", kDegree}, {"°/s", kDegree},
  };
  const auto found = scales.find(folded(unit));
  return found == scales.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace hil
