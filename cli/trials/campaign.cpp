#include "cli/trials/campaign.h"

#include <atomic>
#include <future>
#include <mutex>

#include "cli/console/console_arguments.h"
#include "cli/trials/connect.h"
#include "cli/trials/event_printer.h"
#include "cli/trials/home_trial.h"
#include "cli/trials/inspection.h"
#include "cli/trials/journal.h"
#include "cli/trials/operator_prompt.h"
#include "cli/trials/result_folder.h"
#include "hil/base/progress.h"
#include "hil/base/stop_signal.h"
#include "hil/base/terminal.h"
#include "hil/files/quoting.h"
#include "hil/report/campaign_wording.h"
#include "hil/report/escape.h"

namespace hil::cli {
namespace {

/// Such a run says nothing of the trial, so a resumed campaign makes it again.
bool stopped_by_operator(const RunResult& run) {
  const std::optional<Note> request = StopSignal::request();
  return request && run.verdict == Verdict::aborted && run.reason.find(request->view()) != std::string::npos;
}

/// A task does not say when it will end, so its time limit stands in.
RunResult execute_with_progress(Run& run) {
  Progress progress("Simulated seconds", static_cast<std::uint64_t>(to_seconds(run.procedure().time_limit)),
                    Progress::Total::at_most);
  Time counted;
  return run.execute([&](Time now) {
    for (; counted + 1s <= now; counted += 1s) progress.advance();
  });
}

class Campaign {
 public:
  Campaign(const Plan& plan, const Registry& registry, const CampaignOptions& options)
      : plan_(&plan),
        registry_(&registry),
        options_(options),
        ready_(set_up(1)),
        inspection_(inspect(plan, registry, options, ready_.get())),
        result_(inspection_.heading) {}

  Outcome conduct(const OutputFolder& out) {
    if (inspection_.real_time && options_.jobs > 1) {
      throw InputError("--jobs needs the virtual clock; runs in real time go one by one");
    }
    if (between() == "home" && result_.heading.planned_runs() > 1) set_up_homing(1);
    const std::unique_ptr<Baseline> baseline = options_.baseline.load(result_.heading, out);
    if (options_.resume && Journal::exists_in(out.path())) {
      resume(out);
    } else {
      start(out);
    }
    journal_.emplace(folder_, result_.heading);
    if (options_.serve) print_line("Console: " + console_->url());

    if (inspection_.real_time) {
      run_in_turn();
    } else {
      run_in_parallel();
    }
    console_.reset();
    journal_.reset();
    note_early_end();
    return conclude_campaign(std::move(result_), baseline.get(), *registry_, folder_);
  }

 private:
  /// Hands events on while there is a printer.
  class Relay final : public Events {
   public:
    explicit Relay(std::optional<EventPrinter>& printer) : printer_(&printer) {}
    void report(Severity severity, std::string_view source, const Note& note) noexcept override {
      if (*printer_) (*printer_)->report(severity, source, note);
    }

   private:
    std::optional<EventPrinter>* printer_;
  };

  // Setting up

  /// Of every run that is executed.
  RunOptions run_options() { return {.may_move = options_.may_move, .listener = &relay_, .attendant = console_.get()}; }

  std::unique_ptr<Run> set_up(std::size_t number) { return set_up_run(*plan_, number, *registry_, run_options()); }

  std::unique_ptr<Run> connected(std::size_t number) {
    std::unique_ptr<Run> run = set_up(number);
    connect(*run, options_);
    return run;
  }

  /// The rig's own way to its start pose, as the run that follows has the rig.
  std::unique_ptr<Run> set_up_homing(std::size_t number) {
    try {
      return std::make_unique<Run>(home_trial_of(plan_->files_of(number).rig, *registry_), *registry_, run_options());
    } catch (const InputError& error) {
      throw InputError(
          fmt::format("this rig cannot go home between runs, so give --between wait or none: {}", error.what()));
    }
  }

  /// An actuator that is emulated in this process starts each run afresh.
  [[nodiscard]] std::string between() const {
    const std::string& asked = plan_->section().between;
    if (asked == "wait") return inspection_.real_time ? asked : "none";
    return inspection_.actuator_on_port && asked != "none" ? "home" : "none";
  }

