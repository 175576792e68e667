#include "cli/wall/recorded_track.h"

#include <algorithm>

#include <fmt/core.h>

#include "estimation/geometry/planar.h"
#include "estimation/statistics/sample.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "tasks/wall/wall_adapter.h"

namespace hil::cli {
namespace {

using estimation::Pose2;
using estimation::WallTrouble;

/// Truth is not interpolated over a longer gap.
constexpr Duration kLongestTruthGap = 1s;
/// TUM files commonly round their stamps to the microsecond, or worse.
constexpr Duration kStampRounding = 1ms;

Pose2 in_plane(const PoseRecord& record) { return estimation::in_plane(to_isometry(record)); }

std::optional<Pose2> truth_at(std::span<const PoseRecord> truth, Time time) {
  if (const std::optional<PoseRecord> between = pose_at(truth, time, kLongestTruthGap)) return in_plane(*between);
  const auto next = std::ranges::lower_bound(truth, time - kStampRounding, {}, &PoseRecord::time);
  if (next != truth.end() && next->time <= time + kStampRounding) return in_plane(*next);
  return std::nullopt;
}

}  // namespace

RecordedTrack::RecordedTrack(const estimation::Wall& wall, const estimation::WallVehicle& vehicle,
                             const estimation::RangeFilterOptions& options)
    : filter_(wall, vehicle, options), vehicle_T_scanner_(vehicle.vehicle_T_scanner) {}

/// The time that the filter is told. Loggers stamp on arrival, so stamps bunch and even run backwards while the
/// scans keep their order; and over a long pause the last velocity is a poor guide.
double RecordedTrack::pace(Time stamp) {
  if (scans_.empty()) return filter_time_s_;
  constexpr double kLongestStepS = 1.0;
  const double step_s = std::min(std::abs(to_seconds(stamp) - to_seconds(scans_.back().stamp)), kLongestStepS);
  usual_step_s_ = scans_.size() == 1 ? step_s : std::lerp(usual_step_s_, step_s, 0.1);
  filter_time_s_ += std::max({step_s, 0.5 * usual_step_s_, last_sweep_s_});
  return filter_time_s_;
}

void RecordedTrack::add(Time stamp, estimation::Scan scan) {
  if (!stamps_.insert(stamp).second) {
    ++repeats_;
    return;
  }
  scan.time_s = pace(stamp);
  last_sweep_s_ = scan.end_time_s() - scan.time_s;
  const estimation::ScanOutcome outcome = filter_.add_scan(scan);
  const estimation::PlanarEstimate estimate = filter_.estimate(scan.time_s + 0.5 * last_sweep_s_);
  // The estimate is for the middle of the sweep, and the stamp for its first beam.
  const Pose2 pose{estimate.pose.position - 0.5 * last_sweep_s_ * estimate.velocity_m_s,
                   estimation::wrap_angle(estimate.pose.yaw - 0.5 * last_sweep_s_ * estimate.rate_rad_s)};
  scans_.push_back({stamp, pose, estimate.covariance.diagonal().cwiseSqrt(), outcome.fitting_share, outcome.fused,
                    outcome.too_flat, estimate.covariance, tasks::as_record(outcome)});
  if (outcome.fused) keep_beam_ends(scan, estimate.pose * vehicle_T_scanner_);
}

void RecordedTrack::keep_beam_ends(const estimation::Scan& scan, const Pose2& world_T_scanner) {
  const std::size_t stride = scan.ranges_m.size() / 24 + 1;
  for (std::size_t beam = scans_.size() % stride; beam < scan.ranges_m.size(); beam += stride) {
    if (!scan.returned(beam)) continue;
    const Eigen::Vector2d end =
        world_T_scanner * (Pose2{.yaw = scan.angle_of(beam)} * Eigen::Vector2d(scan.ranges_m[beam], 0.0));
    beam_ends_.push_back({end.x(), end.y()});
  }
}

void RecordedTrack::finish(std::span<const PoseRecord> truth) {
  std::ranges::sort(scans_, {}, &TrackedScan::stamp);
  if (truth.empty()) return;
  for (TrackedScan& scan : scans_) scan.truth = truth_at(truth, scan.stamp);
}

std::vector<PoseRecord> RecordedTrack::poses() const {
  std::vector<PoseRecord> records;
  records.reserve(scans_.size());
  for (const TrackedScan& scan : scans_) {
    const Pose2& pose = scan.pose;
    records.push_back({scan.stamp,
                       {pose.position.x(), pose.position.y(), 0.0},
                       {0.0, 0.0, std::sin(0.5 * pose.yaw), std::cos(0.5 * pose.yaw)}});
  }
  return records;
}

std::size_t RecordedTrack::count(bool TrackedScan::* flag) const { return std::ranges::count(scans_, true, flag); }

std::optional<TrackErrors> RecordedTrack::errors() const {
  std::vector<double> metres;
  std::vector<double> radians;
  for (const TrackedScan& scan : scans_) {
    if (!scan.truth) continue;
    metres.push_back(scan.error_m());
    radians.push_back(std::abs(scan.yaw_error_rad()));
  }
  if (metres.empty()) return std::nullopt;
  return TrackErrors{metres.size(),
                     estimation::median_of(metres),
                     estimation::rms_of(metres),
                     std::ranges::max(metres),
                     estimation::median_of(radians),
                     std::ranges::max(radians)};
}

std::vector<std::string> RecordedTrack::warnings() const {
  std::vector<std::string> notes;
  if (repeats_ > 0) notes.push_back(fmt::format("scans dropped for repeating a time stamp: {}", repeats_));
  if (!failure().empty()) return notes;
  if (const std::size_t unfitted = scans_.size() - count(&TrackedScan::fitted); unfitted > 0) {
    notes.push_back(
        fmt::format("{} of {} scans do not fit the wall; their poses are predicted", unfitted, scans_.size()));
  }
  const auto thin =
      std::ranges::count_if(scans_, [](const TrackedScan& scan) { return scan.fitted && scan.fitting_share < 0.2; });
  if (thin > 0) {
    notes.push_back(
        fmt::format("in {} of {} scans under a fifth of the beams are on the wall, so the fit may be by chance", thin,
                    scans_.size()));
  }
  if (const std::size_t flat = count(&TrackedScan::too_flat); flat > 0) {
    notes.push_back(fmt::format("in {} of {} scans {}", flat, scans_.size(), describe(WallTrouble::too_flat)));
  }
  return notes;
}

std::string RecordedTrack::failure() const {
  const std::size_t fitted = count(&TrackedScan::fitted);
  const std::size_t flat = count(&TrackedScan::too_flat);
  if (2 * flat > fitted)
    return fmt::format("in {} of {} scans {}", flat, scans_.size(), describe(WallTrouble::too_flat));
  if (5 * fitted < 4 * scans_.size()) {
    return fmt::format("only {} of {} poses were found: {}", fitted, scans_.size(), describe(WallTrouble::no_fit));
  }
  return {};
}

}  // namespace hil::cli
