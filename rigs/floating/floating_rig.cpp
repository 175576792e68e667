#include "rigs/floating/floating_rig.h"

#include <utility>

#include "hil/device/stream.h"
#include "hil/loop/arm.h"
#include "hil/loop/disturbable.h"
#include "rigs/arm/arm_rig.h"
#include "rigs/arm/hand_frames.h"
#include "rigs/floating/vehicle_model.h"

namespace hil::rigs {
namespace {

/// As for the arm's servo: after a stall of the loop the vehicle goes on from where it was.
constexpr int kLongestVehicleStepPeriods = 3;

/// Stands between the task and an ordinary arm rig, and turns each Wrench into the Twist of the vehicle's tool.
/// Every other command reaches the arm as it is, so jogging, homing and braking are the arm's own.
class FloatingRig final : public Rig, public Disturbable {
 public:
  explicit FloatingRig(const RigSetup& setup)
      : rig_(make_arm_rig(setup)),
        arm_(setup.board.find<Arm>("arm")->state()),
        model_(setup.config.required_section("vehicle")),
        longest_step_(kLongestVehicleStepPeriods * setup.period),
        allowed_gap_m_(setup.config.section("limits").number("vehicle_gap_m", 0.05, {0.005, 1.0})) {
    setup.board.post<Disturbable>(Disturbable::kName, *this);
    setup.board.make<FloatingVehicle>("vehicle", model_.nominal());
    setup.board.post("switches", *setup.board.find<Stream<SwitchSample>>("arm"));
    if (const auto mount = read_imu_mount(setup.config)) setup.board.make<Eigen::Isometry3d>("imu", *mount);
    if (const Section vehicle = setup.config.section("vehicle"); vehicle.has("disturbance")) {
      water_ = Water(own_water_.emplace(vehicle.section("disturbance")), 0);
    }
  }

  void disturb(const Section& level, std::uint64_t seed) override {
    water_ = Water(own_water_ && level.keys().empty() ? *own_water_ : level, seed);
  }

  std::optional<AxisValues> plan(const Command& command, Time now) override {
    const auto* const wrench = std::get_if<Wrench>(&command);
    if (wrench == nullptr) {
      afloat_at_.reset();
      return rig_->plan(command, now);
    }
    auto values = rig_->plan(float_on(*wrench, now), now);
    check_following();
    return values;
  }

  [[nodiscard]] std::optional<Note> hazard(const Estimate* estimate) const override {
    const auto of_arm = rig_->hazard(estimate);
    return of_arm ? of_arm : left_behind_;
  }

  [[nodiscard]] const RigDescription& description() const override { return rig_->description(); }
  void sense(Time now) override { rig_->sense(now); }
  void prepare(const Estimate* estimate) override { rig_->prepare(estimate); }
  [[nodiscard]] std::optional<Note> not_ready() const override { return rig_->not_ready(); }
  [[nodiscard]] std::optional<Motion> truth() const override { return rig_->truth(); }
  [[nodiscard]] AxisValues resting_values() const override { return rig_->resting_values(); }
  void actuate(const AxisValues& values, Time now) override { rig_->actuate(values, now); }

 private:
  Twist float_on(const Wrench& wrench, Time now) {
    const Eigen::Matrix3d world_R_tool = arm_.commanded.linear();
    const Water::Flow flow = water_.at(now);
    if (!afloat_at_) {
      model_.release(world_R_tool, flow);
      tool_m_ = arm_.commanded.translation();
    }
    const double step_s = to_seconds(std::min(now - std::exchange(afloat_at_, now).value_or(now), longest_step_));
    Twist twist = model_.step(wrench, world_R_tool, flow, step_s);
    tool_m_ += step_s * twist.linear_m_s;
    return twist;
  }

  /// An arm that does not move as the vehicle would makes the trial meaningless.
  void check_following() {
    if (left_behind_) return;
    if (!arm_.hindrance.empty()) {
      left_behind_ = Note("the arm cannot follow the vehicle: {}", arm_.hindrance.view());
    } else if ((tool_m_ - arm_.commanded.translation()).norm() > allowed_gap_m_) {
      left_behind_ = Note("the arm has fallen {:.0f} mm behind the vehicle, which moves faster than the arm can or may",
                          1e3 * allowed_gap_m_);
    }
  }

  std::unique_ptr<Rig> rig_;
  const ArmState& arm_;
  VehicleModel model_;
  Duration longest_step_;
  double allowed_gap_m_;
  std::optional<Section> own_water_;  // For a trial that names none.
  Water water_;

  std::optional<Time> afloat_at_;                     // Of the last step; empty while the arm holds the vehicle.
  Eigen::Vector3d tool_m_ = Eigen::Vector3d::Zero();  // Where the model alone would have taken the tool.
  std::optional<Note> left_behind_;
};

}  // namespace

std::optional<Eigen::Isometry3d> read_imu_mount(const Section& rig) {
  const Section devices = rig.section("devices");
  if (!devices.has("imu")) return std::nullopt;
  return read_hand_mount(rig, "imu");
}

std::unique_ptr<Rig> make_floating_rig(const RigSetup& setup) { return std::make_unique<FloatingRig>(setup); }

}  // namespace hil::rigs
