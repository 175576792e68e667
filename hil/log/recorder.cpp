#include "hil/log/recorder.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include <pthread.h>

#include "hil/base/record_ring.h"
#include "hil/base/version.h"
#include "hil/log/cdr_writer.h"
#include "hil/log/envelope.h"
#include "hil/log/live_feed.h"
#include "hil/log/mcap/writer.h"

namespace hil {
namespace {

/// What SIGKILL can lose is this, and one nap of the writing thread.
constexpr Duration kChunkPeriod = 250ms;
constexpr Duration kWriterNap = 20ms;
constexpr Duration kClosingPatience = 10s;
constexpr std::size_t kQueueBytes = 2 * Recorder::kMaxTickBytes;

/// The first of the failures that any thread reports.
class FirstFailure {
 public:
  void report(const Note& note) noexcept {
    if (claimed_.exchange(true)) return;
    note_ = note;
    ready_ = true;
  }
  [[nodiscard]] std::optional<Note> get() const noexcept { return ready_ ? std::optional(note_) : std::nullopt; }

 private:
  std::atomic<bool> claimed_ = false;
  std::atomic<bool> ready_ = false;
  Note note_;
};

/// The file's end of a recorder. The writing thread shares it, and so may outlive a recorder whose disk hangs.
struct Sink {
  /// Runs `write` on the file. After one failure the file is left as it is, a log that was cut.
  template <class Write>
  void attempt(Write write) noexcept {
    try {
      if (writer) write(*writer);
    } catch (const std::exception& error) {
      failure.report(Note("{}", error.what()));
      writer.reset();
    }
  }

  void write_envelopes(Bytes bytes) noexcept {
    attempt([&](mcap::Writer& file) {
      for (mcap::FieldReader in(bytes); !in.rest().empty();) {
        const auto [time_ns, size, channel_id] = in.number<Envelope>();
        if (channel_id == 0) {
          file.flush();
        } else {
          file.add(mcap::Message{channel_id, 0, time_ns, time_ns, in.raw(size)});
        }
      }
    });
  }

  void write_items(const std::vector<mcap::Item>& items) {
    for (const mcap::Item& item : items) std::visit([&](const auto& content) { writer->add(content); }, item);
  }

  void finish(std::vector<mcap::Item> last_items) noexcept {
    attempt([&](mcap::Writer& file) {
      if (const auto cause = failure.get()) {
        last_items.emplace_back(mcap::Metadata{Recorder::kGapsMetadata, {{"cause", std::string(cause->view())}}});
      }
      file.flush();
      write_items(last_items);
      file.finish();
    });
  }

  void drain_until(std::future<std::vector<mcap::Item>> last_items) noexcept {
    // A real-time priority inherited from the loop would let compression delay the tick.
    const sched_param ordinary{};
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &ordinary);
    for (bool closing = false; !closing;) {
      closing = last_items.wait_for(kWriterNap) == std::future_status::ready;
      while (const auto tick = queue->pop()) write_envelopes(*tick);
    }
    finish(last_items.get());
  }

  std::optional<mcap::Writer> writer;
  std::optional<RecordRing> queue;  ///< Only when writing on a thread.
  FirstFailure failure;
};

}  // namespace

struct Recorder::State {
  /// Adds an envelope for the `size` bytes that already lie after its place.
  void seal(std::uint16_t channel_id, std::size_t size) noexcept {
    const auto time_ns = static_cast<std::uint64_t>(std::max(now, Time()).time_since_epoch().count());
    const Envelope envelope{time_ns, static_cast<std::uint32_t>(size), channel_id};
    std::memcpy(&tray[tray_size], &envelope, sizeof(envelope));
    tray_size += sizeof(envelope) + size;
  }

  void hand_over() noexcept {
    if (tray_size == 0) return;
    const Bytes tick(tray.get(), std::exchange(tray_size, 0));
    if (feed) feed->push(tick);
    if (!sink->queue) return sink->write_envelopes(tick);
    if (!sink->queue->push(tick, {})) sink->failure.report(Note("the disk is too slow for the log: its queue is full"));
  }

  std::vector<mcap::Item> items;  ///< Not yet written.
  std::map<std::pair<std::string, std::string>, std::uint16_t> schema_ids;
  struct Channel {
    std::string topic;
    std::string frame;
    MessageType type;
  };
  std::vector<Channel> channels;  ///< A channel's id is one more than its index.

  bool opened = false;
  /// The messages of the current tick, while the log is open. The spare room is for the mark that ends a chunk.
  std::unique_ptr<std::uint8_t[]> tray;
  static constexpr std::size_t kTrayBytes = kMaxTickBytes + sizeof(Envelope);
  std::size_t tray_size = 0;
  Time now;
  Time chunk_start;
  std::size_t chunk_bytes = 0;

