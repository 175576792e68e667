#include "tasks/arm_home/arm_home.h"

#include "hil/loop/arm.h"

namespace hil::tasks {
namespace {

constexpr std::string_view kHomePhase = "home";

/// How far the joint that is furthest from home has to go.
double way_home_rad(const Arm& arm) {
  double longest = 0.0;
  for (std::size_t i = 0; i < arm.home_rad().size(); ++i) {
    longest = std::max(longest, std::abs(arm.home_rad()[i] - arm.state().joints_rad[i]));
  }
  return longest;
}

class ArmHomeTask final : public Task {
 public:
  explicit ArmHomeTask(const TaskSetup& setup)
      : arm_(setup.inputs.require<Arm>("arm", "an arm")),
        speed_rad_s_(setup.config.angle("speed_deg_s", 15.0, {0.1, 90.0})) {}

  TaskStep step(Duration /*elapsed*/, const Estimate& /*estimate*/) override {
    const ArmState& state = arm_.state();
    if (!state.hindrance.empty()) {
      return {.status = TaskStep::Status::gave_up,
              .phase = kHomePhase,
              .reason = Note("{}; jog the arm clear, and home it again", state.hindrance.view())};
    }
    const double left_rad = way_home_rad(arm_);
    if (left_rad < 1e-4) return {TaskStep::Status::done, kHomePhase};

    const double gain_per_s = std::min(5.0, speed_rad_s_ / left_rad);
    AxisDrive drive;
    for (std::size_t i = 0; i < state.joints_rad.size(); ++i) {
      drive.values.push_back(gain_per_s * (arm_.home_rad()[i] - state.joints_rad[i]));
    }
    return {.phase = kHomePhase, .command = drive};
  }

  /// Enough for two whole turns.
  [[nodiscard]] Duration time_limit() const override { return 30s + from_seconds(13.0 / speed_rad_s_); }

 private:
  const Arm& arm_;
  double speed_rad_s_;
};

class ArmHomeScorer final : public Scorer {
 public:
  explicit ArmHomeScorer(const ScorerSetup& setup)
      : arm_(setup.board.require<Arm>("arm", setup.config.origin(), "this needs an arm, and the rig has none")) {}

  void observe(const Observation& observation) override {
    if (observation.truth) error_m_ = (observation.truth->pose.translation() - arm_.home_pose().translation()).norm();
  }
  [[nodiscard]] Metrics metrics() const override {
    return {{"home_error_m", error_m_, "From the tool's home position to where it came to rest"}};
  }

 private:
  const Arm& arm_;
  std::optional<double> error_m_;
};

}  // namespace

TaskType arm_home_task() {
  return {.name = "arm-home",
          .summary = "Takes an arm to its home posture",
          .make = [](const TaskSetup& setup) { return std::make_unique<ArmHomeTask>(setup); },
          .make_scorer = [](const ScorerSetup& setup) { return std::make_unique<ArmHomeScorer>(setup); },
          .waits_for_estimate = false,
          .steers_by_sensors = false};
}

}  // namespace hil::tasks
