#include <algorithm>
#include <map>
#include <sstream>

#include <fmt/core.h>

#include "cli/beacons/pose_results.h"
#include "cli/beacons/wrong_ids.h"
#include "cli/commands.h"
#include "cli/output_folder.h"
#include "devices/camera/camera_file.h"
#include "estimation/beacons/naming.h"
#include "estimation/geometry/angles.h"
#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "hil/report/units.h"

namespace hil::cli::beacons {
namespace {

void require_within(const char* option, std::optional<double> value, double low, double high) {
  const bool within = !value || (*value >= low && *value <= high);
  if (!within) throw InputError({option}, fmt::format("must be from {} to {}", low, high));
}

Eigen::Vector3d place_in(const char* option, const std::string& text) {
  std::vector<double> numbers;
  std::istringstream parts(text);
  for (std::string part; std::getline(parts >> std::ws, part, ',');) {
    numbers.push_back(parse_number(plain_numeral(part)).value_or(std::nan("")));
  }
  if (numbers.size() != 3 || !std::isfinite(numbers[0] + numbers[1] + numbers[2])) {
    throw InputError({option}, "must be three numbers in metres, as in 0.1,0,-0.2");
  }
  return {numbers[0], numbers[1], numbers[2]};
}

PoseOptions::Start start_named(const std::string& name) {
  // In the order of PoseOptions::Start.
  const std::vector<std::string> names{"default", "paper", "multi-sensor", "orthogonal-iteration"};
  const auto known = std::ranges::find(names, name);
  if (known == names.end()) {
    throw InputError({"--method"}, fmt::format("unknown method '{}'{}", name, suggestion(name, names)));
  }
  return static_cast<PoseOptions::Start>(known - names.begin());
}

/// Counts the poses, and says why the other frames have none.
void sum_poses_up(Recording& recording, PoseResults& results, Outcome& outcome) {
  std::map<std::string_view, std::size_t> statuses;
  std::map<std::pair<bool, std::string_view>, std::size_t> causes;
  Sample ranges_m;
  Sample residuals_px;
  for (const FramePose& pose : results.poses) {
    ++statuses[pose.status];
    if (!pose.cause.empty()) ++causes[{pose.ambiguous, pose.cause}];
    if (!pose.camera_T_target) continue;
    ranges_m.add(pose.camera_T_target->translation().norm());
    residuals_px.add(pose.rms_px);
  }
  const std::size_t found = ranges_m.values().size();
  const std::size_t ambiguous = std::ranges::count(results.poses, true, &FramePose::ambiguous);
  outcome.json.update({{"frames", results.poses.size()}, {"poses", found}, {"ambiguous", ambiguous}});
  for (const auto& [status, count] : statuses) outcome.json["statuses"][std::string(status)] = count;
  results.headline = fmt::format("A pose in {} of {} frames; {} ambiguous", found, results.poses.size(), ambiguous);
  for (const auto& [cause, count] : causes) {
    const auto& [is_ambiguous, words] = cause;
    (is_ambiguous ? results.remarks : recording.warnings)
        .push_back(is_ambiguous ? fmt::format("Ambiguous in {}: {}.", count, words)
                                : fmt::format("no pose in {} of {} frames: {}", count, results.poses.size(), words));
  }
  if (found == 0) {
    outcome.code = ExitCode::failed;
    outcome.json["error"] = std::ranges::max_element(causes, {}, [](const auto& c) { return c.second; })->first.second;
    return;
  }
  outcome.json.update({{"median_range_m", *ranges_m.median()}, {"median_rms_px", *residuals_px.median()}});
  results.remarks.push_back(fmt::format("Median range {}, and residual {} px.",
                                        format_quantity("range_m", ranges_m.median()),
                                        format_number(*residuals_px.median())));
}

/// With four beacons, sigmas that are half of what they should be show in no single frame, but they do in many.
void tell_of_misfit(Recording& recording, const PoseResults& results) {
  Sample misfits;
  std::size_t widened = 0;
  for (const FramePose& pose : results.poses) {
    if (pose.misfit) misfits.add(*pose.misfit);
    widened += pose.noise_scale > 1.0 ? 1 : 0;
  }
  const std::size_t count = misfits.values().size();
  if (count == 0) return;
  const bool beyond_chance = 2 * widened > count || *misfits.median() > 1.25 + 3.0 / std::sqrt(count);
  if (!beyond_chance) return;
  recording.warnings.push_back(fmt::format(
      "the residuals are {:.1f} times what the sigmas allow, and {} of {} covariances are widened to match; "
      "check --sigma-px, the calibration, the beacons' places and ids, and any ranges and attitudes",
      *misfits.median(), widened, count));
}

void score_poses(const std::string& path, const TrajectoryFile& truth, Recording& recording, PoseResults& results,
                 nlohmann::ordered_json& json) {
  PoseErrors& errors = results.errors;
  for (std::size_t i = 0; i < results.poses.size(); ++i) {
    const std::optional<PoseRecord> record = pose_at(truth.poses, recording.frames[i].time);
    results.truths.push_back(record ? std::optional(to_isometry(*record)) : std::nullopt);
    const FramePose& pose = results.poses[i];
    if (record && pose.camera_T_target) errors.add(*results.truths[i], *pose.camera_T_target, pose.ambiguous);
  }
  json["pairs"] = errors.count();
  if (errors.count() == 0) {
    recording.warnings.push_back(fmt::format("{}: no pose falls within its times, so none is scored", path));
    return;
  }
  json.update({{"median_error_m", *errors.position_m.median()},
               {"rms_error_m", *errors.position_m.rms()},
               {"max_error_m", *errors.position_m.max()},
               {"median_error_deg", *errors.attitude_deg.median()},
               {"max_error_deg", *errors.attitude_deg.max()},
               {"flips", errors.flips},
               {"flips_flagged", errors.flips_flagged}});
  results.remarks.push_back(
      fmt::format("Against the truth, over {} poses: median error {} and {} deg; {} flipped, of which {} flagged.",
                  errors.count(), format_quantity("error_m", errors.position_m.median()),
                  format_number(*errors.attitude_deg.median()), errors.flips, errors.flips_flagged));
}

class EstimatePose final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return out_.after(
        {{"--beacons FILE", "The beacons on the target: id,x,y,z, and perhaps nx,ny,nz,beam_deg,code", &beacons_, true},
         {"--camera FILE", "The calibration, from ROS, OpenCV or Kalibr", &camera_, true},
         {"--camera-name NAME", "Which camera of a Kalibr chain", &camera_name_},
         {"--pixels FILE", "Where lights were seen: t,id,u,v; without ids they are named here", &pixels_},
         {"--images DIR", "Pictures to find the lights in, in place of --pixels", &images_},
         {"--ranges FILE", "Ranges to the target: t,range", &ranges_},
         {"--attitudes FILE", "The target's attitude in the camera: t,qx,qy,qz,qw", &attitudes_},
         {"--sigma-px PX", "Noise of a pixel on each axis; without it 1, or with --track what the data show",
          &sigma_px_},
         {"--sigma-range-m M", "Noise of a range", &range_.sigma_m},
         {"--sigma-attitude-deg DEG", "Noise of an attitude about each axis", &sigma_attitude_deg_},
         {"--range-from X,Y,Z", "Where ranges are measured from, in the camera's frame", &range_from_},
         {"--range-to X,Y,Z", "Where they are measured to, in the target's frame", &range_to_},
         {"--max-gap S", "How far in time a range or attitude may be from the frame that it is used in", &max_gap_s_},
         {"--method NAME", "default, or the paper's starts: paper, multi-sensor, orthogonal-iteration", &method_},
         {"--track", "Follow the target from frame to frame, in place of solving each alone", &track_},
         {"--velocity-walk M_S", "For --track: how much the velocity changes in a second", &motion_.velocity_walk_m_s},
         {"--rate-walk RAD_S", "For --track: how much the rate of turn does", &motion_.rate_walk_rad_s},
         {"--max-coast S", "For --track: how long the target may be hidden; without it 1 s or 3 frames", &max_coast_s_},
         {"--rate HZ", "Pictures a second, unless their names are time stamps", &rate_hz_},
         {"--bit-rate HZ", "Bits a second of the blink codes; without it, one a frame", &bit_rate_hz_},
         {"--min-contrast GREY", "By which a light stands above its background", &min_contrast_},
         {"--min-relative-contrast SHARE", "A light weaker than this share of the strongest is a reflection",
          &detector_.min_relative_contrast},
         {"--truth FILE", "True poses of the target in the camera (TUM), to score against", &truth_}},
        "Folder for estimate.tum, poses.csv, lights.csv and the report");
  }

