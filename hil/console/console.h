#pragma once

#include <memory>
#include <optional>
#include <string>

#include "hil/console/access.h"
#include "hil/loop/attendant.h"

namespace hil::console {

/// Shows runs as they happen, from a thread of its own: as a status line if standard error is a terminal, and with
/// `access` in a browser and in Foxglove. Stop acts as a StopSignal does, so one must live as long as this.
class Console final : public Attendant {
 public:
  /// Throws InputError where it cannot listen.
  explicit Console(const std::optional<Access>& access);
  /// A page that is open is first given a moment to fetch the verdict.
  ~Console() override;

  /// Empty where nothing is served.
  [[nodiscard]] const std::string& url() const;

  void run_begins(const Run& run, std::shared_ptr<LiveFeed> feed) override;
  void ticked(const Run& run, Time now) noexcept override;
  std::optional<std::string_view> next_note() noexcept override;
  void close_notes() override;
  void run_ended(const RunResult& result) override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil::console
