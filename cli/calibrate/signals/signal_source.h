#pragma once

#include <functional>

#include "calibration/result.h"
#include "cli/calibrate/data_source.h"
#include "cli/calibrate/signals/signals.h"

namespace hil::cli {

/// A source of signals, which may also be the user's tables.
class SignalSource : public DataSource {
 public:
  /// The shipped trials that collect them. None where that kind of rig cannot.
  struct Trials {
    std::string on_raft;
    std::string on_arm;
    std::vector<std::string> changes;  ///< As for --set.
  };

  SignalTables tables;

  Argument poses_argument();
  Argument setup_argument();
  std::vector<Argument> scan_arguments();

  [[nodiscard]] bool has_tables() const;

  /// From whichever was given. `needed` names devices, or "wall", and a rig is checked for them before it moves.
  Signals acquire(const Registry& registry, const WantedSignals& wanted, const Trials& trials,
                  const std::vector<std::string>& needed);
  /// From the log, or from a rig that is left at rest for `duration_s`.
  Signals acquire_imu_at_rest(const Registry& registry, double duration_s);

  /// Signs the result with its source, and ends the command.
  Outcome conclude(calibration::Calibration summary, const Signals& signals,
                   const std::function<void(Page&)>& illustrate,
                   const nlohmann::ordered_json& more = nlohmann::ordered_json::object());
};

}  // namespace hil::cli
