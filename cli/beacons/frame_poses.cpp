#include "cli/beacons/frame_poses.h"

#include <algorithm>

#include <fmt/core.h>

#include "cli/beacons/statistics.h"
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

FramePose solve_frame(const Recording& recording, const Frame& frame, const Aids& aids, const PoseOptions& options) {
  const Layout& layout = recording.beacons.layout;
  FramePose pose;
  Location location;
  if (frame.named_by_user && std::ranges::count(frame.lights, Light::kUnnamed, &Light::name) == 0) {
    // There may be more of these than a search can take.
    std::vector<Sighting> sightings;
    for (const Light& light : frame.lights) {
      sightings.push_back({layout[light.name].position_m, light.pixel});
      pose.names.push_back(light.name);
    }
    location.pose = solve_pose(recording.camera, sightings, aids, options);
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
  pose.ambiguous = solution.status == PoseStatus::ambiguous;
  if (solution.rival) pose.rival = solution.rival->camera_T_target;
  if (pose.ambiguous && !solution.rival) pose.cause = "the pixels barely determine the pose";
  if (location.names_in_doubt) pose.cause = "the lights could be other beacons, as in a symmetric layout, or strays";
  measure_residual(recording, frame, pose);
  return pose;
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
  std::array<std::size_t, 2> used{};
  Progress progress("Solving", recording.frames.size());
  for (const Frame& frame : recording.frames) {
    const Aids aids{reading_for(frame, recording.frames, recording.ranges, max_gap),
                    reading_for(frame, recording.frames, recording.attitudes, max_gap)};
    used[0] += aids.range ? 1 : 0;
    used[1] += aids.attitude ? 1 : 0;
    poses.push_back(solve_frame(recording, frame, aids, options));
    progress.advance();
  }
  const auto tell = [&](std::string_view what, std::size_t given, std::size_t paired) {
    if (given == 0 || paired == poses.size()) return;
    recording.warnings.push_back(fmt::format("{} of {} frames have {} within --max-gap; {}", paired, poses.size(), what,
                                             paired == 0 ? "check the clocks" : "--track carries it to the others"));
  };
  tell("a range", recording.ranges.size(), used[0]);
  tell("an attitude", recording.attitudes.size(), used[1]);
  return poses;
}

std::vector<FramePose> track_frames(Recording& recording, const TrackerOptions& options) {
  Tracker tracker(recording.camera, recording.beacons.layout, options);
  ReadingFeed feed(recording);
  std::vector<FramePose> poses;
  poses.reserve(recording.frames.size());
  Progress progress("Tracking", recording.frames.size());
  for (const Frame& frame : recording.frames) {
    // A reading of the picture's own time is best fused after it, but may be needed to begin a track.
    const double time_s = recording.seconds(frame.time);
    const bool lost = tracker.estimate(time_s).status == TrackStatus::lost;
    feed.feed(tracker, frame.time + (lost ? 1ns : 0ns));
    tracker.add_picture(time_s, frame.lights);
    feed.feed(tracker, frame.time + 1ns);

    const TargetEstimate estimate = tracker.estimate(time_s);
    FramePose& pose = poses.emplace_back(FramePose{.status = name_of(estimate.status)});
    pose.names.assign(tracker.names().begin(), tracker.names().end());
    pose.names.resize(frame.lights.size(), Light::kUnnamed);
    progress.advance();
    if (estimate.status == TrackStatus::lost) {
      const Aids aids{recording.ranges.empty() ? std::nullopt : std::optional(Range{}),
                      recording.attitudes.empty() ? std::nullopt : std::optional(Attitude{})};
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
  return poses;
}

double noise_in_frames(const Recording& recording, double sigma_px) {
  constexpr std::size_t kMostFrames = 7;
  Sample scales;
  for (std::size_t i = 0; i < recording.frames.size(); i += 1 + recording.frames.size() / kMostFrames) {
    const FramePose pose = solve_frame(recording, recording.frames[i], {}, {.sigma_px = sigma_px});
    if (pose.camera_T_target) scales.add(pose.noise_scale);
  }
  return sigma_px * scales.median().value_or(1.0);
}

}  // namespace hil::cli::beacons
