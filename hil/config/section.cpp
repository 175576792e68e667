#include "hil/config/section.h"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "estimation/geometry/angles.h"
#include "hil/base/letter_case.h"
#include "hil/base/suggestion.h"
#include "hil/config/document.h"
#include "hil/config/node.h"
#include "hil/files/text_file.h"

namespace hil {
namespace {

using Kind = ConfigNode::Kind;

constexpr std::size_t kMaxNamedFileBytes = 64U << 20U;

ConfigNode* lookup(ConfigNode& map, std::string_view key) {
  map.known_keys.emplace(key);
  ConfigNode* const child = map.child(key);
  return child != nullptr && child->kind != Kind::empty ? child : nullptr;
}

ConfigNode& required(ConfigNode& map, std::string_view key) {
  if (ConfigNode* const child = lookup(map, key)) return *child;
  if (const ConfigNode* const blank = map.child(key))
    throw InputError(blank->origin, fmt::format("'{}' has no value", key));
  // A key is seldom missing: it has been misspelt. Keys that are yet to be read can look alike too ("x_m" and "y_m"),
  // so the message keeps both facts.
  std::vector<std::string> unread;
  for (const ConfigNode& child : map.children) {
    if (!map.known_keys.contains(child.key)) unread.push_back(child.key);
  }
  if (const auto slip = nearest_word(key, unread)) {
    throw InputError(map.child(*slip)->origin, fmt::format("'{}' is missing; is '{}' a slip for it?", key, *slip));
  }
  throw InputError(map.origin, fmt::format("'{}' is missing{}", key, map.key.empty() ? "" : " from '" + map.key + "'"));
}

void use_fallback(ConfigNode& map, std::string_view key, std::string value) {
  if (lookup(map, key) != nullptr) return;
  ConfigNode& child = map.child_or_new(key);
  child.kind = Kind::scalar;
  child.scalar = std::move(value);
}

void expect(const ConfigNode& node, Kind kind, std::string_view key, std::string_view wanted) {
  if (node.kind == kind) return;
  std::string found = "nothing";
  if (node.kind == Kind::scalar) found = "'" + node.scalar.substr(0, 60) + "'";
  if (node.kind == Kind::list) found = "a list";
  if (node.kind == Kind::map) found = "a mapping";
  throw InputError(node.origin, fmt::format("'{}' must be {}, not {}", key, wanted, found));
}

std::string rule(Range range, double value) {
  if (range.low == kPositive.low && value < range.low) return "greater than 0";
  return value < range.low ? fmt::format("at least {:g}", range.low) : fmt::format("at most {:g}", range.high);
}

double to_number(const ConfigNode& node, std::string_view key, Range range) {
  expect(node, Kind::scalar, key, "a number");
  std::string_view text = node.scalar;
  while (text.starts_with('+') || text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  double value = 0.0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end() || !std::isfinite(value)) {
    std::string_view hint;
    if (error == std::errc() && end != text.end()) {
      hint = *end == ',' ? "; write the decimal point as '.'" : "; its unit is the one in the key's name";
    }
    throw InputError(node.origin,
                     fmt::format("'{}' must be a plain number, not '{}'{}", key, text.substr(0, 60), hint));
  }
  if (value < range.low || value > range.high) {
    throw InputError(node.origin, fmt::format("'{}' must be {}, not {}", key, rule(range, value), text));
  }
  return value;
}

std::vector<double> to_numbers(const ConfigNode& node, std::string_view key, std::size_t count, Range range) {
  expect(node, Kind::list, key, "a list of numbers, such as [1, 2]");
  if (count > 0 && node.children.size() != count) {
    const auto has_point = [](const ConfigNode& item) { return item.scalar.find('.') != std::string::npos; };
    const bool split = node.children.size() > count && std::ranges::none_of(node.children, has_point);
    throw InputError(node.origin, fmt::format("'{}' needs {} numbers, not {}{}", key, count, node.children.size(),
                                              split ? "; write a decimal point as '.'" : ""));
  }
  std::vector<double> values;
  values.reserve(node.children.size());
  for (const ConfigNode& item : node.children) values.push_back(to_number(item, key, range));
  return values;
}

}  // namespace

bool Section::has(std::string_view key) const { return lookup(*node_, key) != nullptr; }

double Section::number(std::string_view key, Range range) const { return to_number(required(*node_, key), key, range); }

double Section::number(std::string_view key, double fallback, Range range) const {
  use_fallback(*node_, key, fmt::format("{}", fallback));
  return number(key, range);
}

std::int64_t Section::integer(std::string_view key, Range range) const {
  const double value = number(key, range);
  if (value != std::floor(value)) fail(key, fmt::format("'{}' must be a whole number, not {}", key, value));
  return static_cast<std::int64_t>(value);
}

std::int64_t Section::integer(std::string_view key, std::int64_t fallback, Range range) const {
  use_fallback(*node_, key, std::to_string(fallback));
  return integer(key, range);
}

double Section::angle(std::string_view key, std::optional<double> fallback_deg, Range range) const {
  return estimation::radians(fallback_deg ? number(key, *fallback_deg, range) : number(key, range));
}

Duration Section::duration(std::string_view key, std::optional<Duration> fallback, Range range) const {
  return from_seconds(fallback ? number(key, to_seconds(*fallback), range) : number(key, range));
}

bool Section::flag(std::string_view key, bool fallback) const {
  const std::string word = lower_case(text(key, fallback ? "true" : "false"));
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail(key, fmt::format("'{}' must be true or false, not '{}'", key, word));
}

std::string Section::text(std::string_view key, std::optional<std::string_view> fallback) const {
  if (fallback) use_fallback(*node_, key, std::string(*fallback));
  const ConfigNode& node = required(*node_, key);
  expect(node, Kind::scalar, key, "a single value");
  return node.scalar;
}

std::size_t Section::choice(std::string_view key, const std::vector<std::string_view>& choices,
                            std::optional<std::size_t> fallback) const {
  const std::string word = fallback ? text(key, choices.at(*fallback)) : text(key);
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) {
    fail(key, fmt::format("unknown {} '{}'{}", key, word, suggestion(word, {choices.begin(), choices.end()})));
  }
  return found - choices.begin();
}

