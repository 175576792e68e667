#include "devices/world/joints.h"
#include "devices/world/light_scene.h"
#include "hil/device/mishap.h"
#include "rigs/arm/arm_model.h"
#include "rigs/arm/arm_rig.h"
#include "rigs/arm/placement.h"
#include "rigs/arm/start_pose.h"
#include "rigs/target/follower.h"

namespace hil::rigs {
namespace {

constexpr Duration kPlantStep = 1ms;
constexpr std::size_t kRememberedSteps = 512;

/// First-order servos, solved exactly, so that they can be read and driven between the plant's steps.
class LaggingServos {
 public:
  LaggingServos(const AxisValues& start, double lag_s)
      : lag_s_(lag_s), positions_(start), targets_(start), strengths_(start.size(), 1.0) {}

  // q(t) = q0 + (target - q0) (1 - exp(-strength (t - t0) / lag))
  [[nodiscard]] AxisValues at(Time time) const {
    const double lags = std::max(0.0, to_seconds(time - since_)) / lag_s_;
    const double sound = -std::expm1(-lags);
    AxisValues positions = positions_;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      positions[i] +=
          (targets_[i] - positions[i]) * (strengths_[i] == 1.0 ? sound : -std::expm1(-strengths_[i] * lags));
    }
    return positions;
  }

  const AxisValues& run_to(Time time) {
    if (time > since_) {
      positions_ = at(time);
      since_ = time;
    }
    return positions_;
  }

  void aim(const AxisValues& targets) { targets_ = targets; }
  void set_strength(std::size_t joint, double strength) { strengths_[joint] = strength; }

 private:
  double lag_s_;
  Time since_;
  AxisValues positions_;
  AxisValues targets_;
  AxisValues strengths_;
};

/// A flat panel without edges, with its LEDs and its button.
struct SimulatedPanel {
  ButtonPanel layout;
  Eigen::Vector3d button_m;
  std::vector<Eigen::Vector3d> leds_m;
  double switch_travel_m = 0.0;
};

std::optional<SimulatedPanel> read_simulated_panel(const Section& config, const ArmModel& model) {
  if (!model.panel || !(model.survey || config.has("button_m"))) return std::nullopt;
  const ButtonPanel& layout = *model.panel;
  SimulatedPanel panel{layout, config.has("button_m") ? read_vector(config, "button_m") : model.survey->position_m};
  panel.switch_travel_m = config.number("switch_travel_m", layout.button_travel_m / 2.0, {0.0, 1.0});
  const auto leds =
      config.has("leds_m") ? config.rows("leds_m", 2, {-10.0, 10.0}) : std::vector(1, std::vector(2, 0.0));
  if (leds.size() > devices::LightScene::Lights::capacity()) config.fail("leds_m", "a panel may have 64 LEDs at most");
  for (const std::vector<double>& offset : leds) {
    const Eigen::Vector3d in_panel = Eigen::Vector3d(offset[0], offset[1], 0.0) - layout.led_to_button_m;
    panel.leds_m.emplace_back(panel.button_m + layout.world_R_panel * in_panel);
  }
  return panel;
}

class ArmPlant final : public Plant, public devices::Joints, public devices::LightScene {
 public:
  explicit ArmPlant(const PlantSetup& setup)
      : model_(read_arm_model(setup.rig)),
        panel_(read_simulated_panel(setup.config, model_)),
        tool_T_camera_(model_.tool_T_camera.value_or(Eigen::Isometry3d::Identity()) *
                       read_placement(setup.config.section("camera_error"))),
        tip_in_tool_m_(read_vector_or_zero(setup.config, "tool_error_m")),
        history_(kRememberedSteps, start_pose(setup.config.section("start"), setup.seed)),
        servos_(history_.front(), setup.config.number("servo_lag_s", 0.02, {0.001, 1.0})) {
    if (setup.config.has("emergency_stop_at_s")) {
      if (!model_.emergency_stop_input)
        setup.config.fail("emergency_stop_at_s", "the arm has no 'emergency_stop_input'");
      emergency_stop_at_ = Time(setup.config.duration("emergency_stop_at_s", {}, kNotNegative));
    }
    setup.world.post(Mishap::kName, mishap_);
    setup.world.make<Follower>(Follower::kName,
                               Follower{[this](Time time) { return tool_pose(joints_at(time)); }, tool_T_camera_});
    setup.world.post<devices::Joints>("arm", *this);
    setup.world.post<devices::LightScene>("camera", *this);
  }

