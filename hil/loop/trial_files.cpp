#include "hil/loop/trial_files.h"

#include <algorithm>

#include "hil/base/suggestion.h"
#include "hil/log/log_reader.h"
#include "hil/loop/assign.h"

namespace hil {
namespace {

namespace fs = std::filesystem;

std::optional<Document> shipped_document(std::span<const EmbeddedFile> files, const std::string& name) {
  const EmbeddedFile* const file = find_file(files, name + ".yaml");
  if (file == nullptr) return std::nullopt;
  Document document(file->contents, "<shipped>/" + name + ".yaml");
  document.provide(files_named_in(file->contents, files));
  return document;
}

/// `path` is where `name` leads if it is a file's. A file wins over a shipped name, since it is the user's own.
Document find_document(std::span<const EmbeddedFile> files, const std::string& what, const std::string& name,
                       const fs::path& path, const std::optional<Origin>& named_at) {
  std::error_code error;
  const bool is_folder = fs::is_directory(path, error);
  if (fs::exists(path, error) && !is_folder) return Document::load(path);
  if (auto shipped = shipped_document(files, name)) return std::move(*shipped);

  std::string cause = fmt::format("no {} file '{}'", what, path.string());
  if (is_folder) {
    cause = fmt::format("'{}' is a folder; name the {} file in it", path.string(), what);
  } else if (name.find_first_of("/.") == std::string::npos) {
    cause =
        fmt::format("'{}' is neither a shipped {} nor a file{}", name, what, suggestion(name, shipped_names(files)));
  }
  throw named_at ? InputError(*named_at, cause) : InputError(cause);
}

void attach_document(const Document& document, const std::string& name, Recorder& recorder) {
  recorder.add_attachment(name + ".yaml", "application/yaml", document.resolved());
  for (const auto& [path, contents] : document.files_read()) {
    recorder.add_attachment(fmt::format("{}/{}", name, path), "text/plain", contents);
  }
}

Document logged_document(const LogReader& log, const std::string& log_name, const std::string& name) {
  const auto& attachments = log.attachments();
  if (!attachments.contains(name + ".yaml")) {
    throw InputError({log_name}, "holds no " + name + " file, so hil did not write it, or its start is lost");
  }
  Document document(attachments.at(name + ".yaml"), log_name + "/" + name + ".yaml");
  Document::Files beside;
  for (const auto& [path, contents] : attachments) {
    if (path.starts_with(name + "/")) beside.emplace(path.substr(name.size() + 1), contents);
  }
  document.provide(beside);
  return document;
}

}  // namespace

void TrialFiles::set(const std::string& assignment) {
  const Origin origin{"--set " + assignment.substr(0, 80)};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) throw InputError(origin, "expected KEY=VALUE, such as task.duration_s=60");
  const std::string key = assignment.substr(0, equals);
  if (key == "rig") throw InputError(origin, "choose the rig with --rig");
  assign(*this, key, assignment.substr(equals + 1), origin);
}

void assign(TrialFiles& files, const std::string& key, const std::string& yaml, const Origin& origin) {
  if (key.starts_with("rig.")) {
    files.rig.set(key.substr(4), yaml, origin);
  } else if (key == "estimator" && !yaml.starts_with('{')) {
    files.trial.set(key, "{kind: " + yaml_quoted(yaml) + "}", origin);
  } else {
    files.trial.set(key, yaml, origin);
  }
}

void TrialFiles::add_faults(const std::vector<std::string>& faults) {
  if (faults.empty()) return;
  const Section root = trial.root();
  std::vector<std::string> all;
  const auto add = [&](const std::vector<std::string>& texts, const Origin& origin) {
    for (const std::string& text : texts) {
      parse_fault(text, origin);
      all.push_back(yaml_quoted(text));
    }
  };
  add(root.texts("faults"), root.origin("faults"));
  add(faults, {"--fault"});
  trial.set("faults", "[" + listed(all) + "]", {"--fault"});
}

void TrialFiles::attach_to(Recorder& recorder) const {
  attach_document(trial, "trial", recorder);
  attach_document(rig, "rig", recorder);
}

TrialFiles TrialFiles::from_log(const LogReader& log, const std::string& log_name) {
  return {logged_document(log, log_name, "trial"), logged_document(log, log_name, "rig")};
}

std::vector<std::string> shipped_names(std::span<const EmbeddedFile> files) {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : files) {
    // A name with a further dot, such as "camera.calibration.yaml", belongs to a file that a rig or trial names.
    const std::string stem = fs::path(file.name).stem();
    if (file.name.ends_with(".yaml") && stem.find('.') == std::string::npos) names.push_back(stem);
  }
  std::ranges::sort(names);
  return names;
}

Document::Files files_named_in(std::string_view text, std::span<const EmbeddedFile> files) {
  Document::Files named;
  for (const EmbeddedFile& file : files) {
    if (text.find(fmt::format(": {}", file.name)) != std::string_view::npos) named.emplace(file.name, file.contents);
  }
  return named;
}

Document load_rig(const Registry& registry, const std::string& rig) {
  return find_document(registry.shipped_rigs, "rig", rig, rig, {});
}

TrialFiles load_trial(const Registry& registry, const std::string& trial, const std::string& rig) {
  Document document = find_document(registry.shipped_trials, "trial", trial, trial, {});
  const Section root = document.root();
  if (root.has("devices")) root.fail("devices", "this is a rig file, and a trial is needed here");
  if (!rig.empty()) {
    document.set("rig", yaml_quoted(rig), {"--rig"});
    return {std::move(document), load_rig(registry, rig)};
  }
  // A shipped trial always gets the shipped rig, whatever lies in the current folder.
  const bool shipped = root.origin().file.starts_with("<shipped>/");
  Document named = find_document(registry.shipped_rigs, "rig", root.text("rig"), shipped ? "" : root.path("rig"),
                                 root.origin("rig"));
  return {std::move(document), std::move(named)};
}

}  // namespace hil
