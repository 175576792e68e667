#include <utility>
#include <vector>

#include "estimation/geometry/rotation_vector.h"
#include "hil/loop/arm.h"
#include "tasks/button_press/tool_guide.h"
#include "tasks/calibration_sweep/sweeps.h"

namespace hil::tasks {
namespace {

using Eigen::Isometry3d;
using Eigen::Vector3d;

/// From -1 to 1. Over the indices, the sequences of different primes fill their space evenly together.
double spread_evenly(int index, double prime) { return 2.0 * std::fmod(index * std::sqrt(prime), 1.0) - 1.0; }

/// Poses about the home pose that the arm can reach, between two visits to it.
std::vector<Isometry3d> plan_poses(const Section& config, const Arm& arm) {
  const auto count = static_cast<std::size_t>(config.integer("poses", 24, {1, 500}));
  const double tilt_rad = config.angle("tilt_deg", 30.0, {0.0, 90.0});
  const double roll_rad = config.angle("roll_deg", 60.0, {0.0, 85.0});
  const double shift_m = config.number("shift_m", 0.05, {0.0, 0.5});
  std::vector<Isometry3d> poses{arm.home_pose()};
  for (int i = 1; poses.size() <= count && std::cmp_less_equal(i, 4 * count); ++i) {
    const Vector3d tilt = tilt_rad * Vector3d(spread_evenly(i, 2), spread_evenly(i, 3), 0.0);
    const Vector3d roll = roll_rad * spread_evenly(i, 7) * Vector3d::UnitZ();
    Isometry3d pose = arm.home_pose();
    pose.translate(shift_m * Vector3d(spread_evenly(i, 11), spread_evenly(i, 13), spread_evenly(i, 19)));
    pose.rotate(Eigen::Matrix3d(estimation::rotation_by(tilt) * estimation::rotation_by(roll)));
    if (arm.can_reach(pose)) poses.push_back(pose);
  }
  if (poses.size() <= count) config.fail("tilt_deg", "the arm can reach too few poses so far from its home pose");
  poses.push_back(arm.home_pose());
  return poses;
}

class ArmSweep final : public Task {
 public:
  explicit ArmSweep(const TaskSetup& setup)
      : arm_(setup.inputs.require<Arm>("arm", "an arm")),
        guide_(setup.period),
        poses_(plan_poses(setup.config, arm_)),
        speed_m_s_(setup.config.number("speed_m_s", 0.2, {0.005, 1.0})),
        still_(setup.config.duration("still_s", 1500ms, {0.0, 600.0})) {}

  TaskStep step(Duration elapsed, const Estimate& /*estimate*/) override {
    const ArmState& state = arm_.state();
    const bool at_goal = ToolGuide::distance_m(state.commanded, poses_[goal_]) < kArrivedM;
    if (!at_goal) arrived_ = elapsed;
    if (state.hindrance.empty()) unhindered_ = elapsed;

    const bool stuck = elapsed - unhindered_ > kPatience;
    if (stuck && (goal_ == 0 || goal_ + 1 == poses_.size())) {
      return {.status = TaskStep::Status::gave_up,
              .phase = "move",
              .reason = Note("the arm cannot get to its home pose: {}", state.hindrance.view())};
    }
    if (stuck || (at_goal && elapsed - arrived_ >= still_)) {
      if (goal_ + 1 == poses_.size()) return {.status = TaskStep::Status::done, .phase = "still"};
      ++goal_;
      arrived_ = unhindered_ = elapsed;
    }
    return {.phase = at_goal ? "still" : "move", .command = guide_.towards(state.commanded, poses_[goal_], speed_m_s_)};
  }

  void resume() override { guide_.restart(); }

  [[nodiscard]] Duration time_limit() const override {
    constexpr double kLongestMoveM = 2.0;
    return static_cast<int>(poses_.size()) * (still_ + 5s + from_seconds(kLongestMoveM / speed_m_s_));
  }

 private:
  static constexpr double kArrivedM = 1e-3;
  /// A pose that a limit or a keep-out bars for this long is left out.
  static constexpr Duration kPatience = 500ms;

  const Arm& arm_;
  ToolGuide guide_;
  std::vector<Isometry3d> poses_;
  double speed_m_s_;
  Duration still_;

  std::size_t goal_ = 0;
  Duration arrived_{};
  Duration unhindered_{};
};

}  // namespace

TaskType arm_sweep_task() {
  return {.name = "arm-sweep",
          .summary = "Turn the tool to many attitudes about its home pose, to collect calibration data",
          .make = [](const TaskSetup& setup) { return std::make_unique<ArmSweep>(setup); },
          .waits_for_estimate = false};
}

}  // namespace hil::tasks
