#include "estimation/geometry/planar.h"
#include "estimation/wall/wall.h"
#include "hil/device/stream.h"
#include "hil/loop/planar_vehicle.h"
#include "tasks/calibration_sweep/sweeps.h"
#include "tasks/wall/estimators.h"

namespace hil::tasks {
namespace {

/// Until the encoders are homed, its estimate is what tells the rig that the raft lies in its dock.
class EncodersEstimator final : public Estimator {
 public:
  explicit EncodersEstimator(const EstimatorSetup& setup)
      : encoders_(setup.inputs.require<std::optional<Motion>>("encoders", "a carriage with 'encoders'")),
        homing_(setup.inputs.require<HomingState>("homing", "a carriage with 'encoders'")),
        dock_(setup.inputs.require<PlanarVehicle>("vehicle", "a vehicle that moves in the plane").start),
        events_(setup.events) {
    const bool can_check = setup.inputs.find<estimation::Wall>("wall") != nullptr &&
                           setup.inputs.find<Stream<ScanSample>>("scanner") != nullptr;
    if (setup.config.flag("check_dock", true) && can_check) {
      dock_check_ = wall_estimator().make({setup.config.section("wall"), setup.inputs, setup.recorder, setup.events});
    } else {
      setup.config.skip("wall");
    }
  }

  const Estimate& update(Time now) override {
    if (encoders_) {
      follow_encoders(now);
    } else if (was_homed_) {
      estimate_.state = Estimate::State::diverged;
      estimate_.problem = Note("the encoders have lost their count");
    } else if (homing_.index_marks) {
      estimate_.problem = Note("the encoders are not homed; run 'hil home' first");
    } else if (dock_check_) {
      check_dock(now);
    } else {
      assume_dock(now);
    }
    return estimate_;
  }

 private:
  void follow_encoders(Time now) {
    was_homed_ = true;
    const double age_s = to_seconds(now - encoders_->time);
    estimation::Pose2 pose = estimation::in_plane(encoders_->pose);
    pose.position += age_s * encoders_->velocity_m_s.head<2>();
    pose.yaw += age_s * encoders_->rate_rad_s.z();
    estimate_ = {.state = Estimate::State::tracking,
                 .motion = {now, estimation::in_space(pose), encoders_->velocity_m_s, encoders_->rate_rad_s}};
  }

  void check_dock(Time now) {
    estimate_ = dock_check_->update(now);
    if (estimate_.state == Estimate::State::tracking) return;
    estimate_.state = Estimate::State::starting;
    estimate_.problem = Note(
        "the scans do not show that the raft is in its dock; if it is, and the rig's wall or scanner is far off, add "
        "--set estimator.check_dock=false");
  }

  void assume_dock(Time now) {
    if (estimate_.state == Estimate::State::starting) {
      events_.report(Severity::warning, "estimator", Note("nothing checks that the raft is in its dock"));
    }
    estimate_ = {.state = Estimate::State::tracking, .motion = {now, estimation::in_space(dock_)}};
  }

  const std::optional<Motion>& encoders_;
  const HomingState& homing_;
  estimation::Pose2 dock_;
  Events& events_;
  std::unique_ptr<Estimator> dock_check_;
  bool was_homed_ = false;
  Estimate estimate_;
};

}  // namespace

EstimatorType encoders_estimator() {
  return {"encoders", "Pose from the truth carriage, for collecting calibration data",
          [](const EstimatorSetup& setup) { return std::make_unique<EncodersEstimator>(setup); }};
}

}  // namespace hil::tasks
