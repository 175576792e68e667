#include "hil/files/table_layout.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/files/table_headings.h"
#include "hil/files/table_text.h"
#include "hil/files/units.h"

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

using LineAt = std::vector<Line>::const_iterator;

/// As in "sep=;", which tells Excel the separator.
bool is_separator_hint(std::string_view line) { return line.starts_with("sep=") && line.size() <= 5; }

/// The lines in which the header and the first row are sought.
std::vector<Line> first_lines(std::string_view text) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty() && lines.size() <= kMaxLinesAbove; ++number) {
    Line line{.number = number, .onwards = text};
    line.text = take_line(text);
    const std::size_t start = line.text.find_first_not_of(" \t,;\"");
    if (start == std::string_view::npos || is_separator_hint(line.text)) continue;
    line.comment = is_comment_line(line.text);
    if (line.comment) line.text.remove_prefix(std::min(line.text.find_first_not_of("#%/", start), line.text.size()));
    lines.push_back(line);
  }
  return lines;
}

bool holds_numbers(const Cells& cells) { return std::ranges::any_of(cells, is_numeral); }

bool is_known_unit(std::string_view cell) { return unit_scale(unit_in(cell)).has_value(); }
bool may_be_unit(std::string_view cell) { return is_bracketed(cell) || cell == "-" || is_known_unit(cell); }

char separator_of(std::string_view row) {
  const Cells by_semicolons = cells_of(row, ';');
  if (by_semicolons.size() > 1 || (holds_numbers(by_semicolons) && row.ends_with(';'))) return ';';
  // In "1,5 2,5" the commas are decimal marks.
  const auto holds_two_numbers = [](std::string_view cell) {
    return std::ranges::count_if(cells_of(cell, kBlanks), is_numeral) > 1;
  };
  const Cells cells = cells_of(row, ',');
  if (cells.size() == 1) return holds_numbers(cells) && row.ends_with(',') ? ',' : kBlanks;
  return std::ranges::any_of(cells, holds_two_numbers) ? kBlanks : ',';
}

bool stands_for_number(std::string_view cell) {
  constexpr std::array<std::string_view, 9> kWords{"nan", "NaN", "inf", "-inf", "Inf", "n/a", "N/A", "NA", "#N/A"};
  return std::ranges::find(kWords, cell) != kWords.end();
}

/// A row with a slip in it is still a row, so that it is refused and not taken for a title.
bool is_row(const Line& line) {
  if (line.comment) return false;
  const Cells cells = cells_of(line.text, separator_of(line.text));
  if (cells.size() == 1 && stands_for_number(cells.front())) return true;
  const auto numerals = static_cast<std::size_t>(std::ranges::count_if(cells, is_numeral));
  return numerals > 0 && (is_numeral(cells.front()) || 2 * numerals > cells.size());
}

/// None unless `row` has the layout's width.
Cells cells_if_as_wide(const Line& row, const TableLayout& layout) {
  Cells cells;
  std::string_view text = row.onwards;
  take_row(text, layout.separator, cells);
  if (filled_width(cells) > layout.width || cells.size() < layout.width) cells.clear();
  return cells;
}

/// Whether `row` has the layout's width, and a number in a wanted column.
bool fits(const Line& row, const TableLayout& layout) {
  const Cells cells = cells_if_as_wide(row, layout);
  return !cells.empty() &&
         std::ranges::any_of(layout.places, [&](const auto& place) { return place && is_numeral(cells[place->cell]); });
}

/// Whether the line is one such as "s, mm, mm": a unit for each column, and nothing else.
bool is_all_units(const Line& line, const TableLayout& layout) {
  const Cells cells = cells_of(line.text, layout.separator);
  return cells.size() == layout.width && std::ranges::any_of(cells, is_known_unit) &&
         std::ranges::all_of(cells, may_be_unit);
}

/// Right below a header less will do, so that a unit which is not known may stand among them.
bool holds_units(const Line& line, const TableLayout& layout) {
  if (line.comment) return is_all_units(line, layout);
  const Cells cells = cells_of(line.text, layout.separator);
  return !holds_numbers(cells) && std::ranges::any_of(cells, may_be_unit) &&
         (layout.separator != kBlanks || cells.size() == layout.width);
}

void take_units(const Line& line, TableLayout& layout) {
  const Cells cells = cells_of(line.text, layout.separator);
  for (auto& place : layout.places) {
    if (place && place->cell < cells.size() && place->unit.empty()) place->unit = unit_in(cells[place->cell]);
  }
}

