#include "cli/trials/journal.h"

#include <cmath>
#include <cstring>
#include <fstream>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "cli/command.h"
#include "cli/trials/checksum.h"
#include "hil/base/error.h"
#include "hil/base/version.h"

namespace hil::cli {
namespace {

using Entry = nlohmann::ordered_json;

constexpr int kJournalVersion = 1;

// Each record lists its fields once, for writing and for reading.

void fields(auto& field, Metric& metric) {
  field("name", metric.name)("value", metric.value)("meaning", metric.meaning);
}
void fields(auto& field, Criterion& criterion) {
  field("metric", criterion.metric)("min", criterion.min)("max", criterion.max);
}
void fields(auto& field, DeviceHealth& device) {
  field("role", device.role)("model", device.model)("identity", device.identity)("simulated", device.simulated);
  field("samples", device.samples)("rate_hz", device.rate_hz)("latency_s", device.latency_s);
  field("longest_gap_s", device.longest_gap_s)("bad_frames", device.bad_frames);
  field("skipped_bytes", device.skipped_bytes)("reconnects", device.reconnects);
}
void fields(auto& field, LoopHealth& loop) {
  field("real_time", loop.real_time)("rate_hz", loop.rate_hz)("ticks", loop.ticks)("missed", loop.missed);
  field("worst_lateness_s", loop.worst_lateness_s)("worst_work_s", loop.worst_work_s);
}
void fields(auto& field, RunResult& run) {
  field("run", run.number)("seed", run.seed)("verdict", run.verdict)("reason", run.reason)("phase", run.phase);
  field("duration_s", run.duration_s)("made_safe", run.made_safe)("metrics", run.metrics)("devices", run.devices);
  field("loop", run.loop)("log", run.log);
}
void fields(auto& field, Factor& factor) {
  field("key", factor.key)("kind", factor.kind)("values", factor.values)("low", factor.low)("high", factor.high);
  field("mean", factor.mean)("sigma", factor.sigma);
}
void fields(auto& field, Requirement& required) {
  field("kind", required.kind)("bounds", required.bounds)("share", required.share)("confidence", required.confidence);
}
void fields(auto& field, Preference& preference) {
  field("metric", preference.metric)("kind", preference.kind)("target", preference.target);
}
void fields(auto& field, CampaignHeading& heading) {
  TrialResult& trial = heading.trial;
  field("trial", trial.trial)("rig", trial.rig)("task", trial.task)("estimator", trial.estimator);
  field("simulated", trial.simulated)("criteria", trial.criteria)("metrics", heading.metrics);
  field("first_seed", heading.design.first_seed)("seeds", heading.design.seeds)("factors", heading.design.factors);
  field("shard", heading.shard.index)("shards", heading.shard.count)("requirements", heading.requirements);
  field("preferences", heading.preferences)("command", heading.command);
  field("repeats_by_number", heading.repeats_by_number)("fingerprint", heading.fingerprint);
}

template <class T>
concept PlainField = std::is_integral_v<T> || std::is_enum_v<T> || std::is_same_v<T, std::string>;

struct FieldWriter {
  Entry json = Entry::object();

  FieldWriter& operator()(const char* key, auto& value) {
    if constexpr (requires { value.empty(); }) {
      if (value.empty()) return *this;
    }
    json[key] = encoded(value);
    return *this;
  }

  template <class T>
  static Entry encoded(T& value) {
    if constexpr (PlainField<T>) {
      return value;
    } else if constexpr (std::is_same_v<T, double>) {
      return std::isfinite(value) ? Entry(value) : Entry(std::to_string(value));  // JSON has no NaN or infinity.
    } else if constexpr (std::is_same_v<T, std::optional<double>>) {
      return value ? encoded(*value) : Entry();
    } else if constexpr (requires { value.begin(); }) {
      Entry list = Entry::array();
      for (auto& item : value) list.push_back(encoded(item));
      return list;
    } else {
      FieldWriter writer;
      fields(writer, value);
      return std::move(writer.json);
    }
  }
};

struct FieldReader {
  const Entry& json;

  FieldReader& operator()(const char* key, auto& value) {
    if (json.contains(key)) decode(json.at(key), value);
    return *this;
  }

