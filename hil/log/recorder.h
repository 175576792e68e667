#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "hil/base/note.h"
#include "hil/base/time.h"
#include "hil/log/formats.h"

namespace hil {

class LiveFeed;
class Recorder;

/// The tick's end of a topic. A default-constructed one drops what it is given.
template <class Message>
class Topic {
 public:
  Topic() = default;

  /// Never blocks or allocates. Only the loop's thread may call it.
  void publish(const Message& message) const noexcept;

 private:
  friend class Recorder;
  Topic(Recorder& recorder, std::size_t channel) : recorder_(&recorder), channel_(channel) {}

  Recorder* recorder_ = nullptr;
  std::size_t channel_ = 0;
};

/// Writes a run's log. Topics are declared first, while set-up may still fail; no file exists until `open`.
/// Without `open`, messages are dropped before they are encoded.
class Recorder {
 public:
  enum class Writing {
    between_ticks,  ///< `end_tick` writes. For the virtual clock: nothing is ever dropped.
    on_own_thread,  ///< For the real clock: a slow disk fills the queue and gives a `failure`, never a late tick.
  };

  /// The limit on one encoded message, and on all the messages of one tick.
  static constexpr std::size_t kMaxTickBytes = 8U << 20U;
  /// The metadata that marks a log from which messages were dropped. Its key "cause" says why.
  static constexpr const char* kGapsMetadata = "gaps";

  Recorder();
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  template <class Message>
  Topic<Message> topic(const std::string& name, const std::string& frame = {}) {
    return {*this, add_channel(name, frame, Format<Message>::type())};
  }

  void add_metadata(const std::string& name, const std::map<std::string, std::string>& values);
  void add_attachment(const std::string& name, const std::string& media_type, const std::string& contents);

  /// Creates the file and writes what has been added so far. Throws InputError where it cannot.
  void open(const std::filesystem::path& path, Writing writing);

  /// A copy of what is logged from now on. Call it after `open`, and before the first tick.
  std::shared_ptr<LiveFeed> open_feed();

  /// Messages published from now on get `now` as their log time.
  void begin_tick(Time now) noexcept;
  /// Called outside the tick proper, since it may write.
  void end_tick();

  /// Why the log is no longer whole: a full or a slow disk, say. The tick may ask.
  [[nodiscard]] std::optional<Note> failure() const noexcept;

  /// Writes what is queued, the metadata added since `open`, and the summary. A failure shows in `failure`.
  void close();

 private:
  template <class Message>
  friend class Topic;
  using Encoder = void (*)(const void* message, std::string_view frame, CdrWriter& out);

  std::size_t add_channel(const std::string& name, const std::string& frame, const MessageType& type);
  void publish(std::size_t channel, const void* message, Encoder encoder) noexcept;

  struct State;
  std::unique_ptr<State> state_;
};

template <class Message>
void Topic<Message>::publish(const Message& message) const noexcept {
  if (recorder_ == nullptr) return;
  recorder_->publish(channel_, &message, [](const void* erased, std::string_view frame, CdrWriter& out) {
    Format<Message>::encode(*static_cast<const Message*>(erased), frame, out);
  });
}

}  // namespace hil
