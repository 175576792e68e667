#include "rigs/arm/start_pose.h"

#include "estimation/geometry/rotation_vector.h"
#include "hil/base/random.h"
#include "rigs/arm/placement.h"
#include "rigs/arm/rate_resolver.h"

namespace hil::rigs {
namespace {

/// Huster and Rock give their starts by the filter's first guess, which is this far ahead of the camera.
constexpr double kFirstGuessM = 0.4;

/// A person would not leave the arm against a limit or a keep-out, or in a singularity.
bool comfortable(const ArmModel& model, const AxisValues& joints, const RateResolver& resolver) {
  const ArmLimits& limits = model.limits;
  for (std::size_t i = 0; i < joints.size(); ++i) {
    const ChainJoint& joint = model.chain.joints()[i];
    if (std::min(joints[i] - joint.low, joint.high - joints[i]) < 2.0 * limits.joint_margin_rad) return false;
  }
  const Posture posture = model.chain.posture(joints);
  const auto clear = [&](const KeepOut& keep_out) {
    return std::min(keep_out.clearance_m(posture.tip.translation()),
                    keep_out.clearance_m(posture.joint_origins[model.elbow]) - limits.elbow_radius_m) >
           limits.keep_out_margin_m;
  };
  return std::ranges::all_of(model.keep_outs, clear) &&
         resolver.smallest_singular_value() > 1.25 * RateResolver::kNearSingular;
}

AxisValues draw_start_pose(const Section& start, const ArmModel& model, std::uint64_t seed) {
  const Eigen::Vector3d low = read_vector(start, "first_guess_min_m");
  const Eigen::Vector3d high = read_vector(start, "first_guess_max_m");
  const double tilt_rad = start.angle("tilt_deg", 3.0, {0.0, 90.0});
  const Eigen::Isometry3d tool_T_camera = model.tool_T_camera.value_or(Eigen::Isometry3d::Identity());
  const Eigen::Isometry3d home = model.chain.posture(model.home_rad).tip * tool_T_camera;

  Random random(seed, "arm start");
  RateResolver resolver(model.chain, model.home_rad);
  for (int attempt = 0; attempt < 200; ++attempt) {
    Eigen::Vector3d guess;
    Eigen::Vector3d tilt;
    for (int axis = 0; axis < 3; ++axis) {
      guess[axis] = random.uniform(low[axis], high[axis]);
      tilt[axis] = random.uniform(-tilt_rad, tilt_rad);
    }
    Eigen::Isometry3d camera = home;
    camera.linear() *= estimation::rotation_by(tilt);
    camera.translation() = guess - kFirstGuessM * camera.linear().col(2);
    const auto joints = resolver.reach(camera * tool_T_camera.inverse(), model.home_rad);
    if (joints && comfortable(model, *joints, resolver)) return *joints;
  }
  start.fail("first_guess_min_m", "the arm can take up no start pose whose first guess lies in this box");
}

}  // namespace

AxisValues read_start_pose(const Section& start, const ArmModel& model, std::uint64_t seed) {
  if (start.has("joints_deg")) {
    for (const char* overridden : {"first_guess_min_m", "first_guess_max_m", "tilt_deg"}) start.skip(overridden);
    return read_joint_angles(start, "joints_deg", model.chain);
  }
  if (start.has("first_guess_min_m") || start.has("first_guess_max_m")) return draw_start_pose(start, model, seed);
  return model.home_rad;
}

AxisValues taught_start_pose(const Section& start, const ArmModel& model, const Eigen::Vector3d& button_m,
                             const Eigen::Vector3d& tip_in_tool_m, std::uint64_t seed) {
  for (const char* overridden : {"joints_deg", "first_guess_min_m", "first_guess_max_m", "tilt_deg"}) {
    start.skip(overridden);
  }
  const double sigma_m = start.number("on_button_sigma_m", {0.0, 0.01});
  Random random(seed, "arm start");
  Eigen::Isometry3d tool = Eigen::Isometry3d::Identity();
  tool.linear() = model.panel->world_R_panel * Eigen::Vector3d(1.0, -1.0, -1.0).asDiagonal();
  tool.translation() = button_m - tool.linear() * tip_in_tool_m;
  for (int axis = 0; axis < 3; ++axis) tool.translation()[axis] += random.normal(sigma_m);
  const auto joints = RateResolver(model.chain, model.home_rad).reach(tool, model.home_rad);
  if (!joints) start.fail("on_button_sigma_m", "the arm cannot reach the button");
  return *joints;
}

}  // namespace hil::rigs
