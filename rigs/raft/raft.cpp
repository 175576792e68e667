#include "rigs/raft/raft.h"

#include <algorithm>

#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"
#include "rigs/raft/allocation.h"
#include "rigs/raft/carriage.h"
#include "rigs/raft/hull_model.h"
#include "rigs/raft/pulse_maker.h"
#include "rigs/raft/raft_plant.h"
#include "rigs/raft/wall_file.h"
#include "rigs/raft/workspace.h"

namespace hil::rigs {
namespace {

class Raft final : public Rig {
 public:
  explicit Raft(const RigSetup& setup)
      : thrusters_(Thrusters::read(setup.config.required_section("thrusters"))),
        allocation_(thrusters_.layout, thrusters_.preload_n),
        pulse_maker_(thrusters_, setup.period, setup.recorder),
        vehicle_(post_vehicle(setup)),
        wall_(post_wall(setup)),
        workspace_(setup.config.required_section("workspace"), wall_),
        applied_(&setup.board.make<Wrench>("thrust")),
        period_(setup.period),
        thrusts_(resting_values()) {
    const Section devices = setup.config.section("devices");
    actuator_ =
        &setup.board.require<Actuator>("thrusters", devices.origin(), "a raft needs a device called 'thrusters'");
    check_channels(devices.section("thrusters"));
    for (const std::string& role : devices.keys()) {
      const bool is_sensor = role != "thrusters" && role != "encoders";
      if (is_sensor)
        setup.board.make<estimation::Pose2>(role, read_planar_offset(devices.section(role).section("mount")));
    }
    if (devices.has("encoders")) {
      carriage_.emplace(setup);
    } else {
      setup.config.skip("homing");
    }
    if (const auto outside = workspace_.breach(vehicle_->start.position, 0.0)) {
      setup.config.fail("start", fmt::format("at the start pose the raft {}", outside->view()));
    }
    post_dynamics(setup);
    describe(setup.config.number("jog_thrust_n", 1.0, kPositive));
  }

  [[nodiscard]] const RigDescription& description() const override { return description_; }

  void sense(Time /*now*/) override {
    if (carriage_) carriage_->sense();
  }
  void prepare(const Estimate* estimate) override {
    if (carriage_) carriage_->prepare(estimate);
  }
  [[nodiscard]] std::optional<Note> not_ready() const override {
    return carriage_ ? carriage_->not_ready() : std::nullopt;
  }
  [[nodiscard]] std::optional<Motion> truth() const override { return carriage_ ? carriage_->motion() : std::nullopt; }

  [[nodiscard]] std::optional<Note> hazard(const Estimate* estimate) const override {
    const auto breach = [&](const Motion& motion, std::string_view witness) -> std::optional<Note> {
      const auto found = workspace_.breach(motion.pose.translation().head<2>(), motion.velocity_m_s.norm());
      return found ? std::optional(Note("by {}, the raft {}", witness, found->view())) : std::nullopt;
    };
    // With no estimate it is a person who steers, and who must be able to bring the raft back in.
    if (estimate == nullptr) return std::nullopt;
    if (const auto measured = truth()) {
      if (auto found = breach(*measured, "the encoders")) return found;
    }
    return breach(estimate->motion, "the estimate");
  }

  [[nodiscard]] AxisValues resting_values() const override { return AxisValues(thrusters_.layout.size(), 0.0); }

  std::optional<AxisValues> plan(const Command& command, Time /*now*/) override {
    const std::optional<AxisValues> wanted = wanted_thrusts(command);
    if (!wanted) pulse_maker_.rest();
    thrusts_ = wanted ? within_rate(*wanted) : resting_values();
    const Eigen::Vector3d wrench = allocation_.wrench_of(thrusts_);
    *applied_ = {{wrench.x(), wrench.y(), 0.0}, {0.0, 0.0, wrench.z()}};
    return wanted ? std::optional(thrusts_) : std::nullopt;
  }

  void actuate(const AxisValues& values, Time now) override {
    actuator_->command(pulse_maker_.pulses_us(values, now), now);
  }

 private:
  [[nodiscard]] const PlanarVehicle* post_vehicle(const RigSetup& setup) const {
    return &setup.board.make<PlanarVehicle>(
        "vehicle", PlanarVehicle{.mass_kg = setup.config.number("mass_kg", kPositive),
                                 .inertia_kg_m2 = setup.config.number("inertia_kg_m2", kPositive),
                                 .thrust_lag_s = thrusters_.lag_s,
                                 .max_wrench = allocation_.max_wrench(),
                                 .start = out_of_carriage(read_carriage_pose(setup.config),
                                                          read_planar_pose(setup.config.required_section("start"))),
                                 .breach = [this](const Eigen::Vector2d& position_m) {
                                   return workspace_.breach(position_m, 0.0);
                                 }});
  }

