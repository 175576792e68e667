#pragma once

#include <array>
#include <optional>
#include <vector>

#include "devices/world/inertial_body.h"
#include "devices/world/range_scene.h"
#include "devices/world/shafts.h"
#include "estimation/wall/wall.h"
#include "rigs/raft/hull.h"

// What perfect sensors on the simulated raft would measure.

namespace hil::rigs {

/// The hull's recent past, since a device reports what it measured a moment ago.
class HullHistory {
 public:
  HullHistory(const Hull::State& first, Duration step);

  void add(Time time, const Hull::State& state);
  [[nodiscard]] Hull::State at(Time time) const;

 private:
  [[nodiscard]] const Hull::State& steps_back(std::size_t count) const;

  Duration step_;
  std::vector<Hull::State> ring_;
  std::size_t newest_ = 0;
  Time newest_time_;
};

/// A place on the raft, which a scanner or an IMU may take.
class MountedSensor final : public devices::RangeScene, public devices::InertialBody {
 public:
  MountedSensor(const HullHistory& history, const estimation::Wall& wall, estimation::Pose2 raft_T_sensor)
      : history_(&history), wall_(&wall), raft_T_sensor_(std::move(raft_T_sensor)) {}

  void cast(const Sweep& sweep, std::span<double> ranges_m) const override;
  [[nodiscard]] ImuSample motion_at(Time time) const override;

 private:
  const HullHistory* history_;
  const estimation::Wall* wall_;
  estimation::Pose2 raft_T_sensor_;
};

class CarriageShafts final : public devices::Shafts {
 public:
  /// `coordinates` as from `carriage_coordinates`.
  CarriageShafts(const HullHistory& history, const std::array<std::size_t, 3>& coordinates,
                 const estimation::Pose2& world_T_carriage, std::optional<estimation::Pose2> marks)
      : history_(&history),
        coordinates_(coordinates),
        carriage_T_world_(world_T_carriage.inverse()),
        marks_(std::move(marks)) {}

  [[nodiscard]] double position_at(std::size_t axis, Time time) const override;
  [[nodiscard]] std::optional<double> index_mark(std::size_t axis) const override;

 private:
  const HullHistory* history_;
  std::array<std::size_t, 3> coordinates_;
  estimation::Pose2 carriage_T_world_;
  std::optional<estimation::Pose2> marks_;
};

}  // namespace hil::rigs
