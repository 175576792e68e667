#include "cli/beacons/frame_poses.h"

#include <algorithm>

#include <fmt/core.h>

#include "cli/beacons/statistics.h"
#include "cli/beacons/wrong_ids.h"
#include "estimation/beacons/blink_reader.h"
#include "estimation/beacons/locate.h"
#include "estimation/beacons/pose_cost.h"
#include "hil/base/progress.h"

namespace hil::cli::beacons {
namespace {

void measure_residual(const Recording& recording, const Frame& frame, FramePose& pose) {
  if (!pose.camera_T_target) return;
  Sample misses;
  for (std::size_t i = 0; i < frame.lights.size(); ++i) {
    if (pose.names[i] < 0) continue;
    const Eigen::Vector3d point = *pose.camera_T_target * recording.beacons.layout[pose.names[i]].position_m;
    if (const auto pixel = recording.camera.project(point)) misses.add((*pixel - frame.lights[i].pixel).norm());
  }
  pose.rms_px = misses.rms().value_or(0.0);
}

bool has_every_id(const Frame& frame) {
  return frame.named_by_user && std::ranges::count(frame.lights, Light::kUnnamed, &Light::name) == 0;
}

/// The root of the cost over its median under the stated noise (Wilson and Hilferty).
std::optional<double> misfit_of(const PoseSolution& solution) {
  if (solution.freedoms <= 0) return std::nullopt;
  return std::sqrt(solution.best.cost / (solution.freedoms * std::pow(1.0 - 2.0 / (9.0 * solution.freedoms), 3)));
}

double usual_misfit(std::span<const FramePose> poses) {
  Sample misfits;
  for (const FramePose& pose : poses) {
    if (pose.misfit) misfits.add(*pose.misfit);
  }
  return std::max(misfits.median().value_or(1.0), 1.0);
}

FramePose solve_frame(const Recording& recording, const Frame& frame, const Aids& aids, const PoseOptions& options) {
  const Layout& layout = recording.beacons.layout;
  FramePose pose;
  Location location;
  if (has_every_id(frame)) {
    // There may be more of these than a search can take.
    for (const Light& light : frame.lights) pose.names.push_back(light.name >= 0 ? light.name : Light::kUnnamed);
    location.pose = solve_pose(recording.camera, named_sightings(layout, frame.lights), aids, options);
  } else {
    location = locate_target(recording.camera, layout, frame.lights, aids, options);
    pose.names.assign(location.names.of_lights().begin(), location.names.of_lights().end());
    pose.names.resize(frame.lights.size(), Light::kUnnamed);
  }

  const PoseSolution& solution = location.pose;
  pose.status = name_of(solution.status);
  pose.cause = cause_of(solution.status);
  if (solution.status == PoseStatus::too_few && frame.lights.size() >= aids.beacons_needed() &&
      pose.beacons() < frame.lights.size()) {
    pose.cause = "too few beacons: without ids or blink codes, it takes three to tell which is which";
  }
  if (!solution.found()) return pose;
  pose.camera_T_target = solution.best.camera_T_target;
  pose.covariance = solution.covariance;
  pose.noise_scale = solution.noise_scale;
  pose.misfit = misfit_of(solution);
  pose.freedoms = solution.freedoms;
  pose.ambiguous = solution.status == PoseStatus::ambiguous;
  if (solution.rival) pose.rival = solution.rival->camera_T_target;
  if (pose.ambiguous && !solution.rival) pose.cause = "the pixels barely determine the pose";
  if (location.names_in_doubt) pose.cause = "the lights could be other beacons, as in a symmetric layout, or strays";
  measure_residual(recording, frame, pose);
  return pose;
}

/// Solves a frame again without its wrong ids, if its residuals are no noise, and flags it where that does not help.
/// `usual` is the recording's misfit, since the sigmas may be too small for all its frames.
void mend_frame(const Recording& recording, const Frame& frame, const Aids& aids, const PoseOptions& options,
                double usual, FramePose& pose) {
  // Among many ways to leave lights out, four beacons often fit one by chance, and five now and then.
  constexpr std::size_t kBeyondChance = 6;
  constexpr double kFarBetter = 8.0;
  const double misfit = pose.misfit.value_or(pose.status == name_of(PoseStatus::no_fit) ? HUGE_VAL : 0.0);
  if (!has_every_id(frame) || misfit < kGrossMisfit) return;
  // With few measurements to spare, noise alone spreads the misfit widely.
  const bool odd = misfit > usual * std::max(kGrossMisfit, 1.0 + 4.0 / std::sqrt(std::max(pose.freedoms, 1)));
  const auto flag = [&](std::string_view cause) {
    if (!pose.camera_T_target) return;
    pose.ambiguous = true;
    pose.status = name_of(PoseStatus::ambiguous);
    pose.cause = cause;
  };

  const std::optional<Frame> rest = without_wrong_ids(recording, frame, aids, options.sigma_px * (odd ? usual : 1.0));
  const FramePose mended = rest ? solve_frame(recording, *rest, aids, options) : FramePose{};
  // An id that is wrong in most frames makes none of them odd, and shows only by how much better the rest fit.
  const double to_beat = odd ? kGrossMisfit * usual : misfit / kFarBetter;
  if (mended.misfit && *mended.misfit < to_beat && (odd || mended.beacons() >= kBeyondChance - 1)) {
    pose = mended;
    if (pose.beacons() < kBeyondChance) flag("some ids do not fit, and too few are left to be sure which");
  } else if (odd) {
    flag("the residuals are far beyond the noise, so an id, a range or an attitude is wrong");
  }
}

/// The nearest of `items` in time, of which there must be one.
template <class Item>
const Item& nearest_in_time(const std::vector<Item>& items, Time time) {
  const auto after = std::ranges::lower_bound(items, time, {}, &Item::time);
  if (after == items.begin()) return *after;
  const auto before = std::prev(after);
  return after == items.end() || time - before->time <= after->time - time ? *before : *after;
}

/// No reading serves two frames.
template <class Reading>
std::optional<Reading> reading_for(const Frame& frame, const std::vector<Frame>& frames,
                                   const std::vector<Stamped<Reading>>& readings, Duration max_gap) {
  if (readings.empty()) return std::nullopt;
  const Stamped<Reading>& nearest = nearest_in_time(readings, frame.time);
  const bool paired = abs(nearest.time - frame.time) <= max_gap && &nearest_in_time(frames, nearest.time) == &frame;
  return paired ? std::optional(nearest.reading) : std::nullopt;
}

template <class Reading>
void tell_of_unpaired(Recording& recording, std::string_view what, const std::vector<Stamped<Reading>>& readings,
                      Duration max_gap) {
  Sample gaps_s;
  std::size_t paired = 0;
  for (const Frame& frame : recording.frames) {
    if (readings.empty()) return;
    gaps_s.add(to_seconds(abs(nearest_in_time(readings, frame.time).time - frame.time)));
    paired += reading_for(frame, recording.frames, readings, max_gap) ? 1 : 0;
  }
  if (paired == recording.frames.size()) return;
  const std::string advice =
      paired > 0
          ? "--track carries it to the others"
          : fmt::format("the nearest is usually {:.3g} s away, so raise it or check the clocks", *gaps_s.median());
  recording.warnings.push_back(
      fmt::format("{} of {} frames have {} within --max-gap; {}", paired, recording.frames.size(), what, advice));
}

/// Hands a tracker its readings in the order of time.
class ReadingFeed {
 public:
  explicit ReadingFeed(const Recording& recording) : recording_(recording) {}

