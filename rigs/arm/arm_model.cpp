#include "rigs/arm/arm_model.h"

#include "estimation/geometry/angles.h"
#include "rigs/arm/hand_frames.h"
#include "rigs/arm/placement.h"
#include "rigs/arm/urdf.h"

namespace hil::rigs {
namespace {

constexpr Range kDigitalInput{0.0, 63.0};
constexpr std::size_t kMostKeepOuts = 64;

Chain read_chain(const Section& rig) {
  const Section arm = rig.section("arm");
  const NamedFile urdf = arm.file("urdf");
  const std::string tip = arm.text("tip");
  const Chain chain = read_urdf_chain(urdf, tip, arm.origin("tip"));
  if (chain.size() == 0 || chain.size() > kMaxAxes) {
    arm.fail("tip",
             fmt::format("the chain to '{}' has {} moving joints; an arm needs 1 to {}", tip, chain.size(), kMaxAxes));
  }
  for (const ChainJoint& joint : chain.joints()) {
    if (joint.prismatic || joint.mimic) {
      arm.fail("tip",
               fmt::format("joint '{}' {}; an arm that is to move needs revolute or continuous joints of their own",
                           joint.name, joint.prismatic ? "is prismatic" : "mimics another"));
    }
  }
  const Eigen::Isometry3d world_T_base = read_placement(arm.section("base"));
  return chain.mounted(world_T_base, read_tool(rig));
}

std::size_t read_elbow(const Section& arm, const Chain& chain) {
  std::vector<std::string_view> names;
  for (const ChainJoint& joint : chain.joints()) names.emplace_back(joint.name);
  return arm.choice("elbow_joint", names, (chain.size() - 1) / 2);
}

ArmLimits read_limits(const Section& config, const Chain& chain) {
  ArmLimits limits;
  const double speed_rad_s = config.angle("joint_speed_deg_s", 60.0, {0.1, 720.0});
  for (const ChainJoint& joint : chain.joints()) {
    limits.joint_speed_rad_s.push_back(std::min(speed_rad_s, joint.max_speed));
  }
  limits.acceleration_rad_s2 = config.angle("joint_acceleration_deg_s2", 300.0, {10.0, 2000.0});
  limits.jerk_rad_s3 = config.angle("joint_jerk_deg_s3", 6000.0, {100.0, 1e6});
  limits.tool_speed_m_s = config.number("tool_speed_m_s", 0.3, {0.001, 2.0});
  limits.tool_rate_rad_s = config.angle("tool_rate_deg_s", 60.0, {0.1, 360.0});
  limits.joint_margin_rad = config.angle("joint_margin_deg", 2.0, {0.5, 30.0});
  limits.keep_out_margin_m = config.number("keep_out_margin_m", 0.02, {0.005, 1.0});
  limits.elbow_radius_m = config.number("elbow_radius_m", 0.1, {0.0, 1.0});
  return limits;
}

ButtonPanel read_panel(const Section& config) {
  return {.world_R_panel = read_rotation(config),
          .led_to_button_m = read_vector(config, "led_to_button_m"),
          .button_radius_m = config.number("button_radius_m", 0.006, {1e-4, 1.0}),
          .button_travel_m = config.number("button_travel_m", 0.003, {1e-4, 0.1}),
          .tool_spring_m = config.number("tool_spring_m", 0.012, {0.0, 0.2}),
          .switch_input = static_cast<unsigned>(config.integer("switch_input", 0, kDigitalInput))};
}

}  // namespace

AxisValues read_joint_angles(const Section& config, std::string_view key, const Chain& chain) {
  AxisValues angles;
  for (const double degrees : config.numbers(key, chain.size(), {-3600.0, 3600.0})) {
    const ChainJoint& joint = chain.joints()[angles.size()];
    angles.push_back(estimation::radians(degrees));
    if (angles.back() < joint.low || angles.back() > joint.high) {
      config.fail(key,
                  fmt::format("'{}' puts joint '{}' at {:g} degrees, outside its limits of {:.1f} to {:.1f}", key,
                              joint.name, degrees, estimation::degrees(joint.low), estimation::degrees(joint.high)));
    }
  }
  return angles;
}

ArmModel read_arm_model(const Section& rig) {
  const Section arm = rig.section("arm");
  ArmModel model{.chain = read_chain(rig)};
  model.home_rad = read_joint_angles(arm, "home_deg", model.chain);
  model.elbow = read_elbow(arm, model.chain);
  model.limits = read_limits(rig.section("limits"), model.chain);

  for (const Section& item : rig.sections("keep_out")) model.keep_outs.emplace_back(item);
  if (model.keep_outs.size() > kMostKeepOuts)
    rig.fail("keep_out", fmt::format("more than {} keep-outs", kMostKeepOuts));
  if (rig.section("devices").has("camera")) model.tool_T_camera = read_hand_mount(rig, "camera");
  if (rig.has("panel")) {
    const Section panel = rig.section("panel");
    model.panel = read_panel(panel);
    if (panel.has("surveyed_button_m")) model.survey = {read_vector(panel, "surveyed_button_m")};
  }
  if (arm.has("emergency_stop_input")) {
    model.emergency_stop_input = static_cast<unsigned>(arm.integer("emergency_stop_input", kDigitalInput));
    if (model.panel && model.panel->switch_input == model.emergency_stop_input) {
      arm.fail("emergency_stop_input", "the emergency stop and the button's switch cannot share an input");
    }
  }
  return model;
}

}  // namespace hil::rigs