  Outcome run(const Context& /*context*/) override {
    check_choices();
    check_numbers();
    out_.check();
    const TrajectoryFile truth = truth_.empty() ? TrajectoryFile{} : read_trajectory(truth_);
    Recording recording = read_recording();
    recording.warnings.insert(recording.warnings.end(), truth.warnings.begin(), truth.warnings.end());

    Outcome outcome{.json = {{"method", track_ ? "track" : method_}}};
    PoseResults results;
    choose_among_repeats(recording);
    name_by_codes(recording, results, outcome.json);
    results.poses = track_ ? track_frames(recording, tracker_options(recording, results), from_seconds(max_gap_s_))
                           : solve_each_frame(recording, {sigma_px_.value_or(kUsualSigmaPx), start_named(method_)},
                                              from_seconds(max_gap_s_));
    sum_poses_up(recording, results, outcome);
    tell_of_misfit(recording, results);
    if (!truth_.empty() && outcome.code != ExitCode::failed)
      score_poses(truth_, truth, recording, results, outcome.json);
    for (const std::string& warning : recording.warnings) warn(warning);

    const std::filesystem::path folder = out_.create("estimate-pose");
    outcome.json["estimate"] = (folder / "estimate.tum").string();
    write_pose_tables(folder, recording, results);
    write_result(folder, outcome.json);
    write_pose_report(folder / "report.html", recording, results);
    outcome.text = results.headline + "\n";
    for (const std::string& remark : results.remarks) outcome.text.append(remark).append("\n");
    outcome.text +=
        fmt::format("Poses: {}\nReport: {}\n", (folder / "estimate.tum").string(), (folder / "report.html").string());
    return outcome;
  }