  void list_pending() {
    std::vector<bool> done(plan_->design().runs() + 1);
    for (const RunRow* row : result_.runs.rows()) done[row->run.number] = true;
    for (std::size_t number = options_.shard.index; number < done.size(); number += options_.shard.count) {
      if (!done[number]) pending_.push_back(number);
    }
    finished_ = result_.runs.size();
    not_passed_ = finished_ - pass_rate_of(result_.runs.rows()).passed;
  }

  /// The ports come first, so that one which cannot be opened leaves the folder as it was.
  void start(const OutputFolder& out) {
    out.check();
    list_pending();
    if (pending_.front() != 1) ready_ = set_up(pending_.front());
    connect(*ready_, options_);
    folder_ = out.create(result_.heading.trial.trial);
    remove_earlier_result(folder_);
  }

  void resume(const OutputFolder& out) {
    ready_.reset();
    folder_ = out.reopen();
    result_.runs = finished_runs(folder_, result_.heading);
    list_pending();
    remove_reports(folder_);
    for (const std::size_t number : pending_) {
      const std::filesystem::path log = folder_ / log_name(number);
      if (!exists(log)) continue;
      if (inspection_.real_time) {
        rename(log, unused_log(folder_, "unfinished", number));  // It can never be made again.
      } else {
        remove(log);
      }
    }
    print_line(fmt::format("Resuming: {} of {} runs are finished", finished_, result_.heading.planned_runs()));
  }

  // Keeping the runs

  RunResult execute(Run& run, std::size_t number, bool with_log) const {
    if (with_log) run.open_log(folder_ / log_name(number));
    RunResult result = pending_.size() == 1 ? execute_with_progress(run) : run.execute();
    result.number = number;
    return result;
  }

  /// A later run that cannot even start must not cost the results of those before it.
  [[nodiscard]] RunResult not_started(std::size_t number, const std::string& reason) const {
    return {.number = number, .seed = plan_->design().seed_of(number), .reason = reason, .phase = "start-up"};
  }

  [[nodiscard]] std::string story_of(const RunResult& run) const {
    if (plan_->design().runs() == 1) return why_not_passed(run);
    return fmt::format("{}: {}", run_name(result_, run), why_not_passed(run));
  }

  /// No further run starts. The first cause stands.
  void halt(const std::string& cause) {
    if (!halted_.exchange(true)) halt_cause_ = cause;
  }

  [[nodiscard]] bool may_go_on() const { return !halted_ && !StopSignal::request(); }

  /// A run that is not `finished` is reported, and ends the campaign, but is made again if that is resumed.
  void keep(RunResult run, bool finished) {
    const std::scoped_lock lock(mutex_);
    if (finished && !stopped_by_operator(run)) {
      ++finished_;
      try {
        journal_->add(run);
      } catch (const InputError& error) {
        warn(error.what());
        halt(error.what());
      }
    } else {
      halt(story_of(run));
    }
    if (run.verdict != Verdict::pass) ++not_passed_;
    result_.runs.add(std::move(run));
  }

  [[nodiscard]] std::string tally() const {
    return not_passed_ > 0 ? fmt::format("{} did not pass", not_passed_.load()) : "";
  }

  /// A campaign that was cut short is no pass, even if it ended between two runs that passed.
  void note_early_end() {
    const std::size_t planned = result_.heading.planned_runs();
    if (finished_ == planned) {
      if (halted_ && result_.verdict() == Verdict::pass) result_.unfinished = halt_cause_;
      return;
    }
    halt("stopped by the operator between runs");
    result_.unfinished = halt_cause_;
    if (plan_->design().runs() == 1) return;
    result_.unfinished += fmt::format("; only {} of {} runs were finished", finished_, planned);
    print_line(printable(
        fmt::format("To go on, give the same command with: --resume --out {}", shell_word(folder_.string()))));
  }

  // On the real clock

  /// Shows the run's events while it lasts, and all of them before it returns.
  RunResult execute_aloud(Run& run, const std::filesystem::path& log) {
    run.open_log(log);
    printer_.emplace();
    RunResult result = run.execute();
    printer_.reset();
    return result;
  }

