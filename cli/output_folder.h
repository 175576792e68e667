#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/folder_lock.h"

namespace hil::cli {

/// The options `--out DIR` and `--force`, and the rule that no earlier result is overwritten without the latter.
class OutputFolder {
 public:
  /// `arguments`, followed by these two.
  std::vector<Argument> after(std::vector<Argument> arguments, const std::string& help);

  [[nodiscard]] bool given() const { return !path_.empty(); }
  [[nodiscard]] const std::string& path() const { return path_; }

  /// Throws an InputError unless the folder is new, empty or forced. Call it before long work.
  void check() const;

  /// Makes the folder, and locks it: the one given, or else a new one under results/ whose name starts with `name`.
  std::filesystem::path create(const std::string& name) const;
  /// Locks the folder that was given, whatever it holds, to go on with the work in it.
  std::filesystem::path reopen() const;

 private:
  std::string path_;
  bool force_ = false;
  mutable std::optional<FolderLock> lock_;
};

/// Writes result.json. Bytes of a user's text that are not UTF-8 are replaced.
void write_result(const std::filesystem::path& folder, const nlohmann::ordered_json& result);

}  // namespace hil::cli