  void feed(Tracker& tracker, Time before) {
    for (; ranges_ < recording_.ranges.size() && recording_.ranges[ranges_].time < before; ++ranges_) {
      const auto& [time, range] = recording_.ranges[ranges_];
      count(tracker.add_range(recording_.seconds(time), range));
    }
    for (; attitudes_ < recording_.attitudes.size() && recording_.attitudes[attitudes_].time < before; ++attitudes_) {
      const auto& [time, attitude] = recording_.attitudes[attitudes_];
      count(tracker.add_attitude(recording_.seconds(time), attitude));
    }
  }

  /// Which kinds it has handed over so far.
  [[nodiscard]] Aids kinds() const {
    return {ranges_ > 0 ? std::optional(Range{}) : std::nullopt,
            attitudes_ > 0 ? std::optional(Attitude{}) : std::nullopt};
  }

  void tell(std::vector<std::string>& warnings) const {
    if (tested_ == 0 && recording_.ranges.size() + recording_.attitudes.size() > 0) {
      warnings.emplace_back("no range or attitude falls in the time of a track; check the clocks");
    }
    if (rejected_ > 0) {
      warnings.push_back(
          fmt::format("{} of {} ranges and attitudes contradict the track, and were rejected", rejected_, tested_));
    }
  }

 private:
  void count(const estimation::Innovation& innovation) {
    tested_ += innovation.rows > 0 ? 1 : 0;
    rejected_ += innovation.rows > 0 && !innovation.accepted() ? 1 : 0;
  }

