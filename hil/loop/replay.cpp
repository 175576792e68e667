#include "hil/loop/replay.h"

#include <charconv>
#include <cstring>

#include "hil/base/progress.h"
#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/loop/worker.h"

namespace hil {
namespace {

/// What passed through one port in one tick.
struct PortTraffic {
  struct Received {
    Time time;
    LinkRecord::Kind kind;
    std::string bytes;
  };
  std::vector<Received> received;
  std::string sent;
};

/// A log, tick by tick.
class Tape {
 public:
  explicit Tape(LogReader& reader) : reader_(&reader) {}

  /// Stays valid, and holds the current tick's traffic on the topics that start with `prefix`.
  const PortTraffic& port(const std::string& prefix) { return ports_[prefix]; }
  [[nodiscard]] const TickRecord& timing() const { return timing_; }
  [[nodiscard]] const std::optional<Note>& stop_request() const { return stop_request_; }
  [[nodiscard]] const AxisValues& command() const { return command_; }

  /// Gives a worker the findings that the current tick took up.
  void remind(AnyWorker& worker) const {
    for (const auto& [topic, findings] : findings_) {
      if (topic == worker.topic()) worker.recall(as_bytes(findings));
    }
  }

  /// False once there is no further whole tick.
  bool next_tick() {
    for (auto& [prefix, traffic] : ports_) traffic = {};
    command_.clear();
    findings_.clear();
    while (const LogMessage* message = reader_->next()) {
      const std::string& topic = message->channel->topic;
      if (topic == topics::kTiming) {
        timing_ = message->as<TickRecord>();
        return true;
      }
      if (topic == topics::kStop) stop_request_ = Note("{}", message->as<TextRecord>().text);
      if (topic == topics::kAxes) command_ = message->as<ValuesRecord>().values;
      if (topic.starts_with(kWorkerTopicPrefix)) findings_.emplace_back(topic, as_text(message->data));
      if (topic.ends_with("/rx") || topic.ends_with("/tx")) take_traffic(topic, message->as<LinkRecord>());
    }
    return false;
  }

 private:
  void take_traffic(const std::string& topic, const LinkRecord& record) {
    PortTraffic& traffic = ports_[topic.substr(0, topic.size() - 2)];
    if (topic.ends_with("/tx")) {
      traffic.sent += as_text(record.bytes);
    } else {
      traffic.received.push_back({record.time, record.kind, std::string(as_text(record.bytes))});
    }
  }

  LogReader* reader_;
  std::map<std::string, PortTraffic> ports_;
  TickRecord timing_;
  std::optional<Note> stop_request_;
  AxisValues command_;
  std::vector<std::pair<std::string, std::string>> findings_;
};

/// Serves a port's logged bytes, and compares what is sent with what was.
class TapeLink final : public Link {
 public:
  explicit TapeLink(const PortTraffic& traffic) : traffic_(&traffic) {}

  std::optional<LinkRecord> receive(Time /*now*/) noexcept override {
    if (next_ >= traffic_->received.size()) return std::nullopt;
    const PortTraffic::Received& record = traffic_->received[next_++];
    return LinkRecord{record.time, record.kind, as_bytes(record.bytes)};
  }

  void send(Bytes bytes, Time /*now*/) noexcept override {
    same_ = same_ && std::string_view(traffic_->sent).substr(sent_).starts_with(as_text(bytes));
    sent_ += bytes.size();
  }

  /// Ends the tick, and tells whether exactly the logged bytes were sent in it.
  bool rewind() {
    const bool same = same_ && sent_ == traffic_->sent.size();
    next_ = sent_ = 0;
    same_ = true;
    return same;
  }

 private:
  const PortTraffic* traffic_;
  std::size_t next_ = 0;
  std::size_t sent_ = 0;
  bool same_ = true;
};

class TapeEnvironment final : public Environment {
 public:
  explicit TapeEnvironment(Tape& tape) : tape_(&tape) {}

  Clock& clock() override { return clock_; }
  std::unique_ptr<Link> open(const Device& device, std::size_t port) override {
    auto link = std::make_unique<TapeLink>(tape_->port(device.raw_topic_prefix(port)));
    links_.push_back(link.get());
    return link;
  }

