#include <algorithm>

#include <fmt/core.h>

#include "cli/commands.h"
#include "cli/output_folder.h"
#include "cli/wall/recorded_track.h"
#include "cli/wall/scan_file.h"
#include "hil/config/document.h"
#include "hil/files/numerals.h"
#include "hil/files/text_file.h"
#include "hil/files/trajectory.h"
#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/loop/registry.h"
#include "hil/report/units.h"
#include "rigs/raft/wall_file.h"

namespace hil::cli {
namespace {

using estimation::Pose2;

Pose2 parse_planar_pose(const std::string& option, const std::string& text) {
  std::vector<double> values;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t comma = std::min(text.find(',', from), text.size());
    std::string field = text.substr(from, comma - from);
    std::erase(field, ' ');
    values.push_back(parse_number(plain_numeral(field)).value_or(NAN));
    from = comma + 1;
  }
  if (values.size() != 3 || !std::ranges::all_of(values, [](double value) { return std::abs(value) <= 1e7; })) {
    throw InputError({option}, fmt::format("'{}' is not X,Y,YAW: three numbers, in metres and radians", text));
  }
  // A yaw of 90 is far more likely to be in degrees than to be 14 turns.
  if (std::abs(values[2]) > 4.0 * std::numbers::pi) {
    throw InputError({option}, fmt::format("the yaw is {}, but must be in radians, within two turns", values[2]));
  }
  return {{values[0], values[1]}, values[2]};
}

/// From a wall file or a rig file. Of a rig file, only the wall is read and checked.
estimation::Wall wall_of(Document document) {
  const Section root = document.root();
  estimation::Wall wall = rigs::read_wall(root, "wall");
  for (const std::string& key : root.keys()) {
    if (key != "wall") root.skip(key);
  }
  document.reject_unknown_keys();
  return wall;
}

estimation::Wall load_wall(const std::string& name, const Registry& registry) {
  const EmbeddedFile* const shipped = find_file(registry.shipped_rigs, name + ".yaml");
  if (std::error_code ignored; shipped != nullptr && !std::filesystem::is_regular_file(name, ignored)) {
    return wall_of(Document(shipped->contents, name));
  }
  constexpr std::size_t kMaxBytes = 64U << 20U;
  std::string text = read_text_file(name, kMaxBytes);
  const std::filesystem::path path(name);
  const bool yaml = path.extension() == ".yaml" || path.extension() == ".yml" || path.extension() == ".json" ||
                    text.starts_with("wall:") || text.find("\nwall:") != std::string::npos;
  if (yaml) return wall_of(Document(text, name, path.parent_path()));
  return rigs::read_wall_segments({name, std::move(text)});
}

TrajectoryFile load_planar_truth(const std::string& path) {
  if (!is_mcap(path)) return read_trajectory(path);
  TrajectoryFile truth;
  LogReader reader(path);
  while (const LogMessage* message = reader.next()) {
    if (message->channel->topic != topics::kTruth) continue;
    const auto pose = message->as<PoseRecord>();
    if (truth.poses.empty() || pose.time > truth.poses.back().time) truth.poses.push_back(pose);
  }
  if (truth.poses.empty()) throw InputError({path}, fmt::format("there is no message on {}", topics::kTruth));
  return truth;
}

class EstimateWall final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        {{"SCANS", "A CARMEN log, or an MCAP file with LaserScan messages", &scans_, true},
         {"--wall FILE", "YAML with a 'wall' key, a rig, or a table x0,y0,x1,y1", &wall_, true},
         {"--start X,Y,YAW", "The pose at the first scan, in m and rad, to within 0.5 m and 0.5 rad", &start_, true},
         {"--mount X,Y,YAW", "The scanner's pose on the vehicle, whose pose is then the one estimated", &mount_},
         {"--truth FILE", "A TUM trajectory or a log to score against", &truth_},
         {"--topic NAME", "Which scans, where an MCAP file has several topics of them", &topic_},
         {"--range-sigma M", "The noise of a range", &options_.matcher.range_sigma_m},
         {"--wall-sigma M", "How far the real wall may stand from the given one", &options_.survey_sigma_m}},
        "Folder for estimate.tum and report.html");
  }

  Outcome run(const Context& context) override {
    out_.check();
    check_options();
    const estimation::WallVehicle vehicle{.start = parse_planar_pose("--start", start_),
                                          .vehicle_T_scanner = parse_planar_pose("--mount", mount_)};
    const estimation::Wall wall = load_wall(wall_, context.registry);
    const TrajectoryFile truth = truth_.empty() ? TrajectoryFile{} : load_planar_truth(truth_);

    RecordedTrack track(wall, vehicle, options_);
    std::vector<std::string> warnings =
        read_scans(scans_, topic_, [&](Time stamp, const estimation::Scan& scan) { track.add(stamp, scan); });
    track.finish(truth.poses);
    if (!truth_.empty() && !track.errors()) throw InputError({truth_}, "its times do not overlap those of the scans");
    for (const auto& more : {truth.warnings, track.warnings()})
      warnings.insert(warnings.end(), more.begin(), more.end());
    for (const std::string& warning : warnings) warn(warning);

    std::vector<Fact> facts{{"Scans", scans_}, {"Wall", wall_}};
    Outcome outcome = summarise(track, facts);
    outcome.json["warnings"] = warnings;
    const std::filesystem::path folder = out_.create("estimate-wall");
    write_trajectory(folder / "estimate.tum", track.poses());
    track_report(track, wall, facts, warnings).write(folder / "report.html");
    outcome.json["estimate"] = (folder / "estimate.tum").string();
    outcome.json["report"] = (folder / "report.html").string();
    write_result(folder, outcome.json);
    facts.push_back({"Estimate", outcome.json["estimate"]});
    facts.push_back({"Report", outcome.json["report"]});
    for (const Fact& fact : facts) outcome.text += fmt::format("{:<16}{}\n", fact.name, fact.value);
    return outcome;
  }

 private:
  void check_options() {
    const double range_sigma_m = options_.matcher.range_sigma_m;
    if (range_sigma_m < 1e-6 || range_sigma_m > 10.0) throw InputError({"--range-sigma"}, "must be from 1e-6 to 10 m");
    const double wall_sigma_m = options_.survey_sigma_m;
    if (wall_sigma_m < 0.0 || wall_sigma_m > 10.0) throw InputError({"--wall-sigma"}, "must be from 0 to 10 m");
    options_.matcher.roughness_m = wall_sigma_m;
  }

  static Outcome summarise(const RecordedTrack& track, std::vector<Fact>& facts) {
    const std::size_t fitted = track.count(&TrackedScan::fitted);
    const Pose2& last = track.scans().back().pose;
    Outcome outcome{.json = {{"scans", track.scans().size()},
                             {"fitted_scans", fitted},
                             {"flat_scans", track.count(&TrackedScan::too_flat)}}};
    facts.push_back({"Fitted", fmt::format("{} of {} scans", fitted, track.scans().size())});
    facts.push_back(
        {"Last pose", fmt::format("{:.4f}, {:.4f} m, {:.4f} rad", last.position.x(), last.position.y(), last.yaw)});

    if (const std::optional<TrackErrors> errors = track.errors()) {
      outcome.json.update({{"pairs", errors->pairs},
                           {"median_error_m", errors->median_m},
                           {"rms_error_m", errors->rms_m},
                           {"max_error_m", errors->max_m},
                           {"median_error_rad", errors->median_rad},
                           {"max_error_rad", errors->max_rad}});
      const DisplayUnit length = display_unit("error_m", errors->median_m);
      const DisplayUnit angle = display_unit("error_rad", errors->median_rad);
      facts.push_back(
          {"Position error", fmt::format("median {}, RMS {}, worst {}, over {} poses", length.format(errors->median_m),
                                         length.format(errors->rms_m), length.format(errors->max_m), errors->pairs)});
      facts.push_back({"Yaw error", fmt::format("median {}, worst {}", angle.format(errors->median_rad),
                                                angle.format(errors->max_rad))});
    }
    if (const std::string failure = track.failure(); !failure.empty()) {
      fmt::print(stderr, "hil: {}\n", failure);
      outcome.code = ExitCode::failed;
      outcome.json["error"] = failure;
    }
    return outcome;
  }

  std::string scans_;
  std::string wall_;
  std::string start_;
  std::string mount_ = "0,0,0";
  std::string truth_;
  std::string topic_;
  estimation::RangeFilterOptions options_ = estimation::RangeFilterOptions::for_recordings();
  OutputFolder out_;
};

}  // namespace

CommandType estimate_wall_command() {
  return {"estimate wall", "Follow recorded laser scans along a known wall",
          "hil estimate wall scans.log --wall wall.csv --start=-7.03,0.23,3.02 --out results/corridor",
          [] { return std::make_unique<EstimateWall>(); }};
}

}  // namespace hil::cli