  [[nodiscard]] Duration step() const override { return kPlantStep; }

  void advance(Time now) override {
    now_ = now;
    AxisValues& joints = history_[step_at(now) % kRememberedSteps];
    joints = servos_.at(now);
    if (!panel_ || step_at(now) % 2 != 0) return;

    const ButtonPanel& layout = panel_->layout;
    const Eigen::Vector3d tip =
        layout.world_R_panel.transpose() * (tool_pose(joints) * tip_in_tool_m_ - panel_->button_m);
    const bool on_button = tip.head<2>().norm() <= layout.button_radius_m;
    // The button's spring is the softer, so the tool's gives only when the button is at its end.
    const double button_depth_m = on_button ? std::clamp(-tip.z(), 0.0, layout.button_travel_m) : 0.0;
    switch_closed_ = button_depth_m > panel_->switch_travel_m;
    collided_ = -tip.z() - button_depth_m > layout.tool_spring_m;
    if (mishap_.first) return;
    if (collided_) mishap_.first = Note("the simulated tool ran out of spring");
    if (!on_button && tip.z() < 0.0) mishap_.first = Note("the simulated tool struck the panel beside the button");
  }

  [[nodiscard]] AxisValues positions(Time time) override { return servos_.run_to(time); }
  void drive(const AxisValues& targets, Time time) override {
    servos_.run_to(time);
    servos_.aim(targets);
  }
  void set_strength(std::size_t joint, double strength) override { servos_.set_strength(joint, strength); }
  [[nodiscard]] bool collided() const override { return collided_; }

  [[nodiscard]] std::uint64_t digital_inputs() const override {
    std::uint64_t bits = 0;
    if (switch_closed_) bits |= std::uint64_t{1} << panel_->layout.switch_input;
    if (model_.emergency_stop_input && now_ < emergency_stop_at_)
      bits |= std::uint64_t{1} << *model_.emergency_stop_input;
    return bits;
  }

  [[nodiscard]] Lights lights(Time time) const override {
    Lights lights;
    if (!panel_) return lights;
    const Eigen::Isometry3d world_T_camera = tool_pose(joints_at(time)) * tool_T_camera_;
    for (const Eigen::Vector3d& led : panel_->leds_m) {
      const double facing = (world_T_camera.translation() - led).normalized().dot(panel_->layout.world_R_panel.col(2));
      if (facing > 0.0) lights.push_back({.position_m = world_T_camera.inverse() * led, .intensity = facing});
    }
    return lights;
  }

 private:
  static std::size_t step_at(Time time) { return time.time_since_epoch() / kPlantStep; }

  [[nodiscard]] AxisValues start_pose(const Section& start, std::uint64_t seed) const {
    if (!start.has("on_button_sigma_m")) return read_start_pose(start, model_, seed);
    if (!panel_) start.fail("on_button_sigma_m", "the simulation has no button; give 'simulation.button_m'");
    return taught_start_pose(start, model_, panel_->button_m, tip_in_tool_m_, seed);
  }

  [[nodiscard]] Eigen::Isometry3d tool_pose(const AxisValues& joints) const {
    return model_.chain.tip_pose({joints.data(), joints.size()});
  }

  [[nodiscard]] AxisValues joints_at(Time time) const {
    time = std::clamp(time, Time{}, now_);
    const double part = to_seconds(time.time_since_epoch() % kPlantStep) / to_seconds(kPlantStep);
    AxisValues joints = history_[step_at(time) % kRememberedSteps];
    const AxisValues& later = history_[(step_at(time) + 1) % kRememberedSteps];
    for (std::size_t i = 0; i < joints.size(); ++i) joints[i] += part * (later[i] - joints[i]);
    return joints;
  }

  ArmModel model_;
  std::optional<SimulatedPanel> panel_;
  Eigen::Isometry3d tool_T_camera_;
  Eigen::Vector3d tip_in_tool_m_;
  std::vector<AxisValues> history_;
  LaggingServos servos_;
  Time emergency_stop_at_ = Time::max();
  Time now_;
  bool switch_closed_ = false;
  bool collided_ = false;
  Mishap mishap_;
};

}  // namespace

std::unique_ptr<Plant> make_arm_plant(const PlantSetup& setup) { return std::make_unique<ArmPlant>(setup); }

}  // namespace hil::rigs
