#pragma once

#include <optional>

#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/collect.h"

namespace hil::cli {

/// Where an arm's routine gets its data, short of the user's own files, and where its results go:
/// `--rig` with its companions, `--log` and `--out`.
class ArmSource {
 public:
  /// `arguments`, followed by these options.
  std::vector<Argument> after(std::vector<Argument> arguments);

  /// Whether the data come from a rig or a log. Throws an InputError unless exactly one source is given, where `files`
  /// names the routine's own and `files_given` says whether they are; or where the output folder cannot be used.
  [[nodiscard]] bool chosen_over(std::string_view files, bool files_given) const;
  [[nodiscard]] bool on_rig() const { return collector_.given(); }

  /// Runs `trial` on the rig, or reads the log that was given.
  ArmLog acquire(const Registry& registry, const std::string& trial, const std::vector<std::string>& changes = {});

  /// That of the log that was collected, or else the one that was asked for, if any.
  std::optional<std::filesystem::path> folder();

 private:
  Collector collector_;
  std::string log_;
  OutputFolder out_;
  std::optional<std::filesystem::path> folder_;
};

}  // namespace hil::cli
