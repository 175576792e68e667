#include "cli/calibrate/data_source.h"

#include <fmt/core.h>

#include "cli/trials/connect.h"
#include "cli/trials/event_printer.h"
#include "hil/base/stop_signal.h"

namespace hil::cli {

std::vector<Argument> DataSource::after(std::vector<Argument> arguments) {
  arguments.push_back({"--log FILE", "Take the data from the log of an earlier run", &log_});
  arguments.push_back({"--rig RIG", "Collect the data on this rig: a shipped name, or a rig file", &rig_});
  arguments = rig_arguments_.after(std::move(arguments));
  arguments.push_back({"--realtime", "Run on the real clock even if every device is emulated", &realtime_});
  arguments.push_back({"--enable-motion", "Allow an actuator on a port or socket to move", &enable_motion_});
  return out_.after(std::move(arguments), "Folder for the report and calibration.yaml");
}

void DataSource::check(std::string_view files, bool files_given) const {
  if (static_cast<int>(files_given) + static_cast<int>(on_rig()) + static_cast<int>(!log_.empty()) != 1) {
    throw InputError(fmt::format("give exactly one source of data: {}; or --rig; or --log", files));
  }
  out_.check();
}

BelievedRig DataSource::believed_rig(const Registry& registry) const {
  TrialFiles files{Document("version: 1", "--rig"), load_rig(registry, rig_)};
  for (const std::string& change : rig_arguments_.changes) {
    if (change.starts_with("rig.")) files.set(change);
  }
  return {std::move(files.rig), registry};
}

std::filesystem::path DataSource::collect(const Registry& registry, const std::string& trial,
                                          const std::vector<std::string>& changes) {
  TrialFiles files = load_trial(registry, trial, rig_);
  for (const std::string& change : changes) files.set(change);
  rig_arguments_.apply_to(files);
  return run_for_log(std::move(files), registry, trial, true);
}

std::filesystem::path DataSource::record(const Registry& registry, double duration_s) {
  const std::string task = fmt::format("{{kind: wait, duration_s: {}}}", duration_s);
  return run_for_log(rig_arguments_.errand(registry, rig_, "record", task), registry, "record", false);
}

std::optional<std::filesystem::path> DataSource::folder() {
  if (!folder_ && out_.given()) folder_ = out_.create({});
  return folder_;
}

std::filesystem::path DataSource::run_for_log(TrialFiles files, const Registry& registry, const std::string& name,
                                              bool may_move) {
  const StopSignal signals;
  EventPrinter printer;
  Run run(std::move(files), registry, {.seed = rig_arguments_.seed, .may_move = may_move, .listener = &printer});
  connect(run, {.realtime = realtime_, .may_move = may_move, .enable_motion = enable_motion_});
  std::filesystem::path log = folder_.emplace(out_.create(name)) / "run-0001.mcap";
  run.open_log(log);
  const RunResult result = run.execute();
  if (result.verdict == Verdict::pass) return log;

  const std::string cause = fmt::format("the data were not collected: {}; the log is {}", result.reason, log.string());
  if (result.verdict == Verdict::aborted) throw DeviceError(cause);
  throw UndeterminedError(cause);
}

}  // namespace hil::cli
