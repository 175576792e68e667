#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "hil/loop/attendant.h"
#include "hil/loop/controller.h"
#include "hil/loop/environment.h"
#include "hil/loop/metronome.h"
#include "hil/loop/simulate.h"
#include "hil/loop/trial_files.h"

namespace hil {

struct RunOptions {
  std::uint64_t seed = 1;
  bool may_move = true;
  bool replaying = false;          ///< The bytes come from a log, so nothing is simulated or captured.
  Events* listener = nullptr;      ///< Also told of every event, in the tick.
  Attendant* attendant = nullptr;  ///< Follows the run, if it is logged on the real clock.
};

/// One run of a trial. Construction reads and checks both files in full, and touches nothing outside.
class Run final : private Events {
 public:
  Run(TrialFiles files, const Registry& registry, const RunOptions& options);

  /// With the fallbacks that were used written in, and the files that they name read.
  [[nodiscard]] const TrialFiles& files() const { return files_; }
  Testbed& testbed() { return testbed_; }
  [[nodiscard]] const Testbed& testbed() const { return testbed_; }
  [[nodiscard]] std::uint64_t seed() const { return options_.seed; }
  /// From `connect` until `finish`.
  [[nodiscard]] const Clock& clock() const { return environment_->clock(); }
  [[nodiscard]] const Procedure& procedure() const { return procedure_; }
  [[nodiscard]] const Controller& controller() const { return controller_; }
  /// Null where every device is on a port.
  [[nodiscard]] Simulation* simulation() const { return simulation_.get(); }

  using PortFailure = std::function<void(const Device&, const std::string& cause)>;
  /// Opens the ports, and keeps the environment until the run is over. A port that cannot be opened is an InputError,
  /// unless `on_failure` takes it.
  void connect(std::unique_ptr<Environment> environment, const PortFailure& on_failure = {});
  void open_log(const std::filesystem::path& path);

  /// Ticks until the rig is safe and its devices are closed. A StopSignal ends it early.
  RunResult execute(const std::function<void(Time)>& after_tick = {});

  // The parts of `execute`, for callers that give the ticks themselves.
  /// Waits for the next tick, and does what must happen between ticks.
  TickRecord wait();
  /// The tick proper: it does not allocate, block or throw.
  void tick(TickRecord timing, std::optional<Note> stop_request) noexcept;
  /// See Controller::follow.
  bool follow(const TickRecord& timing, const Run& leader);
  void end_tick() { recorder_.end_tick(); }
  [[nodiscard]] bool finished() const { return controller_.stage() == Controller::Stage::finished; }
  /// Closes the ports and the log, and judges the run. Replay, which has no plant, gives the Mishap that was logged.
  RunResult finish(std::string mishap = {});

  /// The trial's result, with no runs in it yet.
  [[nodiscard]] TrialResult heading() const;

 private:
  void report(Severity severity, std::string_view source, const Note& note) noexcept override;
  std::unique_ptr<Link> open_link(const Device& device, std::size_t port);
  void start_ticking();
  void begin_tick(Time now);
  void log_notes() noexcept;
  void count_tick(const TickRecord& timing);

  TrialFiles files_;
  RunOptions options_;
  Recorder recorder_;
  Topic<EventRecord> events_topic_;
  Topic<TickRecord> timing_topic_;
  Topic<TextRecord> stop_topic_;
  Topic<OutlineRecord> outline_topic_;
  Time now_;

  // Destroyed in reverse: links before their transports, and transports before the simulation behind them.
  std::unique_ptr<Simulation> simulation_;
  std::unique_ptr<Environment> environment_;
  Testbed testbed_;
  Procedure procedure_;
  Controller controller_;

  std::optional<RealTime> real_time_;
  std::optional<Metronome> metronome_;
  Attendant* attendant_ = nullptr;
  bool stop_logged_ = false;
  std::size_t next_fault_ = 0;
  LoopHealth loop_;
  std::string log_name_;
};

}  // namespace hil
