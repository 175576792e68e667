#include "tasks/wall/wall_adapter.h"

#include <utility>

#include "hil/log/topics.h"
#include "tasks/innovation_record.h"

namespace hil::tasks {
namespace {

using estimation::PlanarEstimate;

/// A scan waits for the IMU's samples of its own sweep, unless the IMU is this far behind.
constexpr Duration kLongestImuDelay = 250ms;
/// So few can repeat by chance.
constexpr std::size_t kFewRanges = 16;

Estimate::State as_state(PlanarEstimate::State state) {
  if (state == PlanarEstimate::State::starting) return Estimate::State::starting;
  return state == PlanarEstimate::State::tracking ? Estimate::State::tracking : Estimate::State::diverged;
}

void fill(Estimate& estimate, const PlanarEstimate& planar, Time now) {
  estimate.state = as_state(planar.state);
  estimate.problem = Note("{}", describe(planar.trouble));
  estimate.motion.time = now;
  estimate.motion.pose.linear().topLeftCorner<2, 2>() = planar.pose.rotation();
  estimate.motion.pose.translation().head<2>() = planar.pose.position;
  estimate.motion.velocity_m_s.head<2>() = planar.velocity_m_s;
  estimate.motion.rate_rad_s.z() = planar.rate_rad_s;
  constexpr std::array kAxes{0, 1, 5};
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      estimate.covariance(kAxes[row], kAxes[column]) = planar.covariance(row, column);
    }
  }
}

}  // namespace

InnovationRecord as_record(const estimation::ScanOutcome& outcome) {
  InnovationRecord record = as_record(Time(from_seconds(outcome.time_s)), outcome.innovation);
  record.fused = outcome.fused;
  return record;
}

estimation::Scan as_scan(const ScanSample& sample) {
  return {to_seconds(sample.time),
          sample.first_angle_rad,
          sample.angle_step_rad,
          sample.beam_interval_s,
          sample.min_range_m,
          sample.max_range_m,
          {sample.ranges_m.data(), sample.ranges_m.size()}};
}

WallAdapter::WallAdapter(const EstimatorSetup& setup, const Stream<ImuSample>* imu,
                         std::unique_ptr<estimation::WallEstimator> estimator)
    : estimator_(std::move(estimator)),
      scanner_(setup.inputs.require<Stream<ScanSample>>("scanner", "a laser scanner called 'scanner'")),
      imu_(imu),
      thrust_(setup.inputs.find<Wrench>("thrust")),
      events_(setup.events),
      innovations_(innovation_topic(setup.recorder, "scanner")) {}

const Estimate& WallAdapter::update(Time now) {
  if (thrust_ != nullptr) {
    const Eigen::Vector3d wrench(thrust_->force_n.x(), thrust_->force_n.y(), thrust_->torque_n_m.z());
    if (!estimator_->add_thrust(to_seconds(now), wrench)) warn(now, "thrust", Note("refused: it is not finite"));
  }
  take_imu(now);
  take_scans(now);
  fill(estimate_, estimator_->estimate(to_seconds(now)), now);
  return estimate_;
}

void WallAdapter::take_imu(Time now) {
  if (imu_ == nullptr) return;
  for (const ImuSample& sample : imu_->fresh()) {
    const Eigen::Vector2d force(sample.specific_force_m_s2[0], sample.specific_force_m_s2[1]);
    if (!estimator_->add_imu({to_seconds(sample.time), force, sample.rate_rad_s[2]})) {
      warn(now, "imu", Note("a sample was refused: it is not finite, or is out of all range"));
    }
  }
}

void WallAdapter::take_scans(Time now) {
  for (const ScanSample& scan : scanner_.fresh()) {
    // A real scanner's noise never repeats. Stale ranges would tell a moving vehicle that it had stopped dead.
    if (estimate_.state == Estimate::State::tracking && scan.ranges_m == last_ranges_m_ &&
        scan.ranges_m.size() > kFewRanges) {
      warn(now, "scanner", Note("a scan was left out: it repeats the one before, so the scanner may be frozen"));
      continue;
    }
    last_ranges_m_ = scan.ranges_m;
    if (waiting_scans_.full()) use_oldest_scan(now);
    waiting_scans_.push_back(scan);
  }
  const ImuSample* const newest = imu_ != nullptr ? imu_->latest() : nullptr;
  const bool imu_alive = newest != nullptr && now - newest->time < kLongestImuDelay;
  while (!waiting_scans_.empty()) {
    const estimation::Scan scan = as_scan(waiting_scans_.front());
    if (imu_alive && scan.well_formed() && scan.end_time_s() > to_seconds(newest->time)) break;
    use_oldest_scan(now);
  }
}

void WallAdapter::use_oldest_scan(Time now) {
  report(estimator_->add_scan(as_scan(waiting_scans_.front())), now);
  waiting_scans_.pop_front();
}

void WallAdapter::report(const estimation::ScanOutcome& outcome, Time now) {
  const bool refused = outcome.malformed || (outcome.innovation.rows > 0 && outcome.innovation.refused());
  if (refused) {
    warn(now, "scanner", Note("a scan was refused: its times, angles or variances are not usable numbers"));
  } else if (outcome.innovation.rows > 0) {
    innovations_.publish(as_record(outcome));
  }

  if (outcome.too_flat && !too_flat_) {
    events_.report(Severity::warning, "estimator",
                   Note("the wall is too flat to give the position along ({:.2f}, {:.2f})", outcome.weak_direction.x(),
                        outcome.weak_direction.y()));
  } else if (outcome.fused && !outcome.too_flat && too_flat_) {
    events_.report(Severity::info, "estimator", Note("the wall gives the whole position again"));
  }
  if (outcome.fused || outcome.too_flat) too_flat_ = outcome.too_flat;
}

void WallAdapter::warn(Time now, std::string_view source, const Note& note) {
  if (last_warning_ && now - *last_warning_ < 1s) return;
  last_warning_ = now;
  events_.report(Severity::warning, source, note);
}

}  // namespace hil::tasks
