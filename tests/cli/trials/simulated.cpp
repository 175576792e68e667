#include "tests/cli/trials/simulated.h"

#include "cli/builtins.h"
#include "cli/trials/environments.h"
#include "hil/log/topics.h"
#include "tests/support/allocations.h"

namespace hil::test {

const Registry& builtins() {
  static const Registry registry = cli::builtin_registry();
  return registry;
}

std::unique_ptr<Run> Simulated::start() const {
  TrialFiles files = load_trial(builtins(), trial, rig);
  for (const std::string& change : changes) files.set(change);
  files.add_faults(faults);
  auto run = std::make_unique<Run>(std::move(files), builtins(), RunOptions{.seed = seed});
  run->connect(cli::virtual_environment(*run->simulation()));
  if (!log.empty()) run->open_log(log);
  return run;
}

std::size_t allocations_in_ticks(Run& run) {
  std::size_t allocations = 0;
  while (!run.finished()) {
    const TickRecord timing = run.wait();
    const AllocationCounter counter;
    run.tick(timing, std::nullopt);
    allocations += counter.count();
    run.end_tick();
  }
  return allocations;
}

Simulated short_station_keeping() {
  return {.trial = "station-keeping", .changes = {"task.duration_s=16", "task.quiet_s=4"}};
}

std::string events_of(const std::filesystem::path& log) {
  std::string lines;
  LogReader reader(log);
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic != topics::kEvents) continue;
    const auto event = message->as<EventRecord>();
    lines += fmt::format("{}: {}\n", event.source, event.text);
  }
  return lines;
}

}  // namespace hil::test
