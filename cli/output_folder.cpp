#include "cli/output_folder.h"

#include <algorithm>
#include <ctime>

#include <fmt/chrono.h>

#include "hil/base/error.h"
#include "hil/files/text_file.h"

namespace hil::cli {
namespace {

namespace fs = std::filesystem;

bool make_folder(const fs::path& path) {
  std::error_code error;
  const bool made = fs::create_directories(path, error);
  if (error) throw InputError({path.string()}, "cannot make this folder: " + error.message());
  return made;
}

std::string safe_in_a_path(std::string name) {
  std::ranges::replace_if(name, [](unsigned char letter) { return letter < 0x80 && std::isalnum(letter) == 0; }, '-');
  return name.substr(0, 60);
}

}  // namespace

std::vector<Argument> OutputFolder::after(std::vector<Argument> arguments, const std::string& help) {
  arguments.push_back({"--out DIR", help, &path_});
  arguments.push_back({"--force", "Overwrite an earlier result in that folder", &force_});
  return arguments;
}

void OutputFolder::check() const {
  std::error_code error;
  if (!given() || !fs::exists(path_, error)) return;
  if (!fs::is_directory(path_, error)) throw InputError({path_}, "is a file, and a folder is needed");
  if (!force_ && !fs::is_empty(path_, error)) {
    throw InputError({path_}, "is not empty; name a new folder, or give --force to overwrite");
  }
}

fs::path OutputFolder::create(const std::string& name) const {
  check();
  if (given()) {
    if (!lock_) lock_.emplace(path_);
    check();  // Another process may have come and gone meanwhile.
    return path_;
  }
  const std::string stem =
      fmt::format("results/{}-{:%Y%m%d-%H%M%S}", safe_in_a_path(name), fmt::localtime(std::time(nullptr)));
  fs::path path = stem;
  for (int attempt = 2; !make_folder(path); ++attempt) path = fmt::format("{}-{}", stem, attempt);
  return path;
}

fs::path OutputFolder::reopen() const {
  if (!lock_) lock_.emplace(path_);
  return path_;
}

void write_result(const std::filesystem::path& folder, const nlohmann::ordered_json& result) {
  write_file(folder / "result.json", result.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

}  // namespace hil::cli