 private:
  static constexpr double kUsualSigmaPx = 1.0;

  void check_choices() const {
    if (pixels_.empty() == images_.empty()) throw InputError("give either --pixels FILE or --images DIR");
    const PoseOptions::Start start = start_named(method_);
    if (track_ && start != PoseOptions::Start::every) {
      throw InputError({"--method"}, "the paper solves each frame alone, so its methods do not go with --track");
    }
    if (start == PoseOptions::Start::multi_sensor && (ranges_.empty() || attitudes_.empty())) {
      throw InputError({"--method"}, "multi-sensor needs --ranges and --attitudes");
    }
  }

  void check_numbers() const {
    require_within("--sigma-px", sigma_px_, 1e-6, 1000.0);
    require_within("--sigma-range-m", range_.sigma_m, 1e-6, 1000.0);
    require_within("--sigma-attitude-deg", sigma_attitude_deg_, 1e-6, 180.0);
    require_within("--max-gap", max_gap_s_, 0.0, 1000.0);
    require_within("--velocity-walk", motion_.velocity_walk_m_s, 0.0, 1000.0);
    require_within("--rate-walk", motion_.rate_walk_rad_s, 0.0, 1000.0);
    require_within("--max-coast", max_coast_s_, 0.001, 1000.0);
    require_within("--rate", rate_hz_, 0.001, 100000.0);
    require_within("--bit-rate", bit_rate_hz_, 0.001, 100000.0);
    require_within("--min-contrast", static_cast<double>(min_contrast_), 1.0, 255.0);
    require_within("--min-relative-contrast", detector_.min_relative_contrast, 0.0, 1.0);
  }