  std::shared_ptr<Sink> sink = std::make_shared<Sink>();
  std::shared_ptr<LiveFeed> feed;
  std::promise<std::vector<mcap::Item>> last_items;
  std::future<void> drained;
  std::thread thread;
};

Recorder::Recorder() : state_(std::make_unique<State>()) {}

Recorder::~Recorder() { close(); }

std::size_t Recorder::add_channel(const std::string& name, const std::string& frame, const MessageType& type) {
  State& state = *state_;
  if (state.opened) throw std::logic_error("the topic " + name + " is declared after the log was opened");
  if (state.channels.size() == UINT16_MAX) throw std::length_error("a log holds at most 65535 topics");
  const auto next_schema_id = static_cast<std::uint16_t>(state.schema_ids.size() + 1);
  const auto [schema, is_new] = state.schema_ids.try_emplace({type.name, type.definition}, next_schema_id);
  if (is_new) state.items.emplace_back(mcap::Schema{schema->second, type.name, "ros2msg", type.definition});
  state.channels.push_back({name, frame, type});
  const auto id = static_cast<std::uint16_t>(state.channels.size());
  state.items.emplace_back(mcap::Channel{id, schema->second, name, "cdr", {{"offered_qos_profiles", ""}}});
  return state.channels.size() - 1;
}

void Recorder::add_metadata(const std::string& name, const std::map<std::string, std::string>& values) {
  state_->items.emplace_back(mcap::Metadata{name, values});
}

void Recorder::add_attachment(const std::string& name, const std::string& media_type, const std::string& contents) {
  state_->items.emplace_back(mcap::Attachment{0, 0, name, media_type, contents});
}

void Recorder::open(const std::filesystem::path& path, Writing writing) {
  State& state = *state_;
  if (state.opened) throw std::logic_error("a recorder writes one log");
  Sink& sink = *state.sink;
  sink.writer.emplace(path, mcap::Header{"ros2", "hil " + std::string(program_version())});
  sink.write_items(state.items);
  sink.writer->flush();
  state.items.clear();
  if (writing == Writing::on_own_thread) {
    sink.queue.emplace(kQueueBytes, State::kTrayBytes);
    std::packaged_task<void()> drain([shared = state.sink, last = state.last_items.get_future()]() mutable {
      shared->drain_until(std::move(last));
    });
    state.drained = drain.get_future();
    state.thread = std::thread(std::move(drain));
  }
  state.tray = std::make_unique_for_overwrite<std::uint8_t[]>(State::kTrayBytes);
  state.opened = true;
}

std::shared_ptr<LiveFeed> Recorder::open_feed() {
  std::vector<LogChannel> channels;
  channels.reserve(state_->channels.size());
  for (const auto& channel : state_->channels) channels.push_back({channel.topic, "cdr", channel.type, "ros2msg"});
  state_->feed = std::make_shared<LiveFeed>(std::move(channels));
  return state_->feed;
}

void Recorder::begin_tick(Time now) noexcept { state_->now = now; }

void Recorder::publish(std::size_t channel, const void* message, Encoder encoder) noexcept {
  State& state = *state_;
  if (!state.tray) return;
  const std::size_t start = std::min(state.tray_size + sizeof(Envelope), kMaxTickBytes);
  CdrWriter out({&state.tray[start], kMaxTickBytes - start});
  encoder(message, state.channels[channel].frame, out);
  if (out.overflowed()) {
    state.sink->failure.report(Note("a message on {} passes the log's limit of {} MiB a tick",
                                    state.channels[channel].topic, kMaxTickBytes >> 20U));
    return;
  }
  state.seal(static_cast<std::uint16_t>(channel + 1), out.bytes().size());
}

void Recorder::end_tick() {
  State& state = *state_;
  if (!state.tray) return;
  // Deciding here, by the run's time, gives chunks of whole ticks, and the same bytes on a slow and a fast machine.
  state.chunk_bytes += state.tray_size;
  if (state.now - state.chunk_start >= kChunkPeriod || state.chunk_bytes >= mcap::Writer::kChunkBytes) {
    state.seal(0, 0);
    state.chunk_start = state.now;
    state.chunk_bytes = 0;
  }
  state.hand_over();
}

std::optional<Note> Recorder::failure() const noexcept { return state_->sink->failure.get(); }

void Recorder::close() {
  State& state = *state_;
  if (!state.tray) return;
  state.hand_over();
  state.tray.reset();
  if (!state.thread.joinable()) return state.sink->finish(std::move(state.items));
  state.last_items.set_value(std::move(state.items));
  if (state.drained.wait_for(kClosingPatience) == std::future_status::ready) return state.thread.join();
  // Nothing can interrupt a write to a disk that hangs.
  state.sink->failure.report(Note("the disk is too slow for the log: it was not finished within 10 s"));
  state.thread.detach();
}

}  // namespace hil
