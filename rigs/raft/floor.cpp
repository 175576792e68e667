#include "rigs/raft/floor.h"

#include <array>
#include <numbers>

#include "devices/world/floor_scene.h"
#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"

namespace hil::rigs {
namespace {

/// Low hills: a sum of waves of seeded length, direction and phase.
class FloorRelief {
 public:
  FloorRelief(const Section& config, std::uint64_t seed) : depth_m_(config.number("depth_m", {0.1, 1e3})) {
    const double length_m = config.number("relief_length_m", 3.0, {0.1, 1e4});
    // Steeper hills would hide one another, which the rays do not allow for.
    const double relief_m = config.number("relief_m", 0.0, {0.0, std::min(depth_m_ / 5, length_m / 25)});
    amplitude_m_ = relief_m * std::sqrt(2.0 / static_cast<double>(waves_.size()));
    Random random(seed, "floor relief");
    constexpr double kTurn = 2.0 * std::numbers::pi;
    for (Wave& wave : waves_) {
      const double direction = random.uniform(0.0, kTurn);
      const double per_m = kTurn / length_m * std::exp2(random.uniform(-1.0, 1.0));
      wave = {per_m * Eigen::Vector2d(std::cos(direction), std::sin(direction)), random.uniform(0.0, kTurn)};
    }
  }

  [[nodiscard]] double mean_depth_m() const { return depth_m_; }

  [[nodiscard]] double depth_at(const Eigen::Vector2d& place_m) const {
    double sum = 0.0;
    for (const Wave& wave : waves_) sum += std::sin(wave.rad_per_m.dot(place_m) + wave.phase_rad);
    return depth_m_ + amplitude_m_ * sum;
  }

 private:
  struct Wave {
    Eigen::Vector2d rad_per_m;
    double phase_rad = 0.0;
  };

  double depth_m_;
  double amplitude_m_ = 0.0;
  std::array<Wave, 8> waves_;
};

class FloorView final : public devices::FloorScene {
 public:
  FloorView(const Section& config, std::uint64_t seed, const HullHistory& history,
            const estimation::Pose2& raft_T_sensor)
      : relief_(config, seed), history_(&history), lever_m_(raft_T_sensor.position) {
    const std::vector<double> tilt_deg = config.numbers("tilt_deg", {0.0, 0.0}, {-20.0, 20.0});
    const Eigen::Matrix3d mount_R_sensor{{0.0, -1.0, 0.0}, {-1.0, 0.0, 0.0}, {0.0, 0.0, -1.0}};
    raft_R_sensor_ = Eigen::AngleAxisd(estimation::radians(tilt_deg[0]), Eigen::Vector3d::UnitX()).toRotationMatrix() *
                     Eigen::AngleAxisd(estimation::radians(tilt_deg[1]), Eigen::Vector3d::UnitY()).toRotationMatrix() *
                     estimation::in_space(raft_T_sensor).linear() * mount_R_sensor;
  }

  void cast(Time time, std::span<const Eigen::Vector3d> rays, std::span<Hit> hits) const override {
    constexpr double kLeastDip = 0.05;
    constexpr int kRounds = 2;
    const estimation::Pose2 world_T_raft = history_->at(time).pose;
    const Eigen::Vector2d origin_m = world_T_raft * lever_m_;
    const Eigen::Matrix3d world_R_sensor = estimation::in_space(world_T_raft).linear() * raft_R_sensor_;
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const Eigen::Vector3d ray = world_R_sensor * rays[i];
      const double dip = -ray.z();
      hits[i] = {.range_m = std::numeric_limits<double>::infinity()};
      if (dip < kLeastDip) continue;
      // Each round shrinks the error by the floor's slope.
      double range_m = relief_.mean_depth_m() / dip;
      for (int round = 0; round < kRounds; ++round)
        range_m = relief_.depth_at(origin_m + range_m * ray.head<2>()) / dip;
      hits[i] = {origin_m + range_m * ray.head<2>(), range_m};
    }
  }

 private:
  FloorRelief relief_;
  const HullHistory* history_;
  Eigen::Vector2d lever_m_;
  Eigen::Matrix3d raft_R_sensor_;
};

}  // namespace

void post_floor_view(const PlantSetup& setup, const std::string& role, const HullHistory& history,
                     const estimation::Pose2& raft_T_sensor) {
  if (!setup.config.has("floor")) return;
  setup.world.post<devices::FloorScene>(
      role, setup.world.make<FloorView>(role, setup.config.section("floor"), setup.seed, history, raft_T_sensor));
}

}  // namespace hil::rigs