void start_at(const Line& row, TableLayout& layout) {
  layout.rows = row.onwards;
  layout.first_line = row.number;
}

/// Nothing unless the line has a heading for each column. A comment's words must also all differ.
std::vector<Heading> as_header(const Line& line, const TableLayout& layout) {
  for (const char separator : {layout.separator, line.comment ? layout.separator : '\t'}) {
    std::vector<Heading> headings = headings_of(line.text, separator);
    std::set<std::string_view> names;
    for (const Heading& heading : headings) names.insert(heading.whole);
    if (headings.size() == layout.width && (!line.comment || names.size() == layout.width)) return headings;
  }
  return {};
}

/// Of "# the columns are y x t", keeps the names, if they stand together and are as many as the row's cells.
bool drop_other_words(TableLayout& layout, std::size_t width) {
  std::set<std::size_t> cells;
  for (const auto& place : layout.places) {
    if (place) cells.insert(place->cell);
  }
  if (cells.size() != width || *cells.rbegin() - *cells.begin() + 1 != width) return false;
  for (auto& place : layout.places) {
    if (place) place->cell -= *cells.begin();
  }
  layout.width = width;
  return true;
}

/// What the comma is in rows such as "0,5".
enum class LoneComma { separator, decimal_mark, either };

LoneComma lone_comma_in(LineAt row, LineAt end) {
  bool proven = false;
  std::set<double> before_comma;
  for (; row != end; ++row) {
    if (row->comment) continue;
    const std::string_view text = without_blanks(row->text);
    const std::size_t comma = text.find(',');
    if (comma == std::string_view::npos && is_numeral(text)) continue;
    if (comma == std::string_view::npos || !is_numeral(text)) return LoneComma::separator;
    const std::string_view after = text.substr(comma + 1);
    // Nobody writes a whole number as "05" or "-0".
    proven = proven || (after.size() > 1 && after.starts_with('0')) || text.starts_with("-0,");
    before_comma.insert(parse_number(plain_numeral(text.substr(0, comma))).value_or(0.0));
  }
  if (proven) return LoneComma::decimal_mark;
  return before_comma.size() > 2 || before_comma.empty() ? LoneComma::separator : LoneComma::either;
}

class LayoutFinder {
 public:
  LayoutFinder(const std::string& file, std::string_view text, const std::vector<Column>& columns)
      : file_(file), lines_(first_lines(text)), columns_(columns) {}

  /// A title may name the columns too, so a header that the rows fit goes before one that they do not.
  [[nodiscard]] TableLayout find(Table::Header header) const {
    std::optional<TableLayout> unfit;
    for (auto line = lines_.begin(); line != lines_.end() && (!unfit || !is_row(*line)); ++line) {
      std::optional<TableLayout> layout = line->comment ? std::nullopt : named_by(*line);
      if (!layout) continue;
      if (const auto row = start_below(line, *layout); row != lines_.end() && fits(*row, *layout)) return *layout;
      if (auto other = set_apart_otherwise(line)) return std::move(*other);
      if (!unfit) unfit = layout;
    }
    if (auto layout = by_comment()) return std::move(*layout);
    return unfit ? *unfit : by_rows(header);
  }

  /// The layout has no places.
  [[nodiscard]] std::pair<TableLayout, std::vector<FoundColumn>> all_columns() const {
    auto row = std::ranges::find_if(lines_, is_row);
    if (row == lines_.end()) return {};
    if (follows_row_with_slip(row)) --row;
    TableLayout layout{.separator = is_one_column(row) ? kBlanks : separator_of(row->text)};
    if (layout.separator == kBlanks && has_tabbed_header(row)) layout.separator = '\t';
    start_at(*row, layout);
    const std::vector<bool> numeric = numeric_columns(row, layout.separator);
    layout.width = cells_of(row->text, layout.separator).size();
    const std::vector<Heading> headings = headings_above(row, layout);

    std::vector<FoundColumn> columns;
    for (std::size_t i = 0; i < layout.width; ++i) {
      const std::string numbered = fmt::format("column {}", i + 1);
      FoundColumn& column = columns.emplace_back(FoundColumn{numbered, numbered, i < numeric.size() && numeric[i]});
      if (headings.empty()) continue;
      // In "values[0]" and "values[1]" the brackets hold no unit.
      const Heading& heading = headings[i];
      column.name = std::ranges::count(headings, heading.name, &Heading::name) > 1 ? heading.whole : heading.name;
      column.unit = heading.unit;
      if (!heading.written.empty()) column.title = heading.written;
    }
    return {layout, columns};
  }