  bool rewind() {
    bool same = true;
    for (TapeLink* link : links_) same = link->rewind() && same;
    return same;
  }

 private:
  Tape* tape_;
  VirtualClock clock_;
  std::vector<TapeLink*> links_;
};

/// A run that is fed from the tape.
struct Player {
  Player(TrialFiles files, const Registry& registry, const RunOptions& options, Tape& tape)
      : run(std::move(files), registry, options) {
    auto owned = std::make_unique<TapeEnvironment>(tape);
    environment = owned.get();
    run.connect(std::move(owned));
  }

  void remind_workers(const Tape& tape) const {
    for (AnyWorker* worker : run.procedure().workers()) tape.remind(*worker);
  }

  /// Ends the tick, and tells whether it commanded and sent what the tape has, bit for bit.
  bool end_tick(const Tape& tape) {
    run.end_tick();
    const AxisValues sent = run.controller().sent().value_or(AxisValues{});
    return environment->rewind() && sent.size() == tape.command().size() &&
           std::memcmp(sent.data(), tape.command().data(), sent.size() * sizeof(double)) == 0;
  }

  TrialResult finish(const std::string& mishap) {
    TrialResult result = run.heading();
    const bool whole = run.finished();
    RunResult& only = result.runs.emplace_back(run.finish(mishap));
    if (!whole) {
      only.verdict = Verdict::aborted;
      if (run.controller().reason().empty()) only.reason = "the log ends before the run did";
    }
    return result;
  }

  Run run;
  TapeEnvironment* environment;
};

std::string logged_value(const LogReader& reader, const std::string& group, const std::string& key) {
  const auto& metadata = reader.metadata();
  return metadata.contains(group) && metadata.at(group).contains(key) ? metadata.at(group).at(key) : "";
}

RunOptions logged_options(const LogReader& reader) {
  RunOptions options{.may_move = logged_value(reader, "hil", "motion") != "disabled", .replaying = true};
  const std::string seed = logged_value(reader, "hil", "seed");
  std::from_chars(seed.data(), seed.data() + seed.size(), options.seed);
  return options;
}

}  // namespace

ReplayResult replay(const std::filesystem::path& log, const Registry& registry, const ReplayOptions& options) {
  LogReader reader(log);
  TrialFiles files = TrialFiles::from_log(reader, log.string());
  Tape tape(reader);
  Player original(files, registry, logged_options(reader), tape);
  std::optional<Player> changed;
  if (!options.changes.empty()) {
    for (const std::string& change : options.changes) files.set(change);
    changed.emplace(files, registry, logged_options(reader), tape);
  }
  if (options.log) (changed ? changed->run : original.run).open_log(options.log());

  ReplayResult result{.task = original.run.procedure().task_type};
  Progress progress("Replayed seconds", static_cast<std::uint64_t>(to_seconds(original.run.procedure().time_limit)),
                    Progress::Total::at_most);
  for (Time counted; !original.run.finished() && tape.next_tick(); ++result.ticks) {
    const Time now = tape.timing().time;
    for (; counted + 1s <= now && now - counted < 1h; counted += 1s) progress.advance();
    original.remind_workers(tape);
    original.run.tick(tape.timing(), tape.stop_request());
    if (!original.end_tick(tape) && !result.first_difference) result.first_difference = now;
    if (!changed) continue;
    changed->remind_workers(tape);
    const bool decided_same = changed->run.follow(tape.timing(), original.run);
    if ((!changed->end_tick(tape) || !decided_same) && !result.changed_first_difference)
      result.changed_first_difference = now;
  }
  if (result.ticks == 0) throw InputError({log.string()}, "holds no whole tick to replay");
  if (tape.next_tick() && !result.first_difference) result.first_difference = tape.timing().time;

  const std::string mishap = logged_value(reader, "result", "mishap");
  result.original = original.finish(mishap);
  if (changed) result.changed = changed->finish(mishap);
  result.warnings = reader.warnings();
  return result;
}

}  // namespace hil
