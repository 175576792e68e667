#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/calibrate/believed_rig.h"
#include "cli/output_folder.h"
#include "cli/trials/rig_arguments.h"

namespace hil::cli {

/// Where a routine gets its data, short of the user's own files, and where its results go: `--log`, `--rig` with its
/// companions, and `--out`.
class DataSource {
 public:
  /// `arguments`, followed by these options.
  std::vector<Argument> after(std::vector<Argument> arguments);

  /// Throws an InputError unless exactly one source is given and the output folder can be used. `files` names the
  /// routine's own, for that message.
  void check(std::string_view files, bool files_given) const;
  [[nodiscard]] bool on_rig() const { return !rig_.empty(); }
  /// Empty unless `--log` was given.
  [[nodiscard]] const std::string& given_log() const { return log_; }
  /// That of `--rig`, with the user's changes.
  [[nodiscard]] BelievedRig believed_rig(const Registry& registry) const;

  /// Runs `trial` (a shipped name) on the rig, under the supervisor, with `changes` ("KEY=VALUE") applied before the
  /// user's own. Makes the output folder, and gives the path of the log in it. Throws a DeviceError if the run was
  /// aborted, and an UndeterminedError if it failed; the log is kept.
  std::filesystem::path collect(const Registry& registry, const std::string& trial,
                                const std::vector<std::string>& changes = {});
  /// The same for a rig that is left at rest for `duration_s`. Nothing is sent that could move it.
  std::filesystem::path record(const Registry& registry, double duration_s);

  /// That of the log that was collected, or else the one that was asked for, if any.
  std::optional<std::filesystem::path> folder();

 private:
  std::filesystem::path run_for_log(TrialFiles files, const Registry& registry, const std::string& name, bool may_move);

  std::string log_;
  std::string rig_;
  RigArguments rig_arguments_;
  bool realtime_ = false;
  bool enable_motion_ = false;
  OutputFolder out_;
  std::optional<std::filesystem::path> folder_;
};

}  // namespace hil::cli
