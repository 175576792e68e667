#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "hil/log/log_reader.h"
#include "hil/loop/run.h"

namespace hil::test {

const Registry& builtins();

/// A shipped trial, to be run in this process on the virtual clock.
struct Simulated {
  std::string trial;
  std::string rig;
  std::uint64_t seed = 1;
  std::vector<std::string> changes;
  std::vector<std::string> faults;
  std::filesystem::path log;

  [[nodiscard]] std::unique_ptr<Run> start() const;
  [[nodiscard]] RunResult run() const { return start()->execute(); }
};

/// Ticks the run to its end, and counts what the ticks themselves allocate.
std::size_t allocations_in_ticks(Run& run);

/// Station-keeping with 12 s for the transit, and 4 quiet.
Simulated short_station_keeping();

/// For messages that hold no views.
template <class Message>
std::vector<Message> messages_of(const std::filesystem::path& log, std::string_view topic) {
  std::vector<Message> messages;
  LogReader reader(log);
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic == topic) messages.push_back(message->as<Message>());
  }
  return messages;
}

/// A line for each event: "source: text".
std::string events_of(const std::filesystem::path& log);

inline bool holds(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

}  // namespace hil::test
