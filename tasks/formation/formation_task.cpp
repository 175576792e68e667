#include <algorithm>

#include "estimation/geometry/rotation_vector.h"
#include "hil/loop/beacon_target.h"
#include "tasks/formation/blind_brake.h"
#include "tasks/formation/formation.h"

namespace hil::tasks {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// Gives the pilot time to learn the water's push, however short the way.
constexpr double kShortestJoinS = 5.0;
/// The camera comes round to the target sooner, to keep it in view.
constexpr double kAimingS = 3.0;
/// A wild picture or two can put the track in doubt. For this long the thrust stays as it was.
constexpr Duration kMomentOfDoubt = 200ms;

/// A straight way from rest to rest in the target's frame, on which the camera turns to face the target.
class Approach {
 public:
  Approach(const Eigen::Isometry3d& start, const Vector3d& station_m, double speed_m_s, const Vector3d& camera_axis)
      : start_(start),
        way_m_(station_m - start.translation()),
        first_axis_(start.linear() * camera_axis),
        duration_s_(std::max(kShortestJoinS, kPeakSlope * way_m_.norm() / speed_m_s)) {}

  [[nodiscard]] double duration_s() const { return duration_s_; }

  /// From the target's origin, at the nearest.
  [[nodiscard]] double clearance_m() const {
    const double along_m = std::clamp(-start_.translation().dot(way_m_.normalized()), 0.0, way_m_.norm());
    return (start_.translation() + along_m * way_m_.normalized()).norm();
  }

  [[nodiscard]] VehiclePilot::Course course(double time_s) const {
    const double u = std::min(time_s / duration_s_, 1.0);
    return {start_.translation() + eased(u) * way_m_, 30.0 * std::pow(u * (1.0 - u), 2) / duration_s_ * way_m_,
            60.0 * u * (1.0 - u) * (1.0 - 2.0 * u) / (duration_s_ * duration_s_) * way_m_};
  }

  /// The least turn from the start, so a camera may be mounted any way up.
  [[nodiscard]] Matrix3d attitude(double time_s) const {
    const Vector3d to_target = -course(time_s).position_m;
    const Vector3d across = first_axis_.cross(to_target);
    const double turn_rad =
        eased(std::min(time_s / kAimingS, 1.0)) * std::atan2(across.norm(), first_axis_.dot(to_target));
    return estimation::rotation_by(turn_rad * across.normalized()) * start_.linear();
  }

 private:
  /// From 0 to 1 with the least jerk.
  static double eased(double u) { return u * u * u * (10.0 - 15.0 * u + 6.0 * u * u); }
  static constexpr double kPeakSlope = 1.875;

  Eigen::Isometry3d start_;
  Vector3d way_m_;
  Vector3d first_axis_;
  double duration_s_;
};

class Formation final : public Task {
 public:
  explicit Formation(const TaskSetup& setup)
      : closest_m_(setup.inputs.require<BeaconTarget>(BeaconTarget::kName, kNeededTarget).contact_m +
                   setup.config.number("margin_m", 0.3, {0.0, 100.0})),
        camera_axis_(setup.inputs.require<Eigen::Isometry3d>("camera", "a camera called 'camera'").linear().col(2)),
        helm_(Helm::make(setup)),
        brake_(helm_->vehicle(), setup.config.number("coasting_s", 2.5, {0.1, 100.0}), setup.period),
        station_m_(read_station(setup.config)),
        join_speed_m_s_(setup.config.number("join_speed_m_s", 0.1, {0.005, 10.0})),
        max_sigma_m_(setup.config.number("max_sigma_m", 0.1, kPositive)),
        duration_(setup.config.duration("duration_s", 30s, {0.1, 1e6})),
        patience_(setup.config.duration("patience_s", 5s, {0.1, 3600.0})),
        most_losses_(setup.config.integer("most_losses", 3, {0, 1000})),
        period_(setup.period),
        events_(setup.events) {
    if (helm_->vehicle().planar && station_m_.z() != 0.0) {
      setup.config.fail("offset_m", "this vehicle stays on the surface, so the offset's z must be 0");
    }
    if (station_m_.norm() <= closest_m_) {
      setup.config.fail("offset_m", fmt::format("the offset must be longer than the target's 'contact_m' and "
                                                "'margin_m' together, which are {:g} m",
                                                closest_m_));
    }
  }

  TaskStep step(Duration elapsed, const Estimate& estimate) override {
    now_ = elapsed;
    TaskStep step = decide(estimate);
    step.phase = kPhaseNames.at(static_cast<std::size_t>(phase_));
    brake_.reckon(step.command);
    return step;
  }

  void resume() override {
    brake_.forget();
    if (phase_ == Phase::join || phase_ == Phase::follow) enter(Phase::search);
  }

  [[nodiscard]] Duration time_limit() const override {
    constexpr double kLongestWayM = 10.0;
    return duration_ + (most_losses_ + 1) * (patience_ + from_seconds(kShortestJoinS + kLongestWayM / join_speed_m_s_));
  }

