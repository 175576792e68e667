#include "rigs/target/with_target.h"

#include "estimation/geometry/planar.h"
#include "hil/loop/planar_vehicle.h"
#include "rigs/arm/placement.h"
#include "rigs/target/target_carriage.h"

namespace hil::rigs {
namespace {

/// Gives every sensor's mount in one form, whichever form the rig has.
void post_mounts(const RigSetup& setup) {
  const Section devices = setup.config.section("devices");
  for (const std::string role : {"camera", "imu", "modem"}) {
    if (!devices.has(role) || setup.board.find<Eigen::Isometry3d>(role) != nullptr) continue;
    if (const auto* const planar = setup.board.find<estimation::Pose2>(role)) {
      setup.board.make<Eigen::Isometry3d>(role,
                                          role == "camera" ? level_camera(*planar) : estimation::in_space(*planar));
    } else {
      setup.board.make<Eigen::Isometry3d>(role, read_placement(devices.section(role).section("mount")));
    }
  }
}

/// A follower knows where the target is, and not where it is itself. So a raft's dock is taken on trust, and it is
/// kept in its workspace by the encoders alone.
class RigWithTarget final : public Rig {
 public:
  RigWithTarget(std::unique_ptr<Rig> rig, const RigSetup& setup)
      : rig_(std::move(rig)), description_(rig_->description()) {
    const Section target = setup.config.section("target");
    setup.board.make<BeaconTarget>(BeaconTarget::kName, read_beacon_target(target));
    post_mounts(setup);
    if (setup.config.section("devices").has(TargetTruth::kRole)) {
      carriage_.emplace(setup);
      description_.truth_devices.emplace_back(TargetTruth::kRole);
    } else {
      for (const char* unused : {"start", "home_again"}) target.skip(unused);
    }
    if (const auto* const raft = setup.board.find<PlanarVehicle>("vehicle")) {
      docked_ = Estimate{Estimate::State::tracking, {.pose = estimation::in_space(raft->start)}};
    }
  }

  void sense(Time now) override {
    rig_->sense(now);
    if (carriage_) carriage_->sense(now);
    // One that starts outside must be free to be jogged back in.
    if (docked_ && !fenced_) fenced_ = rig_->truth() && !hazard_by_truth();
  }

  void prepare(const Estimate* estimate) override {
    rig_->prepare(estimate == nullptr && docked_ ? &*docked_ : estimate);
    if (carriage_) carriage_->prepare();
  }

  [[nodiscard]] std::optional<Note> not_ready() const override {
    const std::optional<Note> own = rig_->not_ready();
    return own || !carriage_ ? own : carriage_->not_ready();
  }

  [[nodiscard]] std::optional<Note> hazard(const Estimate* estimate) const override {
    return estimate == nullptr && fenced_ ? hazard_by_truth() : rig_->hazard(estimate);
  }

  [[nodiscard]] const RigDescription& description() const override { return description_; }
  [[nodiscard]] std::optional<Motion> truth() const override { return rig_->truth(); }
  [[nodiscard]] AxisValues resting_values() const override { return rig_->resting_values(); }
  std::optional<AxisValues> plan(const Command& command, Time now) override { return rig_->plan(command, now); }
  void actuate(const AxisValues& values, Time now) override { rig_->actuate(values, now); }

 private:
  [[nodiscard]] std::optional<Note> hazard_by_truth() const {
    const std::optional<Motion> measured = rig_->truth();
    if (!measured) return Note("the raft's encoders have lost their count, so nothing keeps it in its workspace");
    const Estimate by_truth{Estimate::State::tracking, *measured};
    return rig_->hazard(&by_truth);
  }

  std::unique_ptr<Rig> rig_;
  RigDescription description_;
  std::optional<TargetCarriage> carriage_;
  std::optional<Estimate> docked_;
  bool fenced_ = false;
};

}  // namespace

RigType with_target(RigType type) {
  type.make = [make = type.make](const RigSetup& setup) -> std::unique_ptr<Rig> {
    if (!setup.config.has("target")) return make(setup);
    return std::make_unique<RigWithTarget>(make(setup), setup);
  };
  type.make_plant = [make = type.make_plant](const PlantSetup& setup) {
    return setup.rig.has("target") ? add_simulated_target(make(setup), setup) : make(setup);
  };
  return type;
}

}  // namespace hil::rigs
