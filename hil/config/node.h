#pragma once

#include <filesystem>
#include <list>
#include <set>
#include <string>
#include <string_view>

#include "hil/base/error.h"

namespace hil {

/// One value of a Document.
struct ConfigNode {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  std::string key;  ///< In its parent, if that is a map.
  std::string scalar;
  std::list<ConfigNode> children;  ///< A list, so that sections stay valid as fallbacks are added.
  Origin origin;
  std::filesystem::path folder;  ///< What a path here is relative to.

  bool opened = false;   ///< A Section has been made of this map.
  bool skipped = false;  ///< Accepted unread.
  bool names_file = false;
  std::set<std::string, std::less<>> known_keys;

  /// Where an overlay has replaced this value: the one of the two that is not in force.
  std::list<ConfigNode> set_aside;

  ConfigNode* child(std::string_view name);
  /// The child called `name`, which is made empty if there is none.
  ConfigNode& child_or_new(std::string_view name);
};

/// Throws InputError for bad YAML, a repeated key, or a text past the limits on size and nesting.
ConfigNode parse_yaml(std::string_view text, const Origin& origin, const std::filesystem::path& folder);
std::string emit_yaml(const ConfigNode& node);

}  // namespace hil
