#pragma once

#include <functional>
#include <optional>

#include "calibration/result.h"
#include "cli/calibrate/collect.h"
#include "cli/calibrate/signals/signals.h"

namespace hil::cli {

/// Where a routine gets its signals and where its results go: tables, `--log` or `--rig`, and `--out`.
class SignalSource {
 public:
  /// The shipped trials that collect them. None where that kind of rig cannot.
  struct Trials {
    std::string on_raft;
    std::string on_arm;
  };

  SignalTables tables;

  /// `arguments`, followed by `--log`, `--rig` with its companions, and `--out`.
  std::vector<Argument> after(std::vector<Argument> arguments);
  Argument poses_argument();
  Argument setup_argument();
  std::vector<Argument> scan_arguments();

  /// Throws an InputError unless exactly one source is given. `own` names the routine's own files, for that message.
  void check(std::string_view own, bool own_given) const;
  [[nodiscard]] bool has_tables() const;
  [[nodiscard]] bool on_rig() const { return collector_.given(); }

  /// From whichever was given. `needed` names devices, or "wall", and a rig is checked for them before it moves.
  Signals acquire(const Registry& registry, const WantedSignals& wanted, const Trials& trials,
                  const std::vector<std::string>& needed);
  /// From the log, or from a rig that is left at rest for `duration_s`.
  Signals acquire_imu_at_rest(const Registry& registry, double duration_s);

  /// That of the log that was collected, or else the one that was asked for, if any.
  std::optional<std::filesystem::path> folder();
  /// Signs the result with its source, and ends the command.
  Outcome conclude(calibration::Calibration summary, const Signals& signals,
                   const std::function<void(Page&)>& illustrate,
                   const nlohmann::ordered_json& more = nlohmann::ordered_json::object());

 private:
  Signals read_collected(const std::filesystem::path& log, const Registry& registry, const WantedSignals& wanted);

  Collector collector_;
  std::string log_;
  OutputFolder out_;
  std::optional<std::filesystem::path> folder_;
};

}  // namespace hil::cli