  Recording read_recording() {
    range_.from_m = place_in("--range-from", range_from_);
    range_.to_m = place_in("--range-to", range_to_);
    detector_.min_contrast = static_cast<int>(min_contrast_);
    Recording recording{devices::read_camera_file(camera_, camera_name_), read_beacon_file(beacons_)};
    if (!ranges_.empty()) recording.read_ranges(ranges_, range_);
    if (!attitudes_.empty())
      recording.read_attitudes(attitudes_, {.sigma_rad = estimation::radians(sigma_attitude_deg_)});
    if (!pixels_.empty()) recording.read_pixels(pixels_);
    if (!images_.empty()) recording.read_pictures(images_, rate_hz_, detector_);
    const auto is_crowded = [&](const Frame& f) {
      return f.lights.size() > kMaxLights && (track_ || !f.named_by_user);
    };
    if (std::ranges::any_of(recording.frames, is_crowded)) {
      recording.warnings.push_back(fmt::format("only the first {} lights of a frame are used", kMaxLights));
    }
    return recording;
  }

  /// The usual time from one frame to the next.
  static double frame_s(const Recording& recording) {
    Sample gaps_s;
    for (std::size_t i = 1; i < recording.frames.size(); ++i) {
      gaps_s.add(to_seconds(recording.frames[i].time - recording.frames[i - 1].time));
    }
    return gaps_s.median().value_or(1.0);
  }

  void name_by_codes(Recording& recording, PoseResults& results, nlohmann::ordered_json& json) const {
    if (!recording.beacons.layout.coded() || std::ranges::all_of(recording.frames, &Frame::named_by_user)) return;
    const std::size_t named = read_blink_codes(recording, bit_rate_hz_ ? 1.0 / *bit_rate_hz_ : frame_s(recording));
    json["named_by_code"] = named;
    if (named > 0) return results.remarks.push_back(fmt::format("Blink codes named {} lights.", named));
    recording.warnings.emplace_back(
        "no blink code was read, so geometry alone names the lights; a code needs a whole period of frames, the right "
        "--bit-rate, and with --pixels a column 'brightness'");
  }

  TrackerOptions tracker_options(const Recording& recording, PoseResults& results) const {
    const double sigma_px = sigma_px_ ? *sigma_px_ : noise_in_frames(recording, kUsualSigmaPx);
    if (!sigma_px_) results.remarks.push_back(fmt::format("Tracked with a noise of {} px.", format_number(sigma_px)));
    return {.sigma_px = sigma_px,
            .motion = motion_,
            .max_coast_s = max_coast_s_.value_or(std::max(1.0, 3.5 * frame_s(recording))),
            .max_trials = NamingOptions{}.max_trials};
  }

  std::string beacons_;
  std::string camera_;
  std::string camera_name_ = "cam0";
  std::string pixels_;
  std::string images_;
  std::string ranges_;
  std::string attitudes_;
  std::string truth_;
  std::string method_ = "default";
  std::string range_from_ = "0,0,0";
  std::string range_to_ = "0,0,0";
  std::optional<double> sigma_px_;
  Range range_;
  double sigma_attitude_deg_ = 5.0;
  double max_gap_s_ = 0.05;
  bool track_ = false;
  MotionOptions motion_;
  std::optional<double> max_coast_s_;
  double rate_hz_ = 30.0;
  std::optional<double> bit_rate_hz_;
  devices::SpotDetectorOptions detector_;
  std::uint64_t min_contrast_ = detector_.min_contrast;
  OutputFolder out_;
};

}  // namespace
}  // namespace hil::cli::beacons

namespace hil::cli {

CommandType estimate_pose_command() {
  return {"estimate pose", "Find a target's pose from its light beacons, and any ranges and attitudes",
          "hil estimate pose --beacons beacons.csv --camera camera.yaml --pixels pixels.csv --out results/pose",
          [] { return std::make_unique<beacons::EstimatePose>(); }};
}

}  // namespace hil::cli