 private:
  enum class Phase { search, join, follow, lost, stop };
  static constexpr std::array kPhaseNames{formation_phase::kSearch, formation_phase::kJoin, formation_phase::kFollow,
                                          formation_phase::kLost, formation_phase::kStop};

  TaskStep decide(const Estimate& estimate) {
    if (phase_ == Phase::stop) return stop();
    const std::optional<Note> doubt = doubt_in(estimate);
    if (phase_ == Phase::search || phase_ == Phase::lost) return doubt ? wait(*doubt) : join(estimate);
    if (doubt) return now_ - steered_ < kMomentOfDoubt ? TaskStep{.command = wrench_} : lose(*doubt);
    if (estimate.motion.pose.translation().norm() < closest_m_) {
      return give_up(Note("the target came within {:g} m", closest_m_));
    }
    if (phase_ == Phase::join && to_seconds(now_ - entered_) >= approach_->duration_s()) phase_ = Phase::follow;
    if (phase_ == Phase::follow) followed_ += period_;
    if (followed_ > duration_) enter(Phase::stop);
    return phase_ == Phase::stop ? stop() : steer(estimate);
  }

  /// Why the estimate is not to be steered by, if it is not.
  [[nodiscard]] std::optional<Note> doubt_in(const Estimate& estimate) const {
    if (estimate.state != Estimate::State::tracking) {
      return estimate.problem.empty() ? Note("there is no estimate; the trial needs the estimator 'beacons'")
                                      : estimate.problem;
    }
    // One that is found again must be surer than one that is kept, or the two would alternate.
    const double limit_m = phase_ == Phase::lost ? max_sigma_m_ / 2.0 : max_sigma_m_;
    if (estimate.covariance.diagonal().head<3>().maxCoeff() <= limit_m * limit_m) return std::nullopt;
    return Note("its pose is too unsure for 'max_sigma_m'");
  }

  TaskStep join(const Estimate& estimate) {
    approach_.emplace(estimate.motion.pose, station_m_, join_speed_m_s_, camera_axis_);
    if (approach_->clearance_m() < closest_m_) {
      return give_up(Note("the way to the station passes within {:g} m of the target", closest_m_));
    }
    helm_->restart();
    enter(Phase::join);
    return steer(estimate);
  }

  TaskStep steer(const Estimate& estimate) {
    const double time_s = to_seconds(now_ - entered_);
    wrench_ = helm_->steer(estimate, approach_->course(time_s), approach_->attitude(time_s));
    steered_ = now_;
    return {.command = wrench_};
  }

  TaskStep lose(const Note& doubt) {
    if (++losses_ > most_losses_) return give_up(Note("the target was lost too often; at last, {}", doubt.view()));
    events_.report(Severity::warning, "task", Note("the target is lost: {}; braking", doubt.view()));
    enter(Phase::lost);
    return wait(doubt);
  }

  TaskStep wait(const Note& doubt) {
    if (now_ - entered_ > patience_) {
      return give_up(Note("the target was {} for {:g} s: {}", approach_ ? "lost" : "not found", to_seconds(patience_),
                          doubt.view()));
    }
    return brake_.stopped() ? TaskStep{} : TaskStep{.command = brake_.wrench()};
  }

  TaskStep give_up(const Note& reason) {
    failure_ = reason;
    enter(Phase::stop);
    return stop();
  }

  /// A run ends with the vehicle braked, since idle thrusters would let it coast on.
  [[nodiscard]] TaskStep stop() const {
    if (!brake_.stopped()) return {.command = brake_.wrench()};
    return {.status = failure_.empty() ? TaskStep::Status::done : TaskStep::Status::gave_up, .reason = failure_};
  }

  void enter(Phase phase) {
    phase_ = phase;
    entered_ = now_;
  }

  double closest_m_;
  Vector3d camera_axis_;  // In the vehicle's frame.
  std::unique_ptr<Helm> helm_;
  BlindBrake brake_;
  Vector3d station_m_;
  double join_speed_m_s_;
  double max_sigma_m_;
  Duration duration_;
  Duration patience_;
  std::int64_t most_losses_;
  Duration period_;
  Events& events_;

  Phase phase_ = Phase::search;
  Duration now_{};
  Duration entered_{};  // Following goes on with the clock of its join.
  Duration followed_{};
  Duration steered_{};
  Wrench wrench_;  // As last steered.
  std::int64_t losses_ = 0;
  std::optional<Approach> approach_;
  Note failure_;
};

}  // namespace

Vector3d read_station(const Section& config) { return Vector3d(config.numbers("offset_m", 3, {-100.0, 100.0}).data()); }

std::unique_ptr<Task> make_formation(const TaskSetup& setup) { return std::make_unique<Formation>(setup); }

}  // namespace hil::tasks