  void post_dynamics(const RigSetup& setup) const {
    if (setup.config.has("hull")) setup.board.make<HullModel>("hull", read_hull_model(setup.config.section("hull")));
    double max_n = kPositive.high;
    for (const Thruster& thruster : thrusters_.layout) max_n = std::min({max_n, thruster.high_n, -thruster.low_n});
    setup.board.make<ThrustSharing>("thrusters", ThrustSharing{max_n, [this](const Eigen::Vector3d& wrench) {
                                                                 return allocation_.thrusts_for(wrench);
                                                               }});
  }

  static const estimation::Wall* post_wall(const RigSetup& setup) {
    if (!setup.config.has("wall")) return nullptr;
    return &setup.board.make<estimation::Wall>("wall", read_wall(setup.config, "wall"));
  }

  void check_channels(const Section& device) const {
    if (!device.has("channels")) return;
    const std::size_t count = device.numbers("channels", 0).size();
    if (count == thrusters_.layout.size()) return;
    device.fail("channels",
                fmt::format("{} channels for the {} thrusters of the layout", count, thrusters_.layout.size()));
  }

  void describe(double jog_thrust_n) {
    description_ = {
        .actuator = "thrusters", .axis_quantity = "Thrust", .axis_unit = "N", .truth_devices = {"encoders"}};
    const auto add_jog = [&](const std::string& name, const auto& command_for) {
      description_.jogs.push_back({name, command_for(jog_thrust_n), command_for(-jog_thrust_n)});
    };
    const double lever_m = vehicle_->max_wrench.z() / std::max(vehicle_->max_wrench.head<2>().maxCoeff(), 1e-9);
    add_jog("surge", [](double n) { return Wrench{.force_n = {n, 0.0, 0.0}}; });
    add_jog("sway", [](double n) { return Wrench{.force_n = {0.0, n, 0.0}}; });
    add_jog("yaw", [&](double n) { return Wrench{.torque_n_m = {0.0, 0.0, n * std::min(lever_m, 1.0) / 2}}; });
    for (std::size_t i = 0; i < thrusters_.layout.size(); ++i) {
      const Thruster& thruster = thrusters_.layout[i];
      description_.axes.push_back({thruster.name, thruster.low_n, thruster.high_n, thrusters_.max_rate_n_s});
      add_jog(thruster.name, [&](double n) {
        AxisDrive drive{resting_values()};
        drive.values[i] = n / 2;
        return drive;
      });
    }
    if (wall_ == nullptr) return;
    for (const estimation::Polyline& line : wall_->outlines()) {
      Outline& outline = description_.outlines.emplace_back(Outline{.name = "wall"});
      for (const Eigen::Vector2d& point : line) outline.points_m.push_back({point.x(), point.y(), 0.0});
    }
  }

  /// Nothing for a command that is not a raft's.
  [[nodiscard]] std::optional<AxisValues> wanted_thrusts(const Command& command) const {
    if (const auto* wrench = std::get_if<Wrench>(&command)) {
      return allocation_.thrusts_for({wrench->force_n.x(), wrench->force_n.y(), wrench->torque_n_m.z()});
    }
    const auto* drive = std::get_if<AxisDrive>(&command);
    if (drive == nullptr || drive->values.size() != thrusts_.size()) return std::nullopt;
    AxisValues thrusts = drive->values;
    for (std::size_t i = 0; i < thrusts.size(); ++i) {
      thrusts[i] = std::clamp(thrusts[i], thrusters_.layout[i].low_n, thrusters_.layout[i].high_n);
    }
    return thrusts;
  }

  /// Slows all thrusters' changes alike, so that the wrench still heads straight for the one that is wanted.
  [[nodiscard]] AxisValues within_rate(AxisValues wanted) const {
    const double most_n = thrusters_.max_rate_n_s * to_seconds(period_);
    double largest_n = most_n;
    for (std::size_t i = 0; i < wanted.size(); ++i) largest_n = std::max(largest_n, std::abs(wanted[i] - thrusts_[i]));
    for (std::size_t i = 0; i < wanted.size(); ++i) wanted[i] = std::lerp(thrusts_[i], wanted[i], most_n / largest_n);
    return wanted;
  }

  Thrusters thrusters_;
  Allocation allocation_;
  PulseMaker pulse_maker_;
  const PlanarVehicle* vehicle_;
  const estimation::Wall* wall_;
  Workspace workspace_;
  Wrench* applied_;
  Duration period_;
  AxisValues thrusts_;
  Actuator* actuator_ = nullptr;
  std::optional<Carriage> carriage_;
  RigDescription description_;
};

}  // namespace

RigType raft_rig() {
  return {.name = "raft",
          .make = [](const RigSetup& setup) { return std::make_unique<Raft>(setup); },
          .make_plant = make_raft_plant,
          .home_trial =
              [](const Section& rig) {
                return rig.section("devices").has("scanner") ? "raft-home" : "raft-home-by-encoders";
              }};
}

}  // namespace hil::rigs
