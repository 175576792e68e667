#include "hil/config/document.h"

#include <charconv>
#include <functional>
#include <utility>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/config/node.h"
#include "hil/files/text_file.h"

namespace hil {
namespace {

constexpr std::size_t kMaxDocumentBytes = 1U << 20U;

void reject_unknown_keys_in(const ConfigNode& node) {
  if (node.skipped) return;
  for (const ConfigNode& child : node.children) {
    if (node.opened && !node.known_keys.contains(child.key)) {
      const std::vector<std::string> known(node.known_keys.begin(), node.known_keys.end());
      throw InputError(child.origin, fmt::format("unknown key '{}'{}", child.key, suggestion(child.key, known)));
    }
    reject_unknown_keys_in(child);
  }
}

ConfigNode& step_into(ConfigNode& node, std::string_view step, const Origin& origin) {
  if (node.kind == ConfigNode::Kind::list) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(step.begin(), step.end(), index);
    if (error != std::errc() || end != step.end() || index >= node.children.size()) {
      throw InputError(origin, fmt::format("'{}' is a list of {}, counted from 0, and has no item '{}'", node.key,
                                           node.children.size(), step));
    }
    return *std::next(node.children.begin(), static_cast<std::ptrdiff_t>(index));
  }
  if (node.kind == ConfigNode::Kind::scalar) {
    throw InputError(origin, fmt::format("'{}' is a single value, and has no key '{}'", node.key, step));
  }
  node.kind = ConfigNode::Kind::map;
  const bool is_new = node.child(step) == nullptr;
  ConfigNode& child = node.child_or_new(step);
  if (is_new) child.origin = origin;
  return child;
}

/// The node at a path such as "task.duration_s", made if need be. `visit` sees each step on the way.
ConfigNode& walk(ConfigNode& root, std::string_view dotted_key, const Origin& origin,
                 const std::function<void(ConfigNode&)>& visit = {}) {
  constexpr int kMaxSteps = 32;
  ConfigNode* node = &root;
  int steps = 0;
  for (std::size_t begin = 0; begin <= dotted_key.size();) {
    const std::string_view step = dotted_key.substr(begin, dotted_key.find('.', begin) - begin);
    if (step.empty() || ++steps > kMaxSteps) throw InputError(origin, fmt::format("'{}' is not a key", dotted_key));
    node = &step_into(*node, step, origin);
    if (visit) visit(*node);
    begin += step.size() + 1;
  }
  return *node;
}

/// Exchanges each overlaid value with the one set aside. Nodes beneath them stay where they are in memory.
void swap_overlays(ConfigNode& node) {
  if (node.set_aside.empty()) {
    for (ConfigNode& child : node.children) swap_overlays(child);
    return;
  }
  std::list<ConfigNode> other = std::exchange(node.set_aside, {});
  std::swap(node, other.front());
  node.set_aside = std::move(other);
}

void drop_overlays(ConfigNode& node) {
  node.set_aside.clear();
  for (ConfigNode& child : node.children) drop_overlays(child);
}

void rename_files_in(ConfigNode& node, const std::string& prefix, const Document::Files& read,
                     Document::Files& renamed) {
  for (ConfigNode& child : node.children) rename_files_in(child, prefix, read, renamed);
  if (!node.names_file) return;
  const std::string& contents = read.at(node.scalar);
  node.scalar =
      fmt::format("{}{}-{}", prefix, renamed.size() + 1, std::filesystem::path(node.scalar).filename().string());
  renamed[node.scalar] = contents;
}

}  // namespace

Document::Document(std::string_view text, const std::string& name, const std::filesystem::path& folder)
    : root_(std::make_unique<ConfigNode>(parse_yaml(text, {name, 1}, folder))) {
  if (root_->kind == ConfigNode::Kind::empty) throw InputError({name}, "is empty");
  if (root_->kind != ConfigNode::Kind::map) throw InputError({name, 1}, "expected lines of 'key: value'");
}

Document Document::load(const std::filesystem::path& path) {
  return {read_text_file(path, kMaxDocumentBytes), path.string(), path.parent_path()};
}

Document::Document(const Document& other)
    : root_(std::make_unique<ConfigNode>(*other.root_)), provided_(other.provided_), files_read_(other.files_read_) {}

Document::Document(Document&& other) noexcept = default;

Document& Document::operator=(Document other) noexcept {
  root_.swap(other.root_);
  provided_.swap(other.provided_);
  files_read_.swap(other.files_read_);
  return *this;
}

Document::~Document() = default;

Section Document::root() {
  root_->opened = true;
  return {*this, *root_};
}

void Document::set(std::string_view dotted_key, std::string_view yaml, const Origin& origin) {
  ConfigNode& node = walk(*root_, dotted_key, origin);
  // A path is relative to the file that gives it, if a file does.
  ConfigNode value = parse_yaml(yaml, origin, std::filesystem::path(origin.line > 0 ? origin.file : "").parent_path());
  value.key = node.key;
  node = std::move(value);
}

void Document::overlay(Document& source, std::string_view key) {
  (void)source.root().required_section(key).keys();
  for (const ConfigNode& entry : source.root_->child(key)->children) {
    // The first step that is absent, or overlaid already, is where the two readings of the document part.
    ConfigNode* fork = nullptr;
    ConfigNode& node = walk(*root_, entry.key, entry.origin, [&](ConfigNode& step) {
      if (fork == nullptr && step.kind == ConfigNode::Kind::empty && step.set_aside.empty()) {
        step.set_aside.push_back({.key = step.key, .origin = step.origin});
      }
      if (fork == nullptr && !step.set_aside.empty()) fork = &step;
    });
    if (node.origin.file.starts_with("--set ")) {
      throw InputError(node.origin, fmt::format("would have no effect, since {} sets that key", entry.origin.text()));
    }
    ConfigNode value = entry;
    value.key = node.key;
    value.set_aside = std::exchange(node.set_aside, {});
    if (fork == nullptr) {
      swap_overlays(node);
      drop_overlays(node);
      value.set_aside.push_back(std::move(node));
    }
    node = std::move(value);
  }
}

Document::AsWritten::AsWritten(Document& document) : root_(document.root_.get()) { swap_overlays(*root_); }

Document::AsWritten::~AsWritten() { swap_overlays(*root_); }

void Document::provide(const Files& files) { provided_.insert(files.begin(), files.end()); }

Document::Files Document::gather_files(const std::string& prefix) {
  Files renamed;
  rename_files_in(*root_, prefix, files_read_, renamed);
  files_read_ = renamed;
  return renamed;
}

void Document::reject_unknown_keys() const { reject_unknown_keys_in(*root_); }

std::string Document::resolved() const {
  ConfigNode as_written = *root_;
  swap_overlays(as_written);
  return emit_yaml(as_written);
}

std::string yaml_quoted(const std::string& text) {
  std::string quoted = "'";
  for (const char letter : text) quoted.append(letter == '\'' ? 2 : 1, letter);
  return quoted + "'";
}

void check_format_version(const Section& root, int newest_known) {
  const std::int64_t version = root.integer("version", 1, {1, 1e9});
  if (version > newest_known) {
    root.fail("version",
              fmt::format("format version {} needs a newer hil; this one reads up to {}", version, newest_known));
  }
}

}  // namespace hil
