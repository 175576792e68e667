#include <cstring>

#include "cli/commands.h"
#include "hil/base/columns.h"
#include "hil/base/suggestion.h"
#include "hil/files/text_file.h"
#include "hil/loop/trial_files.h"

namespace hil::cli {
namespace {

using NamesAndSummaries = std::vector<std::vector<std::string>>;

NamesAndSummaries summaries(std::span<const EmbeddedFile> files) {
  NamesAndSummaries rows;
  for (const std::string& name : shipped_names(files)) {
    rows.push_back({name, Document(find_file(files, name + ".yaml")->contents, name).root().text("summary", "")});
  }
  return rows;
}

template <class Type>
NamesAndSummaries summaries(const std::vector<Type>& types) {
  NamesAndSummaries rows;
  for (const Type& type : types) rows.push_back({type.name, type.summary});
  return rows;
}

class List final : public Command {
 public:
  std::vector<Argument> arguments() override { return {}; }

  Outcome run(const Context& context) override {
    Outcome outcome;
    const auto add = [&](const std::string& key, const std::string& title, const NamesAndSummaries& rows) {
      outcome.text += (outcome.text.empty() ? "" : "\n") + title + "\n" + in_columns(rows, "  ");
      for (const auto& row : rows) outcome.json[key].push_back({{"name", row[0]}, {"summary", row[1]}});
    };
    const Registry& registry = context.registry;
    add("trials", "Trials", summaries(registry.shipped_trials));
    add("rigs", "Rigs", summaries(registry.shipped_rigs));
    add("devices", "Devices", summaries(registry.devices));
    add("estimators", "Estimators", summaries(registry.estimators));
    add("tasks", "Tasks", summaries(registry.tasks));
    return outcome;
  }
};

std::string shipped_text(std::span<const EmbeddedFile> files, const std::string& what, const std::string& name) {
  if (const EmbeddedFile* const file = find_file(files, name + ".yaml")) return std::string(file->contents);
  throw InputError(fmt::format("'{}' is no shipped {}{}", name, what, suggestion(name, shipped_names(files))));
}

std::string shell_word(const std::string& text) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::strchr("/._-", letter) != nullptr;
  };
  if (std::ranges::all_of(text, plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
}

class Init final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return {{"TRIAL", "A shipped trial's name", &trial_, true},
            {"DIR", "Folder for trial.yaml and rig.yaml", &folder_, true},
            {"--rig NAME", "Copy this shipped rig in place of the trial's own", &rig_},
            {"--force", "Overwrite files that are there", &force_}};
  }

  Outcome run(const Context& context) override {
    const Document::Files files = files_to_write(context.registry);
    const std::filesystem::path folder = folder_;
    std::error_code error;
    for (const auto& [name, contents] : files) {
      if (force_ || !exists(folder / name, error)) continue;
      throw InputError({folder / name}, "exists already; name another folder, or give --force to overwrite");
    }
    if (create_directories(folder, error); error)
      throw InputError({folder_}, "cannot make this folder: " + error.message());

    Outcome outcome{.json = {{"trial", folder / "trial.yaml"}, {"rig", folder / "rig.yaml"}}};
    for (const auto& [name, contents] : files) {
      write_file(folder / name, contents);
      outcome.text += "Wrote " + (folder / name).string() + "\n";
    }
    outcome.text += "Run it with: hil run " + shell_word(folder / "trial.yaml") + "\n";
    return outcome;
  }

 private:
  [[nodiscard]] Document::Files files_to_write(const Registry& registry) const {
    std::string trial = shipped_text(registry.shipped_trials, "trial", trial_);
    const std::string own_rig = Document(trial, trial_).root().text("rig");
    const std::string rig = shipped_text(registry.shipped_rigs, "rig", rig_.empty() ? own_rig : rig_);
    const std::string rig_line = "\nrig: " + own_rig;
    trial.replace(trial.find(rig_line), rig_line.size(), "\nrig: rig.yaml");

    Document::Files files = files_named_in(rig, registry.shipped_rigs);
    files.merge(files_named_in(trial, registry.shipped_trials));
    files["trial.yaml"] = trial;
    files["rig.yaml"] = rig;
    return files;
  }

  std::string trial_;
  std::string folder_;
  std::string rig_;
  bool force_ = false;
};

}  // namespace

CommandType list_command() {
  return {"list", "List the shipped trials, rigs and devices", "hil list", std::make_unique<List>};
}

CommandType init_command() {
  return {"init", "Copy a shipped trial and its rig, to edit", "hil init station-keeping my-trial",
          std::make_unique<Init>};
}

}  // namespace hil::cli
