#include "tasks/calibration_sweep/tour.h"

#include <array>
#include <numbers>

namespace hil::tasks {
namespace {

using Eigen::Vector2d;

constexpr double kProbeStepM = 0.02;
constexpr double kEighthTurn = std::numbers::pi / 4;

Vector2d along(double angle_rad) { return {std::cos(angle_rad), std::sin(angle_rad)}; }

/// The workspace, which answers only for single points.
class Room {
 public:
  Room(const PlanarVehicle& vehicle, double margin_m) : vehicle_(vehicle), margin_m_(margin_m) {}

  [[nodiscard]] bool holds(const Vector2d& point) const {
    if (!vehicle_.breach) return true;
    for (int side = 0; side < 8; ++side) {
      if (vehicle_.breach(point + margin_m_ * along(side * kEighthTurn))) return false;
    }
    return !vehicle_.breach(point);
  }

  /// How far one gets on the straight way from `from` to `to`.
  [[nodiscard]] Vector2d furthest(const Vector2d& from, const Vector2d& to) const {
    const int steps = static_cast<int>(std::ceil((to - from).norm() / kProbeStepM));
    for (int step = 1; step <= steps; ++step) {
      if (!holds(from + (to - from) * step / steps)) return from + (to - from) * (step - 1) / steps;
    }
    return to;
  }

  [[nodiscard]] bool joins(const Vector2d& from, const Vector2d& to) const { return furthest(from, to) == to; }

 private:
  const PlanarVehicle& vehicle_;
  double margin_m_;
};

/// A dock often lies at the edge of the workspace. This is the nearest point with room all round.
std::optional<Vector2d> roomy_point(const PlanarVehicle& vehicle, double room_m) {
  const Vector2d& start = vehicle.start.position;
  for (int ring = 0; ring < 60; ++ring) {
    for (int side = 0; side < 8; ++side) {
      Vector2d point = start + 0.05 * ring * along(side * kEighthTurn);
      if (Room(vehicle, room_m).holds(point) && Room(vehicle, 0.0).joins(start, point)) return point;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<estimation::Pose2> plan_tour(const Section& config, const PlanarVehicle& vehicle) {
  const double margin_m = config.number("margin_m", 0.3, {0.0, 10.0});
  const double reach_m = config.number("reach_m", 0.6, {0.0, 10.0});
  const double turn_rad = config.angle("turn_deg", 65.0, {0.0, 85.0});
  const auto legs = static_cast<std::size_t>(config.integer("legs", 16, {1, 120}));

  const std::optional<Vector2d> middle = roomy_point(vehicle, margin_m + reach_m / 4);
  if (!middle) config.fail("margin_m", "the workspace leaves no room to sweep; lower 'margin_m' or 'reach_m'");
  const Room room(vehicle, margin_m);
  std::array<Vector2d, 4> corners;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    corners[i] = room.furthest(*middle, *middle + reach_m * along(static_cast<double>(2 * i + 1) * kEighthTurn));
  }

  // The headings step by the golden angle, so that they never fall into step with the corners.
  constexpr double kGoldenAngle = 2.39996;
  const estimation::Pose2 centre{*middle, vehicle.start.yaw};
  std::vector<estimation::Pose2> tour{centre};
  for (std::size_t leg = 0; leg < legs; ++leg) {
    const Vector2d& corner = corners[leg % corners.size()];
    if (!room.joins(tour.back().position, corner)) tour.push_back(centre);
    tour.push_back({corner, centre.yaw + turn_rad * std::cos(kGoldenAngle * static_cast<double>(leg))});
  }
  tour.push_back(centre);
  return tour;
}

}  // namespace hil::tasks
