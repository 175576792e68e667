#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/output_folder.h"
#include "cli/trials/rig_arguments.h"

namespace hil::cli {

/// `--rig` and its companions, for a routine that can collect its own data.
class Collector {
 public:
  /// `arguments`, followed by these options.
  std::vector<Argument> after(std::vector<Argument> arguments);

  [[nodiscard]] bool given() const { return !rig_.empty(); }
  /// The `kind` of the rig, by which a routine chooses its trial.
  [[nodiscard]] std::string rig_kind(const Registry& registry) const;
  /// With the user's changes.
  [[nodiscard]] Document rig_file(const Registry& registry) const;

  /// Runs `trial` (a shipped name) on the rig, under the supervisor, with `changes` ("KEY=VALUE") applied before the
  /// user's own. Makes the output folder, and gives the path of the log in it. Throws a DeviceError if the run was
  /// aborted, and an UndeterminedError if it failed; the log is kept.
  std::filesystem::path collect(const Registry& registry, const std::string& trial, const OutputFolder& out,
                                const std::vector<std::string>& changes = {}) const;
  /// The same for a rig that is left at rest for `duration_s`. Nothing is sent that could move it.
  std::filesystem::path record(const Registry& registry, double duration_s, const OutputFolder& out) const;

 private:
  std::filesystem::path run_for_log(TrialFiles files, const Registry& registry, const std::string& name, bool may_move,
                                    const OutputFolder& out) const;

  std::string rig_;
  RigArguments rig_arguments_;
  bool realtime_ = false;
  bool enable_motion_ = false;
};

}  // namespace hil::cli