  /// Halts the campaign unless the rig is ready for run `number`.
  void prepare_for(std::size_t number) {
    if (between() == "wait") {
      const std::string keys = settings_text(plan_->design().settings_of(number));
      const std::string question =
          fmt::format("Set the rig up for run {}{}{}, and stand clear. Enter starts it; q ends here.", number,
                      keys.empty() ? "" : " with ", keys);
      if (!operator_agrees(printable(question))) halt(fmt::format("the operator did not start run {}", number));
    } else if (between() == "home") {
      print_line(fmt::format("Going to the start pose for run {}", number));
      const std::unique_ptr<Run> homing = set_up_homing(number);
      connect(*homing, options_);
      const RunResult homed = execute_aloud(*homing, unused_log(folder_, "home", number));
      if (homed.verdict != Verdict::pass) {
        halt(fmt::format("the rig did not reach its start pose for run {}: {}", number, why_not_passed(homed)));
      }
    }
  }

  void make_in_real_time(std::size_t number) {
    if (!ready_) prepare_for(number);
    if (!ready_ && !may_go_on()) return;
    const std::unique_ptr<Run> run = ready_ ? std::move(ready_) : connected(number);
    RunResult result = execute_aloud(*run, folder_ / log_name(number));
    result.number = number;
    // After a safety stop, hardware waits for a person. A task that merely hung has left the rig safe.
    if (!result.made_safe || (run->controller().safety_stop() && run->testbed().actuator_on_port()))
      halt(story_of(result));
    keep(std::move(result), true);
  }

  void run_in_turn() {
    const auto began = std::chrono::steady_clock::now();
    for (std::size_t i = 0; i < pending_.size() && (ready_ || may_go_on()); ++i) {
      try {
        make_in_real_time(pending_[i]);
      } catch (const std::runtime_error& error) {
        keep(not_started(pending_[i], error.what()), false);
      }
      if (pending_.size() == 1 || halted_) continue;
      const double elapsed_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
      print_line(fmt::format("{}{}{}", progress_text("Runs", i + 1, pending_.size(), elapsed_s),
                             tally().empty() ? "" : "; ", tally()));
    }
  }

  // On the virtual clock

  void simulate_run(std::size_t number, std::unique_ptr<Run> run) {
    try {
      if (!run) run = connected(number);
    } catch (const InputError& error) {
      // Its drawn values do not go together, which no second attempt would change.
      return keep(not_started(number, error.what()), true);
    }
    const bool with_log = options_.keep_all_logs || number == 1;
    RunResult result = execute(*run, number, with_log);
    run.reset();
    // A seed gives the same run again, so only the few that did not pass pay for a log.
    if (result.verdict != Verdict::pass && !with_log && !stopped_by_operator(result)) {
      result = execute(*connected(number), number, true);
    }
    keep(std::move(result), true);
  }

  void run_in_parallel() {
    std::optional<Progress> progress;
    if (pending_.size() > 1) progress.emplace("Runs", pending_.size());
    const auto make = [&](std::size_t number, std::unique_ptr<Run> run) {
      try {
        simulate_run(number, std::move(run));
      } catch (const std::runtime_error& error) {
        keep(not_started(number, error.what()), false);
      }
      if (progress) progress->advance(1, tally());
    };
    std::atomic<std::size_t> next = ready_ ? 1 : 0;
    const auto work = [&] {
      for (std::size_t i = next++; i < pending_.size() && may_go_on(); i = next++) make(pending_[i], nullptr);
    };
    std::vector<std::future<void>> helpers;
    for (std::size_t job = 1; job < std::min<std::size_t>(options_.jobs, pending_.size()); ++job) {
      helpers.push_back(std::async(std::launch::async, work));
    }
    if (ready_) make(pending_.front(), std::move(ready_));
    work();
    for (std::future<void>& helper : helpers) helper.get();
  }

  const Plan* plan_;
  const Registry* registry_;
  CampaignOptions options_;
  std::optional<EventPrinter> printer_;
  Relay relay_{printer_};
  std::unique_ptr<console::Console> console_ = open_console(options_.serve);
  std::unique_ptr<Run> ready_;  // Set up already; after `start`, the first of `pending_`, and connected.
  Inspection inspection_;
  StopSignal signals_;  // Until here a signal may simply end the process.
  std::filesystem::path folder_;
  std::vector<std::size_t> pending_;

  std::mutex mutex_;
  CampaignResult result_;
  std::optional<Journal> journal_;
  std::size_t finished_ = 0;
  std::atomic<std::size_t> not_passed_ = 0;
  std::atomic<bool> halted_ = false;
  std::string halt_cause_;
};

}  // namespace

Outcome conduct(const Plan& plan, const Registry& registry, const CampaignOptions& options, const OutputFolder& out) {
  return Campaign(plan, registry, options).conduct(out);
}

}  // namespace hil::cli
