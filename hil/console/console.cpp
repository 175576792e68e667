#include "hil/console/console.h"

#include <atomic>
#include <cstring>
#include <mutex>
#include <thread>

#include "hil/base/record_ring.h"
#include "hil/base/stop_signal.h"
#include "hil/base/terminal.h"
#include "hil/console/site.h"
#include "hil/console/web_server.h"
#include "hil/log/live_feed.h"
#include "hil/loop/run.h"

namespace hil::console {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr Duration kPass = 20ms;
constexpr Duration kGlancePeriod = 200ms;
/// Longer than the page waits between its requests.
constexpr Duration kFarewell = 400ms;

std::string_view name_of(Controller::Stage stage) {
  constexpr std::array kNames{"connecting", "preparing", "running", "holding", "stopping", "closing", "finished"};
  return kNames.at(static_cast<std::size_t>(stage));
}

RunFacts facts_of(const Run& run) {
  const Testbed& testbed = run.testbed();
  const Procedure& procedure = run.procedure();
  RunFacts facts{.trial = procedure.name,
                 .rig = testbed.name(),
                 .seed = run.seed(),
                 .simulated = testbed.simulated(),
                 .period = testbed.period(),
                 .time_limit = procedure.time_limit,
                 .subject = procedure.estimator ? procedure.estimator_type->subject : "",
                 .outlines = testbed.rig().description().outlines};
  for (const Device& device : testbed.devices()) {
    facts.devices.push_back(
        {device.role(), device.type().name, device.emulated(), device.config().duration("hold_after_s")});
  }
  return facts;
}

/// What one run sends from its ticks.
struct Feeds {
  std::shared_ptr<LiveFeed> messages;
  RecordRing glances{1U << 18U, sizeof(DeviceGlance)};
  std::atomic<Controller::Stage> stage = Controller::Stage::connecting;
};

}  // namespace

struct Console::State {
  /// Has the console's thread do `work`.
  void post(std::function<void()> work) {
    const std::scoped_lock lock(mutex);
    posted.push_back(std::move(work));
  }

  bool add_note(std::string_view text) {
    const std::scoped_lock lock(mutex);
    return notes_open && notes.push(as_bytes(text), {});
  }

  Time stop() {
    const SteadyClock::time_point arrived = SteadyClock::now();
    StopSignal::raise_from_console();
    return Time(arrived - origin.load());
  }

  void drain() {
    if (!shown) return;
    const LogChannel* const first = shown->messages->channels().data();
    const auto take = [&](const LogMessage& message) {
      view->take(message);
      foxglove.publish(message.channel - first, message);
    };
    bool ticked = false;
    while (shown->messages->read_tick(take)) ticked = true;
    if (ticked) foxglove.tell_time(view->now());
    while (const auto bytes = shown->glances.pop()) {
      DeviceGlance glance;
      std::memcpy(&glance, bytes->data(), sizeof(glance));
      view->take(glance);
    }
    view->show_stage(name_of(shown->stage));
  }

  void catch_up() {
    std::vector<std::function<void()>> due;
    {
      const std::scoped_lock lock(mutex);
      due.swap(posted);
    }
    for (const auto& work : due) work();
    drain();
  }

  void attend_until(const std::stop_token& end) {
    for (SteadyClock::time_point next_status; !end.stop_requested();) {
      catch_up();
      if (shown && SteadyClock::now() >= next_status) {
        next_status = SteadyClock::now() + kGlancePeriod;
        show_status(view->status_line());
      }
      if (server) {
        server->serve_for(kPass);
      } else {
        std::this_thread::sleep_for(kPass);
      }
    }
    catch_up();
    show_status("");
    if (server) server->serve_for(kFarewell);
  }

  // Shared by the two threads.
  std::mutex mutex;
  std::vector<std::function<void()>> posted;
  bool notes_open = false;
  RecordRing notes{1U << 16U, kLongestNoteBytes};
  std::atomic<SteadyClock::time_point> origin = SteadyClock::now();  ///< The run's time 0.

  // The loop's.
  std::shared_ptr<Feeds> filling;
  Time next_glance;
  std::string url;

  // The console's.
  std::shared_ptr<Feeds> shown;
  std::optional<LiveView> view;
  Foxglove foxglove;
  std::optional<ConsoleSite> site;
  std::optional<WebServer> server;

  std::jthread thread;  // Last, so that it ends before what it uses.
};

Console::Console(const std::optional<Access>& access) : state_(std::make_unique<State>()) {
  State* const state = state_.get();
  if (access) {
    state->site.emplace(*access, state->view, state->foxglove,
                        Controls{.stop = [state] { return state->stop(); },
                                 .add_note = [state](std::string_view text) { return state->add_note(text); }});
    state->server.emplace(access->address, access->port, *state->site);
    state->url = access->url(state->server->port());
  }
  state->thread = std::jthread([state](const std::stop_token& end) {
    try {
      state->attend_until(end);
    } catch (const std::exception& error) {
      print_line(fmt::format("hil: the console has failed: {}", error.what()));
      // The rig must not run on behind a Stop button that is dead.
      if (state->server) StopSignal::raise_from_console();
      state->server.reset();
    }
  });
}

Console::~Console() = default;

const std::string& Console::url() const { return state_->url; }

void Console::run_begins(const Run& run, std::shared_ptr<LiveFeed> feed) {
  State* const state = state_.get();
  state->filling = std::make_shared<Feeds>();
  state->filling->messages = std::move(feed);
  state->next_glance = Time();
  const Time now = run.clock().now();
  state->origin = SteadyClock::now() - now.time_since_epoch();
  state->post([state, feeds = state->filling, facts = facts_of(run)] {
    state->view.emplace(state->view ? state->view->number() + 1 : 1, facts);
    state->shown = feeds;
    state->foxglove.advertise(feeds->messages->channels());
  });
  const std::scoped_lock lock(state->mutex);
  state->notes_open = true;
}

void Console::ticked(const Run& run, Time now) noexcept {
  Feeds& feeds = *state_->filling;
  feeds.stage = run.controller().stage();
  if (now < state_->next_glance) return;
  state_->next_glance = now + kGlancePeriod;
  std::size_t index = 0;
  for (const Device& device : run.testbed().devices()) {
    const DriverStatus& status = device.status();
    const DeviceGlance glance{.index = index++,
                              .time = now,
                              .ready = device.ready(),
                              .last_sample = status.last_sample,
                              .samples = status.samples,
                              .bad_frames = status.bad_frames,
                              .latency_sum = status.latency_sum,
                              .trouble = device.trouble()};
    feeds.glances.push({reinterpret_cast<const std::uint8_t*>(&glance), sizeof(glance)}, {});
  }
}

std::optional<std::string_view> Console::next_note() noexcept {
  const std::optional<Bytes> note = state_->notes.pop();
  return note ? std::optional(as_text(*note)) : std::nullopt;
}

void Console::close_notes() {
  const std::scoped_lock lock(state_->mutex);
  state_->notes_open = false;
}

void Console::run_ended(const RunResult& result) {
  state_->post([state = state_.get(), result] {
    state->drain();
    state->view->end(result);
    state->shown.reset();
    show_status("");
  });
}

}  // namespace hil::console
