#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "hil/base/interface.h"
#include "hil/base/time.h"

namespace hil {

class LiveFeed;
class Run;
struct RunResult;

/// Follows logged runs on behalf of a person, one run at a time. Only the loop's thread calls it.
class Attendant : public Interface {
 public:
  /// Before the first tick. `feed` repeats what is logged.
  virtual void run_begins(const Run& run, std::shared_ptr<LiveFeed> feed) = 0;
  /// After each tick; must not throw, block or allocate.
  virtual void ticked(const Run& run, Time now) noexcept = 0;
  /// What the operator wants in the log, valid until the next call. Called in the tick.
  virtual std::optional<std::string_view> next_note() noexcept = 0;
  /// The log is about to close: `next_note` gives the notes that are waiting, and no further one may be accepted.
  virtual void close_notes() = 0;
  virtual void run_ended(const RunResult& result) = 0;
};

}  // namespace hil
