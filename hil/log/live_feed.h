#pragma once

#include <functional>
#include <vector>

#include "hil/base/record_ring.h"
#include "hil/log/log_reader.h"

namespace hil {

/// A copy of a run's messages, for one other thread to read as they are logged. A reader that falls behind loses whole
/// ticks; the loop never waits for it.
class LiveFeed {
 public:
  explicit LiveFeed(std::vector<LogChannel> channels);

  [[nodiscard]] const std::vector<LogChannel>& channels() const { return channels_; }

  /// The recorder's end: one tick's messages, each after its Envelope.
  void push(Bytes tick) noexcept { ring_.push(tick, {}); }
  /// Hands over the messages of the oldest tick. False where there is none.
  bool read_tick(const std::function<void(const LogMessage&)>& take);

 private:
  std::vector<LogChannel> channels_;
  RecordRing ring_;
};

}  // namespace hil
