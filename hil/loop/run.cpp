#include "hil/loop/run.h"

#include "hil/base/stop_signal.h"
#include "hil/base/version.h"
#include "hil/device/mishap.h"
#include "hil/log/topics.h"
#include "hil/loop/calibrations.h"
#include "hil/loop/disturbable.h"
#include "hil/loop/worker.h"

namespace hil {
namespace {

constexpr int kLogFormatVersion = 1;

}  // namespace

Run::Run(TrialFiles files, const Registry& registry, const RunOptions& options)
    : files_(std::move(files)),
      options_(options),
      events_topic_(recorder_.topic<EventRecord>(topics::kEvents)),
      timing_topic_(recorder_.topic<TickRecord>(topics::kTiming)),
      stop_topic_(recorder_.topic<TextRecord>(topics::kStop)),
      outline_topic_(recorder_.topic<OutlineRecord>(topics::kOutline, "world")),
      testbed_(calibrated_root(files_.rig), registry, options.may_move, recorder_, *this),
      procedure_(files_.trial.root(), registry, testbed_, recorder_, *this),
      controller_(testbed_, procedure_, options.may_move, recorder_, *this),
      loop_{.rate_hz = 1.0 / to_seconds(testbed_.period())} {
  if (auto* const rig = testbed_.board().find<Disturbable>(Disturbable::kName)) {
    rig->disturb(files_.trial.root().section(Disturbable::kName), options.seed);
  }
  if (options.replaying) {
    skip_simulation_keys(testbed_);
  } else {
    const Document::AsWritten uncalibrated(files_.rig);
    simulation_ = simulate(testbed_, {.seed = options.seed, .faults = procedure_.faults});
  }
  files_.trial.reject_unknown_keys();
  files_.rig.reject_unknown_keys();
}

void Run::connect(std::unique_ptr<Environment> environment, const PortFailure& on_failure) {
  environment_ = std::move(environment);
  loop_.real_time = environment_->real_clock() != nullptr;
  for (Device& device : testbed_.devices()) {
    try {
      for (std::size_t port = 0; port < device.ports().size(); ++port) device.attach(port, open_link(device, port));
    } catch (const std::runtime_error& error) {
      if (!on_failure) throw InputError(error.what());  // Nothing has moved, and there is no log to show.
      on_failure(device, error.what());
    }
  }
  if (!loop_.real_time) return;
  for (AnyWorker* worker : procedure_.workers()) worker->start_thread();
}

std::unique_ptr<Link> Run::open_link(const Device& device, std::size_t port) {
  const auto open_plain = [&] { return environment_->open(device, port); };
  if (options_.replaying || !device.type().make_link) return open_plain();
  return device.type().make_link({.role = device.role(),
                                  .config = device.config(),
                                  .port = device.ports()[port],
                                  .recorder = recorder_,
                                  .clock = environment_->real_clock(),
                                  .open_plain = open_plain,
                                  .board = &testbed_.board()});
}

void Run::open_log(const std::filesystem::path& path) {
  std::map<std::string, std::string> about{{"version", std::to_string(kLogFormatVersion)},
                                           {"program_version", std::string(program_version())},
                                           {"seed", std::to_string(options_.seed)},
                                           {"clock", loop_.real_time ? "real" : "virtual"},
                                           {"motion", options_.may_move ? "enabled" : "disabled"}};
  if (loop_.real_time) {
    const auto start = std::chrono::system_clock::now() - environment_->clock().now().time_since_epoch();
    about["start_unix_ns"] = std::to_string(Duration(start.time_since_epoch()).count());
  }
  recorder_.add_metadata("hil", about);

  const RigDescription& rig = testbed_.rig().description();
  std::string names;
  for (const Axis& axis : rig.axes) names += (names.empty() ? "" : "\n") + axis.name;
  recorder_.add_metadata("axes", {{"quantity", rig.axis_quantity}, {"unit", rig.axis_unit}, {"names", names}});

  if (const auto used = named_calibrations(testbed_.file()); !used.empty()) {
    recorder_.add_metadata(kCalibrationsKey, used);
  }

  files_.attach_to(recorder_);
  recorder_.open(path, loop_.real_time ? Recorder::Writing::on_own_thread : Recorder::Writing::between_ticks);
  log_name_ = path.filename();
  if (!loop_.real_time || options_.attendant == nullptr) return;
  attendant_ = options_.attendant;
  attendant_->run_begins(*this, recorder_.open_feed());
}

RunResult Run::execute(const std::function<void(Time)>& after_tick) {
  while (!finished()) {
    tick(wait(), StopSignal::request());
    end_tick();
    if (after_tick) after_tick(now_);
  }
  return finish();
}

void Run::start_ticking() {
  if (loop_.real_time) {
    real_time_.emplace(testbed_.real_time());
    if (real_time_->scheduled()) environment_->hasten_ports(std::max(testbed_.real_time().priority - 1, 1));
  }
  metronome_.emplace(environment_->clock(), testbed_.period());
}

TickRecord Run::wait() {
  if (!metronome_) start_ticking();
  const TickRecord timing = metronome_->wait();
  environment_->advance(timing.time);
  testbed_.between_ticks(timing.time);
  for (AnyWorker* worker : procedure_.workers()) worker->between_ticks();
  return timing;
}

void Run::tick(TickRecord timing, std::optional<Note> stop_request) noexcept {
  begin_tick(timing.time);
  if (!stop_request) stop_request = recorder_.failure();
  for (const AnyWorker* worker : procedure_.workers()) {
    if (!stop_request) stop_request = worker->failure();
  }
  if (stop_request && !std::exchange(stop_logged_, true)) stop_topic_.publish({stop_request->view()});
  controller_.tick(now_, stop_request);
  if (attendant_ != nullptr) {
    log_notes();
    attendant_->ticked(*this, now_);
  }
  if (loop_.real_time) timing.work = environment_->clock().now() - now_;
  count_tick(timing);
}

bool Run::follow(const TickRecord& timing, const Run& leader) {
  begin_tick(timing.time);
  const bool same = controller_.follow(now_, leader.controller_);
  count_tick(timing);
  return same;
}

void Run::begin_tick(Time now) {
  now_ = now;
  recorder_.begin_tick(now);
  if (loop_.ticks == 0) {
    std::int32_t id = 0;
    for (const Outline& outline : testbed_.rig().description().outlines) {
      outline_topic_.publish({outline.name, id++, outline.points_m});
    }
  }
  if (loop_.ticks == 0 && real_time_) {
    report(Severity::info, "loop", Note("{}", real_time_->summary()));
    const Severity severity = testbed_.simulated() ? Severity::info : Severity::warning;
    for (const std::string& refusal : real_time_->refusals()) report(severity, "loop", Note("{}", refusal));
  }
  // The controller is not told of a fault. It is an event so that a reader can set cause beside effect.
  for (; next_fault_ < procedure_.faults.size() && procedure_.faults[next_fault_].start <= now; ++next_fault_) {
    const Fault& fault = procedure_.faults[next_fault_];
    const std::string_view kind = fault_names()[static_cast<std::size_t>(fault.kind)];
    report(Severity::info, fault.device,
           fault.end == Time::max()
               ? Note("injected fault: {}, for good", kind)
               : Note("injected fault: {}, for {:g} s", kind, to_seconds(fault.end - fault.start)));
  }
}

void Run::log_notes() noexcept {
  constexpr std::string_view kSource = "operator";
  while (const std::optional<std::string_view> text = attendant_->next_note()) {
    events_topic_.publish({now_, Severity::info, kSource, *text});  // Whole, where a Note would cut it.
    if (options_.listener != nullptr) options_.listener->report(Severity::info, kSource, Note("{}", *text));
  }
}

void Run::count_tick(const TickRecord& timing) {
  timing_topic_.publish(timing);
  ++loop_.ticks;
  loop_.missed += timing.missed;
  loop_.worst_lateness_s = std::max(loop_.worst_lateness_s, to_seconds(timing.lateness));
  loop_.worst_work_s = std::max(loop_.worst_work_s, to_seconds(timing.work));
}

RunResult Run::finish(std::string mishap) {
  RunResult result{.seed = options_.seed,
                   .verdict = controller_.ending(),
                   .reason = std::string(controller_.reason().view()),
                   .phase = std::string(controller_.phase()),
                   .duration_s = to_seconds(now_),
                   .made_safe = controller_.made_safe(),
                   .metrics = procedure_.metrics(),
                   .loop = loop_,
                   .log = log_name_};
  for (Device& device : testbed_.devices()) {
    result.devices.push_back(device.health());
    device.detach();
  }
  metronome_.reset();
  real_time_.reset();
  environment_.reset();

  if (result.verdict == Verdict::pass) {
    result.reason = procedure_.unmet_criteria(result);
    if (!result.reason.empty()) result.verdict = Verdict::fail;
  }
  const Mishap* const plant = simulation_ ? simulation_->world.find<Mishap>(Mishap::kName) : nullptr;
  if (plant != nullptr && plant->first) mishap = plant->first->view();
  if (!mishap.empty()) {
    result.verdict = std::max(result.verdict, Verdict::fail);
    result.reason += fmt::format("{}{}", result.reason.empty() ? "" : "; ", mishap);
  }
  recorder_.add_metadata(
      "result", {{"verdict", std::string(to_string(result.verdict))}, {"reason", result.reason}, {"mishap", mishap}});
  if (attendant_ != nullptr) {
    attendant_->close_notes();
    log_notes();
  }
  recorder_.close();
  if (const auto failure = recorder_.failure(); failure && result.verdict != Verdict::aborted) {
    result.verdict = Verdict::aborted;
    result.reason = failure->view();
  }
  if (attendant_ != nullptr) attendant_->run_ended(result);
  return result;
}

TrialResult Run::heading() const {
  return {.trial = procedure_.name,
          .rig = testbed_.name(),
          .task = procedure_.task_type->name,
          .estimator = procedure_.estimator ? procedure_.estimator_type->name : "",
          .simulated = testbed_.simulated(),
          .criteria = procedure_.criteria};
}

void Run::report(Severity severity, std::string_view source, const Note& note) noexcept {
  events_topic_.publish({now_, severity, source, note.view()});
  if (options_.listener != nullptr) options_.listener->report(severity, source, note);
}

}  // namespace hil
