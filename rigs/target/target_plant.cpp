#include "devices/world/acoustic_peer.h"
#include "devices/world/light_scene.h"
#include "devices/world/shafts.h"
#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"
#include "hil/device/mishap.h"
#include "rigs/arm/placement.h"
#include "rigs/target/follower.h"
#include "rigs/target/target_course.h"
#include "rigs/target/with_target.h"

namespace hil::rigs {
namespace {

using Eigen::Isometry3d;
using Eigen::Vector3d;

constexpr Duration kLookInterval = 20ms;
/// The target sets off when the follower has moved this far, as an operator would start its carriage.
constexpr double kFollowerMovedM = 0.001;

/// A beacon as it really is.
struct Lamp {
  Vector3d position_m;
  double intensity = 1.0;
  std::vector<std::pair<Time, Time>> dark;

  [[nodiscard]] bool lit(Time time) const {
    return std::ranges::none_of(dark, [&](const auto& spell) { return spell.first <= time && time < spell.second; });
  }
};

std::vector<Lamp> read_lamps(const Section& config, const BeaconTarget& known, std::uint64_t seed) {
  const double error_m = config.number("beacon_error_m", 0.0003, {0.0, 0.1});
  const double intensity = config.number("intensity", 2.5, {0.01, 1e4});
  Random random(seed, "beacons");
  std::vector<Lamp> lamps;
  for (Vector3d position_m : known.beacons_m) {
    for (double& coordinate : position_m) coordinate += random.normal(error_m);
    lamps.push_back({position_m, intensity * random.uniform(0.85, 1.15)});
  }
  for (const Section& spell : config.sections("dark")) {
    const Time from(spell.duration("at_s", {}, kNotNegative));
    const Time to = from + spell.duration("duration_s");
    for (const double number : spell.numbers("beacons", 0, {1.0, static_cast<double>(lamps.size())})) {
      if (number != std::floor(number)) spell.fail("beacons", "a beacon goes by its place in 'beacons_m', from 1");
      lamps[static_cast<std::size_t>(number) - 1].dark.emplace_back(from, to);
    }
  }
  return lamps;
}

class PlantWithTarget final : public Plant,
                              public devices::LightScene,
                              public devices::AcousticPeer,
                              public devices::Shafts {
 public:
  PlantWithTarget(std::unique_ptr<Plant> plant, const PlantSetup& setup, const Section& config)
      : plant_(std::move(plant)),
        follower_(setup.world.require<Follower>(Follower::kName, setup.rig.origin("target"),
                                                "this kind of rig cannot simulate a target")),
        mishap_(*setup.world.find<Mishap>(Mishap::kName)),
        known_(read_beacon_target(setup.rig.section("target"))),
        course_(config, read_target_start(setup.rig.section("target")), setup.seed),
        lamps_(read_lamps(config, known_, setup.seed)),
        beam_cosine_(std::cos(config.angle("beam_deg", 160.0, {1.0, 360.0}) / 2.0)),
        follower_start_m_(follower_.world_T_body(Time{}).translation()) {
    const Section devices = setup.rig.section("devices");
    if (devices.has("camera")) body_T_camera_ = true_mount(setup, "camera");
    if (devices.has("modem")) modem_on_body_m_ = true_mount(setup, "modem").translation();
    if (devices.has(TargetTruth::kRole)) coordinates_ = target_coordinates(devices.section(TargetTruth::kRole));
    setup.world.post<devices::LightScene>("camera", *this);
    setup.world.post<devices::AcousticPeer>("modem", *this);
    setup.world.post<devices::Shafts>(TargetTruth::kRole, *this);
  }

  [[nodiscard]] Duration step() const override { return plant_->step(); }

  void advance(Time now) override {
    plant_->advance(now);
    if (now < next_look_) return;
    next_look_ = now + kLookInterval;
    course_.advance(now);
    const Vector3d follower_m = follower_.world_T_body(now).translation();
    if (!course_.under_way() && (follower_m - follower_start_m_).norm() > kFollowerMovedM) course_.set_off(now);
    if (!mishap_.first && (course_.at(now).head<3>() - follower_m).norm() < known_.contact_m) {
      mishap_.first = Note("the simulated vehicle touched the target");
    }
  }

  /// The beacons shine astern, and fade towards the edge of their beam.
  [[nodiscard]] Lights lights(Time time) const override {
    const Isometry3d camera_T_target =
        (follower_.world_T_body(time) * body_T_camera_).inverse() * pose_of(course_.at(time));
    Lights lights;
    for (const Lamp& lamp : lamps_) {
      const Vector3d position_m = camera_T_target * lamp.position_m;
      const double within =
          (position_m.normalized().dot(camera_T_target.linear().col(0)) - beam_cosine_) / (1.0 - beam_cosine_);
      if (within > 0.0 && lamp.lit(time)) lights.push_back({position_m, within * lamp.intensity, kLampRadiusM});
    }
    return lights;
  }

  [[nodiscard]] double range_m(Time time) const override {
    return (pose_of(course_.at(time)) * known_.modem_m - follower_.world_T_body(time) * modem_on_body_m_).norm();
  }
  [[nodiscard]] Eigen::Matrix3d attitude(Time time) const override { return pose_of(course_.at(time)).linear(); }

  [[nodiscard]] double position_at(std::size_t axis, Time time) const override {
    return course_.at(time)[coordinates_.at(axis)];
  }
  [[nodiscard]] std::optional<double> index_mark(std::size_t /*axis*/) const override { return std::nullopt; }

 private:
  static constexpr double kLampRadiusM = 0.004;

  [[nodiscard]] Isometry3d true_mount(const PlantSetup& setup, const std::string& role) const {
    const Section mount = setup.rig.section("devices").section(role).section("mount");
    if (follower_.body_T_camera) return role == "camera" ? *follower_.body_T_camera : read_placement(mount);
    const estimation::Pose2 planar =
        read_planar_offset(mount) * read_planar_offset(setup.config.section("mount_errors").section(role));
    return role == "camera" ? level_camera(planar) : estimation::in_space(planar);
  }

  std::unique_ptr<Plant> plant_;
  const Follower& follower_;
  Mishap& mishap_;
  BeaconTarget known_;
  TargetCourse course_;
  std::vector<Lamp> lamps_;
  double beam_cosine_;
  Vector3d follower_start_m_;
  Isometry3d body_T_camera_ = Isometry3d::Identity();
  Vector3d modem_on_body_m_ = Vector3d::Zero();
  std::vector<Eigen::Index> coordinates_;
  Time next_look_;
};

}  // namespace

std::unique_ptr<Plant> add_simulated_target(std::unique_ptr<Plant> plant, const PlantSetup& setup) {
  return std::make_unique<PlantWithTarget>(std::move(plant), setup, setup.config.section("target"));
}

}  // namespace hil::rigs