 private:
  /// Takes the units below `header`, and gives the first row.
  LineAt start_below(LineAt header, TableLayout& layout) const {
    bool has_units = false;
    auto row = header + 1;
    for (; row != lines_.end(); ++row) {
      if (!has_units && holds_units(*row, layout)) {
        take_units(*row, layout);
        has_units = !row->comment;
      } else if (!row->comment) {
        break;
      }
    }
    if (row != lines_.end()) start_at(*row, layout);
    return row;
  }

  /// Tabs may only line a header up with its columns, and a script may part its names in another way than its numbers.
  [[nodiscard]] std::optional<TableLayout> set_apart_otherwise(LineAt header) const {
    std::optional<TableLayout> layout = named_by(*header, " ;,");
    if (!layout) return std::nullopt;
    const auto row = start_below(header, *layout);
    if (row == lines_.end() || !is_row(*row)) return std::nullopt;
    // Between semicolons, a first row with a gap may hold commas that part nothing.
    if (layout->separator == ';' && !cells_if_as_wide(*row, *layout).empty()) return std::nullopt;
    layout->separator = separator_of(row->text);
    return fits(*row, *layout) ? layout : std::nullopt;
  }

  /// The last comment above the rows that names the columns, and that the rows fit.
  [[nodiscard]] std::optional<TableLayout> by_comment() const {
    const auto rows = std::ranges::find_if(lines_, [this](const Line& line) {
      return is_row(line) && cells_of(line.text, separator_of(line.text)).size() >= required();
    });
    for (auto line = rows; line != lines_.begin();) {
      if (!(--line)->comment) continue;
      for (const std::string_view text : {line->text, line->text.substr(line->text.find(':') + 1)}) {
        std::optional<TableLayout> layout = named_by({.text = text, .number = line->number});
        if (layout && fit_to_row(start_below(line, *layout), *layout)) return layout;
      }
    }
    return std::nullopt;
  }

  /// A comment's words may be set apart in another way than the rows' cells.
  bool fit_to_row(LineAt row, TableLayout& layout) const {
    if (row == lines_.end()) return false;
    const char of_row = separator_of(row->text);
    for (const char separator : {of_row, layout.separator}) {
      layout.separator = separator;
      if (fits(*row, layout)) return true;
    }
    layout.separator = of_row;
    return drop_other_words(layout, cells_of(row->text, of_row).size()) && fits(*row, layout);
  }

  [[nodiscard]] TableLayout by_rows(Table::Header header) const {
    const auto row = std::ranges::find_if(lines_, is_row);
    if (row == lines_.end()) throw InputError({file_}, "has no rows of numbers; the columns needed are " + needed());
    const char separator = required() == 1 && is_one_column(row) ? kBlanks : separator_of(row->text);
    const Cells cells = cells_of(row->text, separator);
    TableLayout layout{.separator = separator, .width = cells.size()};
    for (auto above = std::make_reverse_iterator(row); above != lines_.rend() && layout.places.empty(); ++above) {
      const auto named = named_by(*above);
      if (named && named->width == cells.size()) {
        layout.places = named->places;
      } else if (above.base() != row || !is_all_units(*above, layout)) {
        refuse_if_header(*above, layout);
      }
    }
    if (layout.places.empty()) layout.places = by_position(*row, cells, header);
    if (row != lines_.begin() && is_all_units(*(row - 1), layout)) take_units(*(row - 1), layout);
    start_at(*row, layout);
    return layout;
  }

  /// Between a header and `row`, "n/a,0.5" must not pass for the header, whose names and units would be lost.
  [[nodiscard]] bool follows_row_with_slip(LineAt row) const {
    if (row - lines_.begin() < 2 || (row - 1)->comment) return false;
    const char separator = separator_of(row->text);
    const Cells above = cells_of((row - 1)->text, separator);
    const Cells header = cells_of((row - 2)->text, separator);
    return above.size() == cells_of(row->text, separator).size() && header.size() == above.size() &&
           holds_numbers(above) && !holds_numbers(header) && separator != kBlanks;
  }

