#include <algorithm>
#include <iterator>

#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/files/numerals.h"
#include "hil/files/quoting.h"
#include "hil/log/cdr_reader.h"
#include "hil/log/export.h"
#include "hil/log/tabulator.h"

namespace hil {
namespace {

struct CellWriter {
  void operator()(auto number) const { fmt::format_to(std::back_inserter(text), "{}", number); }
  void operator()(Time time) const { text += seconds_text(time); }

  void operator()(std::string_view value) const { text += csv_text(value); }

  void operator()(Bytes bytes) const {
    constexpr std::string_view kDigits = "0123456789abcdef";
    if (!bytes.empty()) text += "0x";
    for (const std::uint8_t byte : bytes) text.append({kDigits[byte / 16], kDigits[byte % 16]});
  }

  std::string& text;
};

bool begins_with_stamp(const Field& field) {
  if (field.shape != Field::Shape::single) return false;
  if (field.members.empty()) return field.type == "builtin_interfaces/Time" && field.name == "stamp";
  return begins_with_stamp(field.members.front());
}

/// Each list gets as many columns as its longest instance needs.
class CsvTabulator : public Tabulator, private FieldVisitor {
 public:
  explicit CsvTabulator(Field type) : type_(std::move(type)), stamped_(begins_with_stamp(type_)) {}

  void survey(const LogMessage& message) override { visit_fields(type_, message.data, *this); }

  std::string header() override {
    if (count_columns(type_) > kMaxExportColumns) {
      throw InputError(fmt::format("its table would pass the limit of {} columns", kMaxExportColumns));
    }
    std::string text = "t,log_time_s";
    append_names(type_, "", text);
    return text + '\n';
  }

  std::size_t append_rows(const LogMessage& message, std::string& text) override {
    text += seconds_text(stamped_ ? CdrReader(message.data).time() : message.log_time);
    text += ',' + seconds_text(message.log_time);
    row_ = &text;
    visit_fields(type_, message.data, *this);
    text += '\n';
    return 1;
  }

 private:
  struct Extent {
    std::size_t elements = 0;
    std::size_t columns_per_element = 0;
  };

  void value(const Field& /*field*/, const FieldValue& content) override {
    if (row_ != nullptr) std::visit(CellWriter{* row_ += ','}, content);
  }

  void end_of_list(const Field& field, std::size_t count) override {
    Extent& extent = extents_[field.index];
    extent.elements = std::max(extent.elements, count);
    if (row_ != nullptr) row_->append((extent.elements - count) * extent.columns_per_element, ',');
  }

  /// Stops counting just above the limit, so that nothing overflows.
  std::size_t count_columns(const Field& field) {
    constexpr std::size_t kTooMany = kMaxExportColumns + 1;
    Extent& extent = extents_[field.index];
    if (field.shape != Field::Shape::sequence) extent.elements = field.length;
    extent.columns_per_element = field.read != nullptr ? 1 : 0;
    for (const Field& member : field.members) extent.columns_per_element += count_columns(member);
    return std::min(std::min(extent.elements, kTooMany) * extent.columns_per_element, kTooMany);
  }

  void append_names(const Field& field, const std::string& prefix, std::string& text) const {
    const Extent& extent = extents_[field.index];
    for (std::size_t element = 0; element < extent.elements && extent.columns_per_element > 0; ++element) {
      std::string name = prefix + field.name;
      if (field.shape != Field::Shape::single) name += fmt::format("[{}]", element);
      if (field.read != nullptr) text += ',' + name;
      if (!name.empty()) name += '.';
      for (const Field& member : field.members) append_names(member, name, text);
    }
  }

  Field type_;
  bool stamped_;
  std::vector<Extent> extents_ = std::vector<Extent>(kMaxFieldsInType);
  std::string* row_ = nullptr;  ///< Null during the survey.
};

}  // namespace

std::unique_ptr<Tabulator> csv_tabulator(Field type) { return std::make_unique<CsvTabulator>(std::move(type)); }

}  // namespace hil
