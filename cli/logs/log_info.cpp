#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "cli/commands.h"
#include "hil/log/log_reader.h"

namespace hil::cli {
namespace {

struct LogContents {
  std::uint64_t messages = 0;
  double start_s = 0.0;
  double end_s = 0.0;
  std::map<std::string, std::uint64_t> counts;
  std::map<std::string, std::string> types;
};

LogContents count_messages(LogReader& reader) {
  LogContents contents;
  while (const LogMessage* message = reader.next()) {
    const double time_s = to_seconds(message->log_time);
    contents.start_s = contents.messages == 0 ? time_s : std::min(contents.start_s, time_s);
    contents.end_s = std::max(contents.end_s, time_s);
    ++contents.messages;
    ++contents.counts[message->channel->topic];
  }
  for (const LogChannel& channel : reader.channels()) {
    contents.counts.try_emplace(channel.topic);
    contents.types[channel.topic] = channel.type.name;
  }
  return contents;
}

/// Text from a file may not steer the terminal.
std::string on_one_line(std::string text) {
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return text + '\n';
}

std::string describe_log(const LogContents& contents, const LogReader& reader) {
  const double duration_s = contents.end_s - contents.start_s;
  std::string text = fmt::format("{} messages over {:.3f} s, {}\n\n", contents.messages, duration_s,
                                 reader.complete() ? "complete" : "incomplete (see hil log recover)");
  text += fmt::format("{:<36} {:>9} {:>9}  {}\n", "topic", "messages", "per s", "type");
  for (const auto& [topic, count] : contents.counts) {
    const bool periodic = count > 1 && duration_s > 0.0;
    const std::string rate = periodic ? fmt::format("{:.1f}", static_cast<double>(count) / duration_s) : "";
    text += on_one_line(fmt::format("{:<36} {:>9} {:>9}  {}", topic, count, rate, contents.types.at(topic)));
  }
  if (!reader.metadata().empty() || !reader.attachments().empty()) text += '\n';
  for (const auto& [name, values] : reader.metadata()) {
    for (const auto& [key, value] : values) text += on_one_line(fmt::format("{}.{}: {:.100}", name, key, value));
  }
  for (const auto& [name, data] : reader.attachments()) {
    text += on_one_line(fmt::format("attachment {}: {} bytes", name, data.size()));
  }
  return text;
}

class LogInfo : public Command {
 public:
  std::vector<Argument> arguments() override { return {{"LOG", "An MCAP file", &log_, true}}; }

  Outcome run(const Context& /*context*/) override {
    LogReader reader(log_);
    const LogContents contents = count_messages(reader);
    for (const std::string& warning : reader.warnings()) warn(warning);
    std::map<std::string, std::uint64_t> attachment_bytes;
    for (const auto& [name, data] : reader.attachments()) attachment_bytes[name] = data.size();
    return {.json = {{"messages", contents.messages},
                     {"topics", contents.counts},
                     {"complete", reader.complete()},
                     {"start_s", contents.start_s},
                     {"duration_s", contents.end_s - contents.start_s},
                     {"types", contents.types},
                     {"metadata", reader.metadata()},
                     {"attachment_bytes", attachment_bytes},
                     {"warnings", reader.warnings()}},
            .text = describe_log(contents, reader)};
  }

 private:
  std::string log_;
};

}  // namespace

CommandType log_info_command() {
  return {"log info", "List a log's topics, and say whether it is whole", "hil log info results/hold/run-0001.mcap",
          [] { return std::make_unique<LogInfo>(); }};
}

}  // namespace hil::cli