  /// Whether rows such as "0,5" are one column with decimal commas, and not two of whole numbers.
  [[nodiscard]] bool is_one_column(LineAt row) const {
    const LoneComma comma = lone_comma_in(row, lines_.end());
    if (comma != LoneComma::either) return comma == LoneComma::decimal_mark;
    if (row != lines_.begin()) return cells_of((row - 1)->text, ',').size() == 1;
    throw InputError({file_, row->number},
                     excerpt(row->text) + " may be one number with a decimal comma, or two; write a header above it");
  }

  /// If so, a cell may be empty or hold spaces. Otherwise tabs may only line the numbers up.
  [[nodiscard]] bool has_tabbed_header(LineAt row) const {
    Cells cells;
    std::string_view text = row->text;
    take_row(text, '\t', cells);
    return cells.size() > 1 && std::any_of(lines_.begin(), row, [&](const Line& above) {
             const Cells names = cells_of(above.text, '\t');
             return names.size() > 1 && names.size() >= filled_width(cells) && names.size() <= cells.size();
           });
  }

  /// By the first rows, and not by one alone: a gap there must not hide a whole column.
  [[nodiscard]] std::vector<bool> numeric_columns(LineAt row, char separator) const {
    constexpr int kRowsLookedAt = 100;
    std::vector<bool> numeric;
    std::vector<int> numbers;
    for (int rows = 1; row != lines_.end() && rows <= kRowsLookedAt; ++row) {
      if (row->comment) continue;
      const Cells cells = cells_of(row->text, separator);
      numbers.resize(std::max(numbers.size(), cells.size()));
      numeric.resize(numbers.size());
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (is_numeral(cells[i]) && 2 * ++numbers[i] >= rows) numeric[i] = true;
      }
      ++rows;
    }
    return numeric;
  }

  /// Widens the layout where the header names columns that are empty at the end of the row.
  [[nodiscard]] std::vector<Heading> headings_above(LineAt row, TableLayout& layout) const {
    Cells with_empty;
    std::string_view text = row->text;
    take_row(text, layout.separator, with_empty);
    for (auto above = std::make_reverse_iterator(row); above != lines_.rend(); ++above) {
      TableLayout named = layout;
      named.width = std::clamp(headings_of(above->text, layout.separator).size(), layout.width, with_empty.size());
      const bool below_header = above + 1 != lines_.rend() && !as_header(*(above + 1), named).empty();
      if (below_header ? holds_units(*above, named) : is_all_units(*above, named)) continue;
      if (std::vector<Heading> headings = as_header(*above, named); !headings.empty()) {
        layout.width = named.width;
        return headings;
      }
    }
    return {};
  }

  [[nodiscard]] std::optional<TableLayout> named_by(const Line& line, std::string_view separators = kSeparators) const {
    for (const char separator : separators) {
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
    if (cells.size() != required() && cells.size() != columns_.size()) {
      throw InputError(origin,
                       fmt::format("this row has {} columns, and without a header that names them it needs {}: {}",
                                   cells.size(), required(), needed()));
    }
    Places places;
    std::size_t cell = 0;
    for (const Column& column : columns_) {
      places.push_back(column.optional && cells.size() == required() ? std::nullopt : std::optional(Place{cell++}));
    }
    return places;
  }

  [[nodiscard]] std::size_t required() const {
    return static_cast<std::size_t>(std::ranges::count(columns_, false, &Column::optional));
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
  return LayoutFinder(file, text, columns).find(header);
}

std::vector<FoundColumn> columns_in(const std::string& file, std::string_view text) {
  std::vector<FoundColumn> columns = LayoutFinder(file, text, {}).all_columns().second;
  if (columns.empty()) throw InputError({file}, "has no rows of numbers");
  return columns;
}

void visit_rows(const std::string& file, std::string_view text, const RowVisitor& visit) {
  const TableLayout layout = LayoutFinder(file, text, {}).all_columns().first;
  visit_rows(file, layout, visit);
}

void visit_rows(const std::string& file, const TableLayout& layout, const RowVisitor& visit) {
  Cells cells;
  Origin origin{file, layout.first_line};
  for (std::string_view rest = layout.rows; !rest.empty();) {
    const std::string_view before = rest;
    if (!is_comment_line(take_line(rest))) {
      rest = before;
      take_row(rest, layout.separator, cells);
      if (filled_width(cells) > 0) visit(origin, cells);
    }
    origin.line += static_cast<int>(std::ranges::count(before.substr(0, before.size() - rest.size()), '\n'));
  }
}

}  // namespace hil
