#include "cli/compare/track.h"

#include <algorithm>
#include <fstream>
#include <map>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/files/pose_rows.h"
#include "hil/files/text_file.h"
#include "hil/log/export.h"
#include "hil/log/mcap/fields.h"
#include "hil/log/tabulator.h"
#include "hil/log/topics.h"

namespace hil::cli::compare {
namespace {

using Warnings = std::vector<std::string>;

/// Far beyond any rig, and far from overflow when squared.
constexpr double kFarthestM = 1e12;

std::string option_of(const TrackSource& source, std::string_view name) {
  return fmt::format("--{}-{}", source.role, name);
}

bool is_log(const std::filesystem::path& path) {
  // Looking into a pipe would use up its start.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(mcap::kMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == mcap::kMagic || path.extension() == ".mcap";
}

bool holds_poses(const LogChannel& channel) {
  try {
    return tum_tabulator(parse_fields(channel.type), {}) != nullptr;
  } catch (const InputError&) {
    return false;
  }
}

/// The topic that hil writes for the role, or else the log's only one with poses.
std::string choose_topic(const TrackSource& source, Warnings& warnings) {
  const std::string usual = source.role == "truth" ? topics::kTruth : topics::kEstimate;
  LogReader reader(source.path);
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic == usual) return message->channel->topic;
  }
  std::vector<std::string> found;
  for (const LogChannel& channel : reader.channels()) {
    if (holds_poses(channel) && std::ranges::count(found, channel.topic) == 0) found.push_back(channel.topic);
  }
  if (found.empty()) throw InputError({source.path}, "has no topic with poses");
  if (found.size() > 1) {
    throw InputError({source.path}, fmt::format("has no poses on {}; choose with {} among {}", usual,
                                                option_of(source, "topic"), listed(found)));
  }
  warnings.push_back(fmt::format("{}: has no poses on {}, so the {} is {}", source.path, usual, source.role, found[0]));
  return found[0];
}

struct NamedRows {
  std::string name;
  PoseRows rows;
};

NamedRows read_log(const TrackSource& source, Warnings& warnings) {
  if (!source.format.empty()) throw InputError({option_of(source, "format")}, "is for tables, and this is a log");
  const ExportOptions options{source.topic.empty() ? choose_topic(source, warnings) : source.topic,
                              ExportOptions::Table::tum, source.frame};
  std::string text;
  Exported exported;
  try {
    exported = export_topic(source.path, options, [&text](std::string_view lines) { text += lines; });
  } catch (const InputError& error) {
    // The exporter names its own option.
    std::string cause = error.what();
    if (const std::size_t at = cause.rfind(" --frame"); at != std::string::npos)
      cause.insert(at + 3, source.role + "-");
    throw InputError(cause);
  }
  if (exported.rows == 0) throw InputError({source.path}, fmt::format("has no poses on {}", options.topic));
  warnings.insert(warnings.end(), exported.warnings.begin(), exported.warnings.end());
  const std::string name = fmt::format("{} {}", source.path, options.topic);
  return {name, parse_pose_rows(name, std::move(text), PoseFormat::tum)};
}

NamedRows read_table(const TrackSource& source) {
  static const std::map<std::string, std::optional<PoseFormat>> formats{
      {"", std::nullopt}, {"tum", PoseFormat::tum}, {"euroc", PoseFormat::euroc}, {"kitti", PoseFormat::kitti}};
  if (!formats.contains(source.format)) {
    throw InputError({option_of(source, "format")}, fmt::format("unknown format '{}'{}", source.format,
                                                                suggestion(source.format, {"tum", "euroc", "kitti"})));
  }
  std::string text = read_text_file(source.path, Table::kMaxBytes);
  if (!source.topic.empty() || !source.frame.empty()) {
    throw InputError({option_of(source, source.topic.empty() ? "frame" : "topic")}, "is for logs, and this is a table");
  }
  return {source.path, parse_pose_rows(source.path, std::move(text), formats.at(source.format))};
}

void stamp_from_file(const std::string& path, NamedRows& track) {
  const Table times = Table::read(path, {{"t"}});
  std::vector<PoseRecord>& poses = track.rows.poses;
  if (times.size() != poses.size()) {
    throw InputError({path}, fmt::format("has {} times, and {} has {} poses", times.size(), track.name, poses.size()));
  }
  for (std::size_t row = 0; row < poses.size(); ++row) poses[row].time = times.time(row, "t");
  track.rows.timed = true;
}