std::vector<double> Section::numbers(std::string_view key, std::size_t count, Range range) const {
  return to_numbers(required(*node_, key), key, count, range);
}

std::vector<double> Section::numbers(std::string_view key, const std::vector<double>& fallback, Range range) const {
  if (!has(key)) {
    ConfigNode& list = node_->child_or_new(key);
    list.kind = Kind::list;
    for (const double value : fallback) {
      list.children.push_back({.kind = Kind::scalar, .scalar = fmt::format("{}", value), .origin = list.origin});
    }
  }
  return numbers(key, fallback.size(), range);
}

std::vector<std::vector<double>> Section::rows(std::string_view key, std::size_t width, Range range) const {
  const ConfigNode& list = required(*node_, key);
  expect(list, Kind::list, key, "a list of lists of numbers");
  std::vector<std::vector<double>> rows;
  rows.reserve(list.children.size());
  for (const ConfigNode& row : list.children) rows.push_back(to_numbers(row, key, width, range));
  return rows;
}

std::vector<std::string> Section::texts(std::string_view key) const {
  std::vector<std::string> words;
  if (const ConfigNode* const list = lookup(*node_, key)) {
    expect(*list, Kind::list, key, "a list, such as [a, b]");
    for (const ConfigNode& item : list->children) {
      expect(item, Kind::scalar, key, "a list of single values");
      words.push_back(item.scalar);
    }
  }
  return words;
}

std::filesystem::path Section::path(std::string_view key) const {
  const std::string written = text(key);
  const std::filesystem::path& folder = node_->child(key)->folder;
  std::string with_slashes = written;  // As typed on Windows, it has backslashes.
  std::ranges::replace(with_slashes, '\\', '/');
  std::error_code ignored;
  return folder /
         (!exists(folder / written, ignored) && exists(folder / with_slashes, ignored) ? with_slashes : written);
}

NamedFile Section::file(std::string_view key) const {
  const std::string written = text(key);
  NamedFile file{.name = path(key).string()};
  if (const auto provided = document_->provided_.find(written); provided != document_->provided_.end()) {
    file.contents = provided->second;
  } else {
    try {
      file.contents = read_text_file(file.name, kMaxNamedFileBytes);
    } catch (const InputError& error) {
      fail(key, error.what());
    }
  }
  node_->child(key)->names_file = true;
  document_->files_read_[written] = file.contents;
  return file;
}

Section Section::section(std::string_view key) const {
  if (!has(key)) node_->child_or_new(key).kind = Kind::map;
  ConfigNode& map = *node_->child(key);
  expect(map, Kind::map, key, "a mapping of 'key: value'");
  map.opened = true;
  return {*document_, map};
}

Section Section::required_section(std::string_view key) const {
  required(*node_, key);
  return section(key);
}

std::vector<Section> Section::sections(std::string_view key) const {
  std::vector<Section> items;
  if (ConfigNode* const list = lookup(*node_, key)) {
    expect(*list, Kind::list, key, "a list whose items start with '-'");
    for (ConfigNode& item : list->children) {
      expect(item, Kind::map, key, "a list of mappings");
      item.opened = true;
      items.emplace_back(*document_, item);
    }
  }
  return items;
}

std::vector<std::string> Section::keys() const {
  std::vector<std::string> names;
  for (const ConfigNode& child : node_->children) {
    node_->known_keys.insert(child.key);
    if (child.kind != Kind::empty) names.push_back(child.key);
  }
  return names;
}

void Section::skip(std::string_view key) const {
  if (ConfigNode* const child = lookup(*node_, key)) child->skipped = true;
}

Origin Section::origin(std::string_view key) const {
  const ConfigNode* const child = key.empty() ? nullptr : node_->child(key);
  return child != nullptr ? child->origin : node_->origin;
}

void Section::fail(std::string_view key, const std::string& cause) const { throw InputError(origin(key), cause); }

}  // namespace hil
