#include "rigs/arm/hand_frames.h"

#include "rigs/arm/placement.h"

namespace hil::rigs {

Eigen::Isometry3d read_tool_as_drawn(const Section& rig) { return read_placement(rig.section("arm").section("tool")); }

Eigen::Isometry3d read_tool(const Section& rig) {
  const Section config = rig.section("arm").section("tool");
  Eigen::Isometry3d tool = read_placement(config);
  if (config.has("tip_m")) tool.translation() = read_vector(config, "tip_m");
  return tool;
}

Eigen::Isometry3d read_hand_mount(const Section& rig, std::string_view role) {
  const Section config = rig.section("devices").section(role).section("mount");
  const Eigen::Isometry3d tool = read_tool(rig);
  Eigen::Isometry3d mount = read_placement(config);
  if (config.choice("frame", {"tool", "flange"}, 0) == 1) return tool.inverse() * mount;
  mount.translation() += tool.linear().transpose() * (read_tool_as_drawn(rig).translation() - tool.translation());
  return mount;
}

}  // namespace hil::rigs