NamedRows read_rows(const TrackSource& source, Warnings& warnings) {
  NamedRows track = is_log(source.path) ? read_log(source, warnings) : read_table(source);
  if (!source.times.empty()) stamp_from_file(source.times, track);
  for (const PoseRecord& pose : track.rows.poses) {
    if (std::ranges::any_of(pose.position_m, [](double value) { return std::abs(value) > kFarthestM; })) {
      throw InputError({track.name},
                       fmt::format("the position at {} lies beyond {:g} m", seconds_text(pose.time), kFarthestM));
    }
  }
  return track;
}

/// Whether each stamp is the number of one of so many rows, as where a KITTI file begins each row with its frame.
bool counts_rows(const PoseRows& stamped, std::size_t rows) {
  return stamped.timed && std::ranges::all_of(stamped.poses, [rows](const PoseRecord& pose) {
           const Duration stamp = pose.time.time_since_epoch();
           return stamp % 1s == 0s && stamp >= 0s && stamp < std::chrono::seconds(rows);
         });
}

/// Gives a file without times those of the other, row by row.
void stamp_like(NamedRows& other, NamedRows& untimed, const TrackSource& source, Warnings& warnings) {
  std::vector<PoseRecord>& poses = untimed.rows.poses;
  if (poses.size() > other.rows.poses.size() && counts_rows(other.rows, poses.size())) {
    other.rows.timed = false;  // The rows of a file without times are stamped with their numbers too.
    warnings.push_back(fmt::format("{}: has no times, so the whole numbers that stamp {} are taken as its rows, from 0",
                                   untimed.name, other.name));
    return;
  }
  if (poses.size() != other.rows.poses.size()) {
    throw InputError(
        {untimed.name},
        fmt::format("has no times, so rows pair by number, but it has {} and {} has {}; give its times with {}",
                    poses.size(), other.name, other.rows.poses.size(), option_of(source, "times")));
  }
  for (std::size_t row = 0; row < poses.size(); ++row) poses[row].time = other.rows.poses[row].time;
  if (other.rows.timed) warnings.push_back(fmt::format("{}: has no times, so rows pair by number", untimed.name));
}

bool same_stamp(const PoseRecord& a, const PoseRecord& b) { return a.time == b.time; }
bool same_row(const PoseRecord& a, const PoseRecord& b) {
  return a.time == b.time && a.position_m == b.position_m && a.quaternion == b.quaternion;
}

Track in_order(NamedRows track, bool (&repeats)(const PoseRecord&, const PoseRecord&), Warnings& warnings) {
  std::vector<PoseRecord>& poses = track.rows.poses;
  if (!std::ranges::is_sorted(poses, {}, &PoseRecord::time)) {
    warnings.push_back(fmt::format("{}: time goes back; the rows are taken in the order of time", track.name));
    std::ranges::stable_sort(poses, {}, &PoseRecord::time);
  }
  const std::size_t rows = poses.size();
  poses.erase(std::unique(poses.begin(), poses.end(), repeats), poses.end());
  if (poses.size() < rows) {
    warnings.push_back(
        fmt::format("{}: {} of {} rows repeat a time stamp, and are dropped", track.name, rows - poses.size(), rows));
  }
  if (const auto twice = std::ranges::adjacent_find(poses, same_stamp); twice != poses.end()) {
    warnings.push_back(fmt::format("{}: some times have several poses, first {}; each is scored", track.name,
                                   seconds_text(twice->time)));
  }
  return {std::move(track.name), std::move(poses)};
}

}  // namespace

Tracks read_tracks(const TrackSource& truth, const TrackSource& estimate) {
  Tracks tracks;
  NamedRows truth_rows = read_rows(truth, tracks.warnings);
  NamedRows estimate_rows = read_rows(estimate, tracks.warnings);
  if (!estimate_rows.rows.timed) {
    stamp_like(truth_rows, estimate_rows, estimate, tracks.warnings);
  } else if (!truth_rows.rows.timed) {
    stamp_like(estimate_rows, truth_rows, truth, tracks.warnings);
  }
  tracks.timed = truth_rows.rows.timed || estimate_rows.rows.timed;
  tracks.truth = in_order(std::move(truth_rows), same_stamp, tracks.warnings);
  // An estimator that corrects itself gives a second pose for the same time, and the jump is part of its error.
  tracks.estimate = in_order(std::move(estimate_rows), same_row, tracks.warnings);
  return tracks;
}

}  // namespace hil::cli::compare
