#include "rigs/raft/hull.h"

#include "hil/config/planar_pose.h"
#include "rigs/raft/carriage.h"

namespace hil::rigs {
namespace {

using Eigen::Vector3d;

/// A pair of values for surge and sway, and one for yaw.
Vector3d read_triple(const Section& config, std::string_view linear_key, std::string_view yaw_key,
                     const Vector3d& fallback) {
  const std::vector<double> linear = config.numbers(linear_key, {fallback.x(), fallback.y()}, kNotNegative);
  return {linear[0], linear[1], config.number(yaw_key, fallback.z(), kNotNegative)};
}

}  // namespace

Hull::Hull(const Section& rig, const Section& config) {
  const double mass_kg = config.number("mass_kg", rig.number("mass_kg"), kPositive);
  rigid_ = {mass_kg, mass_kg, config.number("inertia_kg_m2", rig.number("inertia_kg_m2"), kPositive)};
  added_ = read_triple(config, "added_mass_kg", "added_inertia_kg_m2", rigid_ / 4);
  linear_drag_ = read_triple(config, "drag_n_s_m", "yaw_drag_n_m_s", rigid_ / 4);
  quadratic_drag_ = read_triple(config, "drag_n_s2_m2", "yaw_drag_n_m_s2", rigid_);
  state_.pose = config.has("start")
                    ? read_planar_pose(config.section("start"))
                    : out_of_carriage(true_carriage_pose(rig, config), read_planar_pose(rig.section("start")));
}

/// With (u, v, r) the velocity through the water and (mu, mv, J) the masses with their added parts:
///   mu du/dt = X + mv v r - Du u,   mv dv/dt = Y - mu u r - Dv v,   J dr/dt = N + (mu - mv) u v - Dr r,
/// where D = linear + quadratic |velocity|. Drag is taken implicitly, so that no value of it is unstable.
void Hull::step(const Vector3d& wrench, const Eigen::Vector2d& current_m_s, double step_s) {
  const Vector3d mass = rigid_ + added_;
  const Eigen::Matrix2d world_R_before = state_.pose.rotation();
  const Vector3d before = state_.velocity;
  Vector3d through_water = before;
  through_water.head<2>() -= world_R_before.transpose() * current_m_s;

  const auto [u, v, r] = std::array{through_water.x(), through_water.y(), through_water.z()};
  const Vector3d coupling(mass.y() * v * r, -mass.x() * u * r, (mass.x() - mass.y()) * u * v);
  const Vector3d drag = linear_drag_ + quadratic_drag_.cwiseProduct(through_water.cwiseAbs());
  through_water = (mass.cwiseProduct(through_water) + (wrench + coupling) * step_s).cwiseQuotient(mass + drag * step_s);

  state_.pose.yaw += (before.z() + through_water.z()) / 2 * step_s;
  const Eigen::Matrix2d world_R_after = state_.pose.rotation();
  const Eigen::Vector2d world_before = world_R_before * before.head<2>();
  const Eigen::Vector2d world_after = world_R_after * through_water.head<2>() + current_m_s;
  state_.pose.position += (world_before + world_after) / 2 * step_s;
  state_.velocity << world_R_after.transpose() * world_after, through_water.z();
  state_.acceleration << world_R_after.transpose() * (world_after - world_before) / step_s,
      (through_water.z() - before.z()) / step_s;
}

}  // namespace hil::rigs
