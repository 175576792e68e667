#include "estimation/geometry/planar.h"
#include "hil/base/random.h"
#include "tasks/calibration_sweep/sweeps.h"
#include "tasks/calibration_sweep/tour.h"
#include "tasks/planar/pilot.h"

namespace hil::tasks {
namespace {

/// Doublets of random size and length for each thruster: a push, and then as much of a pull, so that they cancel.
/// Now and then a thruster is stopped in place of a push. Without that, thrusters that all push against each other a
/// little harder could not be told from ones with a narrower dead band.
class Shaker {
 public:
  explicit Shaker(double most_n) : most_n_(most_n) {}

  void add_to(AxisValues& thrusts_n, double time_s) {
    for (std::size_t i = 0; i < thrusts_n.size(); ++i) {
      Doublet& doublet = doublets_.at(i);
      if (time_s >= doublet.middle_s + doublet.half_s) {
        doublet.half_s = random_.uniform(0.15, 0.5);
        doublet.middle_s = time_s + doublet.half_s;
        doublet.thrust_n = random_.uniform(-most_n_, most_n_);
        doublet.stops = random_.chance(0.25);
      }
      const bool first_half = time_s < doublet.middle_s;
      if (!doublet.stops) thrusts_n[i] += first_half ? doublet.thrust_n : -doublet.thrust_n;
      if (doublet.stops && first_half) thrusts_n[i] = 0.0;
    }
  }

 private:
  struct Doublet {
    double middle_s = 0.0;
    double half_s = 0.0;
    double thrust_n = 0.0;
    bool stops = false;
  };

  double most_n_;
  Random random_{0, "doublets"};
  std::array<Doublet, kMaxAxes> doublets_{};
};

class RaftSweep final : public Task {
 public:
  explicit RaftSweep(const TaskSetup& setup)
      : pilot_(setup),
        pace_(Pace::read(setup.config, 0.15)),
        tour_(plan_tour(setup.config, pilot_.vehicle())),
        still_s_(setup.config.number("still_s", 0.0, {0.0, 600.0})),
        sharing_(setup.inputs.require<ThrustSharing>("thrusters", "a raft")) {
    const double shake = setup.config.number("shake_share", 0.0, {0.0, 0.8});
    if (shake > 0.0) shaker_.emplace(shake * sharing_.max_thrust_n);
  }

  TaskStep step(Duration elapsed, const Estimate& estimate) override {
    const double now_s = to_seconds(elapsed);
    if (!route_) route_.emplace(estimation::in_plane(estimate.motion.pose), pace_).to(tour_.front());
    if (now_s - began_s_ >= route_->duration_s() + (phase_ == Phase::back ? kSettlingS : still_s_)) {
      if (phase_ == Phase::back) return {.status = TaskStep::Status::done, .phase = "go to start"};
      go_on(now_s);
    }
    const double time_s = now_s - began_s_;
    const Setpoint setpoint = route_->at(time_s);
    if (phase_ != Phase::sweep)
      return pilot_.steer(phase_ == Phase::out ? "go out" : "go to start", setpoint, estimate);
    if (time_s >= route_->duration_s()) return pilot_.steer("still", setpoint, estimate);
    return shaken(pilot_.steer("sweep", setpoint, estimate), now_s);
  }

  void resume() override { pilot_.forget_integral(); }

  [[nodiscard]] Duration time_limit() const override {
    constexpr double kLongestApproachM = 20.0;
    double limit_s = 60.0 + kLongestApproachM / pace_.speed_m_s;
    for (std::size_t i = 1; i < tour_.size(); ++i) limit_s += Route(tour_[i - 1], pace_).to(tour_[i]).duration_s();
    return from_seconds(limit_s + static_cast<double>(tour_.size()) * still_s_);
  }

 private:
  enum class Phase { out, sweep, back };
  static constexpr double kSettlingS = 3.0;

  /// To the next waypoint if the raft is to rest there, and otherwise through all of them.
  void go_on(double now_s) {
    began_s_ = now_s;
    route_.emplace(tour_[reached_], pace_);
    phase_ = reached_ + 1 < tour_.size() ? Phase::sweep : Phase::back;
    if (phase_ == Phase::back) route_->to(pilot_.vehicle().start);
    while (reached_ + 1 < tour_.size()) {
      route_->to(tour_[++reached_]);
      if (still_s_ > 0.0) break;
    }
  }

  TaskStep shaken(TaskStep step, double now_s) {
    if (!shaker_) return step;
    const Wrench wrench = std::get<Wrench>(step.command);
    AxisDrive drive{sharing_.thrusts_for({wrench.force_n.x(), wrench.force_n.y(), wrench.torque_n_m.z()})};
    shaker_->add_to(drive.values, now_s);
    step.command = drive;
    return step;
  }

  Pilot pilot_;
  Pace pace_;
  std::vector<estimation::Pose2> tour_;
  double still_s_;
  const ThrustSharing& sharing_;
  std::optional<Shaker> shaker_;

  Phase phase_ = Phase::out;
  std::size_t reached_ = 0;  // The waypoint at which the route ends.
  std::optional<Route> route_;
  double began_s_ = 0.0;
};

}  // namespace

TaskType raft_sweep_task() {
  return {.name = "raft-sweep",
          .summary = "Tour the workspace, turning to and fro, to collect calibration data",
          .make = [](const TaskSetup& setup) { return std::make_unique<RaftSweep>(setup); }};
}

}  // namespace hil::tasks