  template <class T>
  static void decode(const Entry& stored, T& value) {
    if constexpr (PlainField<T>) {
      value = stored.get<T>();
    } else if constexpr (std::is_same_v<T, double>) {
      value = stored.is_string() ? std::stod(stored.get<std::string>()) : stored.get<double>();
    } else if constexpr (std::is_same_v<T, std::optional<double>>) {
      if (!stored.is_null()) decode(stored, value.emplace());
    } else if constexpr (requires { value.begin(); }) {
      for (const Entry& item : stored) decode(item, value.emplace_back());
    } else {
      FieldReader reader{stored};
      fields(reader, value);
    }
  }
};

std::string line_around(std::string_view data) {
  return fmt::format(R"({{"check":"{}","data":{}}})", Checksum().add(data).text(), data);
}

std::string journal_line(const Entry& data) {
  return line_around(data.dump(-1, ' ', false, Entry::error_handler_t::replace)) + '\n';
}

std::optional<Entry> checked_entry(std::string_view line) {
  static const std::size_t frame = line_around("").size();
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (line.size() <= frame) return std::nullopt;
  const std::string_view data = line.substr(frame - 1, line.size() - frame);
  if (line != line_around(data)) return std::nullopt;
  return Entry::parse(data);
}

}  // namespace

Journal::Journal(const std::filesystem::path& folder, const CampaignHeading& heading)
    : path_(folder / kName), descriptor_(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw InputError({path_}, fmt::format("cannot write this file: {}", std::strerror(errno)));
  char last = '\n';
  const off_t size = lseek(descriptor_, 0, SEEK_END);
  const bool ends_in_mid_line = size > 0 && pread(descriptor_, &last, 1, size - 1) == 1 && last != '\n';
  CampaignHeading copy = heading;
  const Entry entry{
      {"version", kJournalVersion}, {"program_version", program_version()}, {"campaign", FieldWriter::encoded(copy)}};
  try {
    append(fmt::format("{}{}", ends_in_mid_line ? "\n" : "", journal_line(entry)));
  } catch (...) {
    close(descriptor_);
    throw;
  }
}

Journal::~Journal() {
  fdatasync(descriptor_);
  close(descriptor_);
}

void Journal::add(const RunResult& run) {
  RunResult brief = run;
  for (Metric& metric : brief.metrics) metric.meaning.clear();
  if (brief.log.empty()) brief.devices.clear();
  append(journal_line(FieldWriter::encoded(brief)));
}

void Journal::append(std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor_, text.data(), text.size());
    if (written < 0) throw InputError({path_}, fmt::format("cannot write this file: {}", std::strerror(errno)));
    text.remove_prefix(static_cast<std::size_t>(written));
  }
  if (const auto now = std::chrono::steady_clock::now(); now - synced_ >= std::chrono::seconds(1)) {
    fdatasync(descriptor_);
    synced_ = now;
  }
}

bool Journal::exists_in(const std::filesystem::path& folder) {
  std::error_code error;
  return is_regular_file(folder / kName, error);
}

std::optional<CampaignHeading> Journal::read(const std::filesystem::path& folder,
                                             const std::function<void(RunResult)>& take) {
  const std::filesystem::path path = folder / kName;
  std::ifstream file(path);
  if (!file) throw InputError({path}, fmt::format("cannot read this file: {}", std::strerror(errno)));
  std::optional<CampaignHeading> heading;
  int number = 0;
  for (std::string line; std::getline(file, line);) {
    const Origin origin{path, ++number};
    const std::optional<Entry> entry = checked_entry(line);
    if (!entry) {
      warn(fmt::format("{}: this line was cut or damaged, and is left out", origin.text()));
    } else if (entry->contains("campaign")) {
      if (entry->at("version") > kJournalVersion) throw InputError(origin, "was written by a newer hil");
      FieldReader::decode(entry->at("campaign"), heading.emplace());
    } else if (!heading) {
      throw InputError(origin, "the line before, which says what campaign these runs are of, is lost");
    } else {
      RunResult run;
      FieldReader::decode(*entry, run);
      take(std::move(run));
    }
  }
  if (file.bad()) throw InputError({path}, "cannot read this file to its end");
  return heading;
}

RunTable finished_runs(const std::filesystem::path& folder, const CampaignHeading& heading) {
  RunTable runs(heading.metrics);
  std::vector<bool> seen(heading.design.runs() + 1);
  const std::optional<CampaignHeading> earlier = Journal::read(folder, [&](RunResult run) {
    if (run.number >= seen.size() || seen[run.number]) return;
    seen[run.number] = true;
    runs.add(std::move(run));
  });
  if (!earlier) return runs;

  const auto refuse = [&](const std::string& cause) {
    throw InputError({folder}, fmt::format("cannot be resumed: {}", cause));
  };
  if (earlier->design.first_seed != heading.design.first_seed) {
    refuse(fmt::format("it was started with --seed {}", earlier->design.first_seed));
  }
  if (earlier->shard != heading.shard) {
    refuse(earlier->shard.whole() ? "it is a whole campaign, not a shard"
                                  : fmt::format("it is shard {}/{}", earlier->shard.index, earlier->shard.count));
  }
  if (earlier->fingerprint != heading.fingerprint) {
    refuse(
        "the trial, the rig, a file that they name, an option or the version of hil has changed since it was started");
  }
  if (earlier->design.seeds > heading.design.seeds) {
    refuse(fmt::format("it was started with --runs {}; give that, or more", earlier->design.seeds));
  }
  return runs;
}

}  // namespace hil::cli
