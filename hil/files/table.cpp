#include "hil/files/table.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <stdexcept>

#include <fmt/core.h>

#include "hil/files/numerals.h"
#include "hil/files/table_layout.h"
#include "hil/files/table_text.h"
#include "hil/files/text_file.h"
#include "hil/files/units.h"

namespace hil {
namespace {

/// Whether the comma may as well group thousands, as in "1,234".
bool may_group_thousands(std::string_view numeral) {
  const std::size_t first = numeral.find_first_of("0123456789");
  const std::size_t comma = numeral.find(',');
  return first < comma && numeral[first] != '0' && comma - first <= 3 && numeral.size() - comma == 4 &&
         numeral.find_first_of("eE") == std::string_view::npos;
}

/// As a spreadsheet saves a stamp since 1970 that it shows as 1.40372E+18.
bool lost_its_digits(std::string_view written, Time stamp) {
  constexpr std::size_t kDigitsToTenSeconds = 10;
  return stamp.time_since_epoch() >= std::chrono::seconds(1'000'000'000) &&
         written.find_first_of("eE") <= kDigitsToTenSeconds;
}

/// Nobody splits nanoseconds, so such a stamp was converted and its header was not.
bool is_in_seconds_since_1970(const std::string& numeral) {
  const double value = parse_number(numeral).value_or(0.0);
  return value >= 1e9 && value < 4.6e9 && value - std::floor(value) > 1e-3 && std::ceil(value) - value > 1e-3;
}

void check_width(const Origin& origin, const Cells& cells, const TableLayout& layout) {
  if (cells.size() > kMaxTableColumns) {
    throw InputError(origin, fmt::format("has more than the limit of {} columns", kMaxTableColumns));
  }
  const std::size_t width = std::max(filled_width(cells), std::min(cells.size(), layout.width));
  if (width == layout.width) return;
  if (width == 1) {
    throw InputError(origin,
                     fmt::format("{} is not a row of the table's {} columns", excerpt(cells.front()), layout.width));
  }
  const bool hint = width > layout.width && layout.separator == ',';
  throw InputError(origin, fmt::format("this row has {} columns, and the table has {}{}", width, layout.width,
                                       hint ? "; a number with a comma in it needs quotes" : ""));
}

}  // namespace

Table Table::read(const std::filesystem::path& path, const std::vector<Column>& columns, Header header) {
  return parse(path.string(), read_text_file(path, kMaxBytes), columns, header);
}

Table Table::parse(std::string file, std::string text, const std::vector<Column>& columns, Header header) {
  Table table;
  table.file_ = std::move(file);
  table.text_ = std::make_shared<const std::string>(std::move(text));
  const TableLayout layout = find_layout(table.file_, *table.text_, columns, header);
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const auto& place = layout.places[index];
    const double scale = place ? unit_scale(place->unit).value_or(1.0) : 1.0;
    table.sources_.push_back({columns[index].name, !columns[index].optional, place ? place->unit : "", scale});
  }
  table.take_rows(layout);
  if (table.rows_.empty()) throw InputError({table.file_}, "has a header, but no rows");
  table.find_decimal_mark();
  return table;
}

void Table::take_rows(const TableLayout& layout) {
  visit_rows(file_, layout, [&](const Origin& origin, const Cells& cells) { add_row(origin, cells, layout); });
}

void Table::add_row(const Origin& origin, const std::vector<std::string_view>& cells, const TableLayout& layout) {
  check_width(origin, cells, layout);
  if (rows_.size() == kMaxRows) throw InputError(origin, fmt::format("has more than the limit of {} rows", kMaxRows));
  rows_.push_back({origin.line, cells_.size()});
  for (std::size_t column = 0; column < sources_.size(); ++column) {
    const auto& place = layout.places[column];
    cells_.push_back(place ? cells[place->cell] : std::string_view());
    if (!cells_.back().empty()) sources_[column].present = true;
  }
}

void Table::find_decimal_mark() {
  const auto numeral_with = [](std::string_view cell, char mark) {
    return cell.find(mark) != std::string_view::npos && parse_number(plain_numeral(cell));
  };
  if (text_->find(',') == std::string::npos) return;
  const auto proves_comma = [&](std::string_view cell) {
    return numeral_with(cell, ',') && !may_group_thousands(cell);
  };
  if (std::ranges::any_of(cells_, [&](std::string_view cell) { return numeral_with(cell, '.'); })) {
    comma_doubt_ = "has a comma, and other numbers have a point; use one decimal mark, and none for thousands";
  } else if (std::ranges::none_of(cells_, proves_comma)) {
    comma_doubt_ = "may have a decimal comma or group thousands; write it with a decimal point, and no grouping";
  }
}

bool Table::has(std::string_view column) const { return sources_[index_of(column)].present; }

double Table::number(std::size_t row, std::string_view column) const {
  const std::size_t index = index_of(column);
  const double value = *parse_number(numeral(row, index)) * sources_[index].scale;
  if (!std::isfinite(value)) refuse(row, index, "is too large");
  return value;
}

std::int64_t Table::integer(std::size_t row, std::string_view column) const {
  const std::size_t index = index_of(column);
  const std::string digits = numeral(row, index);
  const std::optional<std::int64_t> value = parse_scaled(digits, 0);
  if (!value) refuse(row, index, "is too large");
  if (static_cast<double>(*value) != *parse_number(digits)) refuse(row, index, "is not a whole number");
  return *value;
}

Time Table::time(std::size_t row, std::string_view column) const {
  const std::size_t index = index_of(column);
  const Source& source = sources_[index];
  const std::string digits = numeral(row, index);
  const std::optional<int> shift = source.unit.empty() ? stamp_shift(digits) : nanosecond_digits(source.unit);
  if (!shift) refuse(row, index, "has the unit " + excerpt(source.unit) + ", and a time needs s, ms, us or ns");
  if (*shift == 0 && is_in_seconds_since_1970(digits)) {
    refuse(row, index, "looks like seconds since 1970, and the header says ns; correct the header");
  }
  const std::optional<std::int64_t> nanoseconds = parse_scaled(digits, *shift);
  if (!nanoseconds && source.unit.empty()) {
    refuse(row, index, fmt::format("is too large for seconds; give its unit in a header, as in '{} [ms]'", column));
  }
  if (!nanoseconds) refuse(row, index, "is too large for a time in " + source.unit);
  return Time(Duration(*nanoseconds));
}

std::string Table::text(std::size_t row, std::string_view column) const {
  const std::string_view quoted = cell(row, index_of(column));
  std::string result;
  for (std::size_t at = 0; at < quoted.size(); at += quoted.substr(at).starts_with("\"\"") ? 2 : 1)
    result += quoted[at];
  return result;
}

void Table::order_by_time(std::string_view time_column, std::string_view key_column) {
  std::vector<std::pair<Time, std::size_t>> order;
  order.reserve(size());
  for (std::size_t row = 0; row < size(); ++row) order.emplace_back(time(row, time_column), row);
  if (const auto late = std::ranges::is_sorted_until(order); late != order.end()) {
    warnings_.push_back(origin(late->second).text() + ": time goes back here; the rows are taken in the order of time");
    std::ranges::sort(order);
  }

  std::vector<Row> kept;
  std::optional<Origin> first_repeat;
  std::set<std::string_view> keys;  // Those seen at the current time.
  for (std::size_t at = 0; at < order.size(); ++at) {
    const auto [stamp, row] = order[at];
    if (at > 0 && stamp != order[at - 1].first) keys.clear();
    if (keys.insert(key_column.empty() ? key_column : cell(row, index_of(key_column))).second) {
      kept.push_back(rows_[row]);
    } else if (lost_its_digits(cell(row, index_of(time_column)), stamp)) {
      refuse(row, index_of(time_column),
             "repeats a stamp, having lost its last digits; save the file with all of them");
    } else if (!first_repeat) {
      first_repeat = origin(row);
    }
  }
  if (first_repeat) {
    warnings_.push_back(fmt::format("{}: this row repeats a time stamp and is dropped ({} of {} rows are)",
                                    first_repeat->text(), size() - kept.size(), size()));
  }
  rows_ = std::move(kept);
}

std::size_t Table::index_of(std::string_view column) const {
  const auto source = std::ranges::find(sources_, column, &Source::name);
  if (source == sources_.end()) throw std::logic_error(fmt::format("the column '{}' was not asked for", column));
  return static_cast<std::size_t>(source - sources_.begin());
}

std::string_view Table::cell(std::size_t row, std::size_t column) const {
  return cells_[rows_.at(row).first_cell + column];
}

/// The cell as `parse_number` takes it.
std::string Table::numeral(std::size_t row, std::size_t column) const {
  const std::string_view written = cell(row, column);
  if (written.empty()) throw InputError(origin(row), fmt::format("column '{}' is empty", sources_[column].name));
  std::string plain = plain_numeral(written);
  if (!parse_number(plain)) {
    const bool grouped =
        plain.find_first_not_of("0123456789.' \u00A0\u202F", 1) == std::string::npos && plain.size() > 4;
    refuse(row, column, grouped ? "is not a number; use one decimal mark, and none for thousands" : "is not a number");
  }
  if (!comma_doubt_.empty() && written.find(',') != std::string_view::npos) refuse(row, column, comma_doubt_);
  return plain;
}

void Table::refuse(std::size_t row, std::size_t column, std::string_view cause) const {
  throw InputError(origin(row),
                   fmt::format("column '{}': {} {}", sources_[column].name, excerpt(cell(row, column)), cause));
}

}  // namespace hil