  const Recording& recording_;
  std::size_t ranges_ = 0;
  std::size_t attitudes_ = 0;
  std::size_t tested_ = 0;
  std::size_t rejected_ = 0;
};

}  // namespace

std::size_t FramePose::beacons() const { return names.size() - std::ranges::count(names, Light::kUnnamed); }
double FramePose::sigma_m() const { return largest_sigma(covariance.topLeftCorner<3, 3>()); }
double FramePose::sigma_rad() const { return largest_sigma(covariance.bottomRightCorner<3, 3>()); }

std::size_t read_blink_codes(Recording& recording, double bit_s) {
  BlinkReader reader(recording.beacons.layout, {.bit_s = bit_s});
  Progress progress("Reading blink codes", recording.frames.size());
  std::size_t named = 0;
  for (Frame& frame : recording.frames) {
    progress.advance();
    if (frame.named_by_user) continue;
    reader.name(recording.seconds(frame.time), frame.lights);
    named += std::ranges::count_if(frame.lights, [](const Light& light) { return light.name >= 0; });
  }
  return named;
}

std::vector<FramePose> solve_each_frame(Recording& recording, const PoseOptions& options, Duration max_gap) {
  std::vector<FramePose> poses;
  poses.reserve(recording.frames.size());
  const auto aids_of = [&](const Frame& frame) {
    return Aids{reading_for(frame, recording.frames, recording.ranges, max_gap),
                reading_for(frame, recording.frames, recording.attitudes, max_gap)};
  };
  Progress progress("Solving", recording.frames.size());
  for (const Frame& frame : recording.frames) {
    poses.push_back(solve_frame(recording, frame, aids_of(frame), options));
    progress.advance();
  }
  const double usual = usual_misfit(poses);
  for (std::size_t i = 0; i < poses.size(); ++i) {
    mend_frame(recording, recording.frames[i], aids_of(recording.frames[i]), options, usual, poses[i]);
  }
  tell_of_unpaired(recording, "a range", recording.ranges, max_gap);
  tell_of_unpaired(recording, "an attitude", recording.attitudes, max_gap);
  tell_of_unused_ids(recording, poses, 0.0);
  return poses;
}

std::vector<FramePose> track_frames(Recording& recording, const TrackerOptions& options, Duration max_gap) {
  Tracker tracker(recording.camera, recording.beacons.layout, options);
  ReadingFeed feed(recording);
  std::vector<FramePose> poses;
  poses.reserve(recording.frames.size());
  Progress progress("Tracking", recording.frames.size());
  for (const Frame& frame : recording.frames) {
    // A reading of the picture's own time is best fused after it, but may be needed to begin a track.
    const double time_s = recording.seconds(frame.time);
    const bool lost = tracker.estimate(time_s).status == TrackStatus::lost;
    feed.feed(tracker, frame.time + (lost ? max_gap + 1ns : 0ns));
    tracker.add_picture(time_s, frame.lights);
    feed.feed(tracker, frame.time + 1ns);

    const TargetEstimate estimate = tracker.estimate(time_s);
    FramePose& pose = poses.emplace_back(FramePose{.status = name_of(estimate.status)});
    pose.names.assign(tracker.names().begin(), tracker.names().end());
    pose.names.resize(frame.lights.size(), Light::kUnnamed);
    progress.advance();
    if (estimate.status == TrackStatus::lost) {
      const Aids aids = feed.kinds();
      const bool collinear = recording.beacons.layout.collinear() && !aids.attitude;
      const PoseStatus if_enough = collinear ? PoseStatus::collinear : PoseStatus::no_fit;
      pose.cause = cause_of(frame.lights.size() < aids.beacons_needed() ? PoseStatus::too_few : if_enough);
      continue;
    }
    pose.camera_T_target = estimate.camera_T_target;
    pose.covariance = estimate.covariance;
    pose.ambiguous = !estimate.usable();
    if (pose.ambiguous) pose.cause = "the track is new, or another pose, naming or target fits too";
    measure_residual(recording, frame, pose);
  }
  feed.tell(recording.warnings);
  // The filter's gate turns a few right pixels away too.
  tell_of_unused_ids(recording, poses, 0.01);
  return poses;
}

double noise_in_frames(const Recording& recording, double sigma_px) {
  // Naming lights takes far longer than a pose.
  const std::size_t most_frames = std::ranges::all_of(recording.frames, has_every_id) ? 200 : 7;
  std::vector<FramePose> poses;
  for (std::size_t i = 0; i < recording.frames.size(); i += 1 + recording.frames.size() / most_frames) {
    poses.push_back(solve_frame(recording, recording.frames[i], {}, {.sigma_px = sigma_px}));
  }
  return sigma_px * usual_misfit(poses);
}

}  // namespace hil::cli::beacons
