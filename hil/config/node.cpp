#include "hil/config/node.h"

#include <algorithm>

#include <fmt/core.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

namespace hil {
namespace {

constexpr int kMaxDepth = 32;
constexpr int kMaxValues = 200'000;  // Counted with aliases expanded, so a few lines cannot become gigabytes.

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}
bool is_whole(std::string_view text) { return is_digits(text.substr(text.starts_with('-') ? 1 : 0)); }

class Converter {
 public:
  Converter(Origin origin, std::filesystem::path folder) : origin_(std::move(origin)), folder_(std::move(folder)) {}

  [[nodiscard]] Origin at(const YAML::Mark& mark) const {
    return {origin_.file, origin_.line > 0 ? origin_.line + std::max(mark.line, 0) : 0};
  }

  ConfigNode convert(const YAML::Node& yaml, const YAML::Mark& mark, int depth) {
    ConfigNode node{.origin = at(mark), .folder = folder_};
    if (depth > kMaxDepth) throw InputError(node.origin, fmt::format("nested more than {} deep", kMaxDepth));
    if (++values_ > kMaxValues) throw InputError(node.origin, fmt::format("more than {} values", kMaxValues));
    if (yaml.IsScalar()) {
      node.kind = ConfigNode::Kind::scalar;
      node.scalar = yaml.Scalar();
    } else if (yaml.IsSequence()) {
      node.kind = ConfigNode::Kind::list;
      for (const YAML::Node& item : yaml) node.children.push_back(convert(item, item.Mark(), depth + 1));
      if (yaml.Style() == YAML::EmitterStyle::Flow) reject_split_numbers(yaml);
    } else if (yaml.IsMap()) {
      node.kind = ConfigNode::Kind::map;
      std::set<std::string> seen;
      for (const auto& entry : yaml) {
        if (!entry.first.IsScalar()) throw InputError(at(entry.first.Mark()), "a key must be a plain word");
        const std::string& key = entry.first.Scalar();
        if (entry.second.IsNull() && is_digits(key) && !node.children.empty() &&
            is_whole(node.children.back().scalar)) {
          refuse_split(entry.first.Mark(), node.children.back().scalar, key);
        }
        if (!seen.insert(key).second) throw InputError(at(entry.first.Mark()), fmt::format("'{}' is given twice", key));
        node.children.push_back(convert(entry.second, entry.first.Mark(), depth + 1));
        node.children.back().key = key;
      }
    }
    return node;
  }

 private:
  /// Between brackets, YAML takes "0,05" for two numbers. Nobody writes a whole one as "05" or "-0".
  void reject_split_numbers(const YAML::Node& list) const {
    std::string before;
    int end_of_before = 0;
    for (const YAML::Node& item : list) {
      const std::string& text = item.Scalar();
      const bool joined = is_whole(before) && is_digits(text) && item.Mark().pos == end_of_before + 1;
      if (joined && (before == "-0" || (text.size() > 1 && text.starts_with('0'))))
        refuse_split(item.Mark(), before, text);
      before = text;
      end_of_before = item.Mark().pos + static_cast<int>(text.size());
    }
  }

  [[noreturn]] void refuse_split(const YAML::Mark& mark, std::string_view whole, std::string_view fraction) const {
    throw InputError(
        at(mark),
        fmt::format("the comma in '{:.20},{:.20}' parts two values; write the decimal point as '.'", whole, fraction));
  }

  Origin origin_;
  std::filesystem::path folder_;
  int values_ = 0;
};

/// Tabs and no-break spaces look like spaces. Given them, yaml-cpp blames some other line, or misreads the nesting.
void reject_false_spaces(std::string_view text, const Converter& converter) {
  YAML::Mark mark;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::size_t first = line.find_first_not_of(" \t\r");
    if (first != std::string_view::npos && line[first] != '#' && line.find('\t') < first) {
      throw InputError(converter.at(mark), "a tab in the indentation; YAML needs spaces");
    }
    if (line.starts_with("```"))
      throw InputError(converter.at(mark), "a Markdown fence, which is not YAML; delete this line");
    if (line.find("\u00A0") < line.find_first_of("#'\"")) {
      throw InputError(converter.at(mark),
                       "a no-break space, as from a web page or a word processor; YAML needs plain ones");
    }
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    ++mark.line;
  }
}

void emit(YAML::Emitter& out, const ConfigNode& node) {
  const auto is_scalar = [](const ConfigNode& child) { return child.kind == ConfigNode::Kind::scalar; };
  switch (node.kind) {
    case ConfigNode::Kind::empty:
      out << YAML::Null;
      break;
    case ConfigNode::Kind::scalar:
      out << node.scalar;
      break;
    case ConfigNode::Kind::list:
      if (std::ranges::all_of(node.children, is_scalar)) out << YAML::Flow;
      out << YAML::BeginSeq;
      for (const ConfigNode& child : node.children) emit(out, child);
      out << YAML::EndSeq;
      break;
    case ConfigNode::Kind::map:
      out << YAML::BeginMap;
      for (const ConfigNode& child : node.children) {
        if (child.kind == ConfigNode::Kind::map && child.children.empty()) continue;
        emit(out << YAML::Key << child.key << YAML::Value, child);
      }
      out << YAML::EndMap;
      break;
  }
}

}  // namespace

ConfigNode* ConfigNode::child(std::string_view name) {
  const auto found = std::ranges::find(children, name, &ConfigNode::key);
  return found == children.end() ? nullptr : &*found;
}

ConfigNode& ConfigNode::child_or_new(std::string_view name) {
  if (ConfigNode* existing = child(name)) return *existing;
  return children.emplace_back(ConfigNode{.key = std::string(name), .origin = origin, .folder = folder});
}

ConfigNode parse_yaml(std::string_view text, const Origin& origin, const std::filesystem::path& folder) {
  Converter converter(origin, folder);
  reject_false_spaces(text, converter);
  try {
    std::vector<YAML::Node> documents = YAML::LoadAll(std::string(text));
    while (documents.size() > 1 && documents.back().IsNull()) documents.pop_back();
    if (documents.size() > 1) throw InputError(converter.at(documents[1].Mark()), "a second YAML document in one file");
    return converter.convert(documents.empty() ? YAML::Node() : documents.front(), YAML::Mark(), 0);
  } catch (const YAML::DeepRecursion& error) {
    throw InputError(converter.at(error.mark), fmt::format("nested more than {} deep", kMaxDepth));
  } catch (const YAML::Exception& error) {
    throw InputError(converter.at(error.mark), "not valid YAML: " + error.msg);
  }
}

std::string emit_yaml(const ConfigNode& node) {
  YAML::Emitter out;
  emit(out, node);
  return std::string(out.c_str()) + "\n";
}

}  // namespace hil
