#include "rigs/raft/raft_plant.h"

#include <list>

#include "devices/world/motors.h"
#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"
#include "hil/device/mishap.h"
#include "rigs/raft/carriage.h"
#include "rigs/raft/floor.h"
#include "rigs/raft/hull.h"
#include "rigs/raft/hull_sensing.h"
#include "rigs/raft/thrusters.h"
#include "rigs/raft/wall_file.h"
#include "rigs/target/follower.h"

namespace hil::rigs {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

constexpr Duration kStep = 4ms;
constexpr double kStepS = to_seconds(kStep);

/// The thrusters as they really are: each with a gain of its own, a dead band and a lag.
class SimulatedThrusters final : public devices::Motors {
 public:
  explicit SimulatedThrusters(const PlantSetup& setup)
      : nominal_(Thrusters::read(setup.rig.section("thrusters"))), curve_(ThrustCurve::read(setup.config)) {
    if (!setup.config.has("curve_us_n")) curve_ = nominal_.curve;
    const double lag_s = setup.config.number("thruster_lag_s", std::max(nominal_.lag_s, 0.1), {1e-3, 10});
    const double spread = setup.config.number("thruster_gain_spread", 0.05, {0, 0.3});
    Random random(setup.seed, "thruster gains");
    const std::size_t count = nominal_.layout.size();
    const std::vector<double> gains = setup.config.numbers("thruster_gains", std::vector(count, 1.0), {-20, 20});
    const std::vector<double> lags_s = setup.config.has("thruster_lags_s")
                                           ? setup.config.numbers("thruster_lags_s", count, {1e-3, 10})
                                           : std::vector(count, lag_s);
    const std::vector<ThrustCurve> curves = own_curves(setup.config, count);
    for (std::size_t i = 0; i < count; ++i) {
      units_.push_back({nominal_.layout[i].wrench_per_newton(), gains[i] * (1.0 + random.normal(spread)), curves[i],
                        1.0 - std::exp(-kStepS / lags_s[i])});
    }
    if (setup.config.has("emergency_stop_at_s"))
      button_pressed_at_ = Time(setup.config.duration("emergency_stop_at_s"));
  }

  void drive(std::size_t index, double pulse_us) override {
    if (index < units_.size()) units_[index].target_n = units_[index].gain * units_[index].curve.thrust_n(pulse_us);
  }
  [[nodiscard]] bool emergency_stop() const override { return now_ >= button_pressed_at_; }

  /// Moves on by one step, and gives the wrench on the raft.
  Vector3d advance(Time now) {
    now_ = now;
    Vector3d wrench = Vector3d::Zero();
    for (Unit& unit : units_) {
      unit.thrust_n += unit.settling * (unit.target_n - unit.thrust_n);
      if (unit.target_n == 0.0 && std::abs(unit.thrust_n) < 1e-9) unit.thrust_n = 0.0;  // Denormals are slow.
      wrench += unit.wrench_per_newton * unit.thrust_n;
    }
    return wrench;
  }

 private:
  struct Unit {
    Vector3d wrench_per_newton;
    double gain;
    ThrustCurve curve;
    double settling;
    double target_n = 0.0;
    double thrust_n = 0.0;
  };

  [[nodiscard]] std::vector<ThrustCurve> own_curves(const Section& config, std::size_t count) const {
    constexpr std::string_view kKey = "thruster_dead_bands_us";
    std::vector<ThrustCurve> curves(count, curve_);
    if (!config.has(kKey)) return curves;
    const std::vector<std::vector<double>> bands = config.rows(kKey, 2);
    if (bands.size() != count) config.fail(kKey, fmt::format("'{}' needs a row for each of {} thrusters", kKey, count));
    for (std::size_t i = 0; i < count; ++i) curves[i] = curve_.adjusted(as_dead_band(bands[i], config, kKey), 1.0, 1.0);
    return curves;
  }

  Thrusters nominal_;
  ThrustCurve curve_;
  std::vector<Unit> units_;
  Time button_pressed_at_ = Time::max();
  Time now_;
};

/// A current that wanders: a first-order Gauss-Markov process on each axis.
class Current {
 public:
  Current(const Section& config, std::uint64_t seed)
      : random_(seed, "current"),
        sigma_m_s_(config.number("current_m_s", 0.01, {0, 2})),
        memory_(std::exp(-kStepS / config.number("current_time_s", 20.0, kPositive))) {
    for (double& component : velocity_m_s_) component = random_.normal(sigma_m_s_);
  }

  const Vector2d& advance() {
    const double kick_m_s = sigma_m_s_ * std::sqrt(1.0 - memory_ * memory_);
    for (double& component : velocity_m_s_) component = memory_ * component + random_.normal(kick_m_s);
    return velocity_m_s_;
  }

 private:
  Random random_;
  double sigma_m_s_;
  double memory_;
  Vector2d velocity_m_s_;
};

struct Push {
  Duration start;  ///< After the raft has left its dock.
  Duration length;
  Vector2d force_n;  ///< In the world's frame.
  double torque_n_m;
};

std::vector<Push> read_pushes(const Section& config) {
  std::vector<Push> pushes;
  for (const Section& item : config.sections("pushes")) {
    constexpr Range kPlausible{-1e4, 1e4};
    pushes.push_back({item.duration("at_s", {}, kNotNegative), item.duration("duration_s"),
                      Vector2d(item.numbers("force_n", {0.0, 0.0}, kPlausible).data()),
                      item.number("torque_n_m", 0.0, kPlausible)});
  }
  return pushes;
}

estimation::Wall true_wall(const PlantSetup& setup) {
  if (setup.config.has("wall")) return read_wall(setup.config, "wall");
  return setup.rig.has("wall") ? read_wall(setup.rig, "wall") : estimation::Wall();
}

class RaftPlant final : public Plant {
 public:
  explicit RaftPlant(const PlantSetup& setup)
      : hull_(setup.rig, setup.config),
        thrusters_(setup),
        current_(setup.config, setup.seed),
        pushes_(read_pushes(setup.config)),
        wall_(true_wall(setup)),
        radius_m_(setup.config.number("radius_m", 0.15, kNotNegative)),
        history_(hull_.state(), kStep) {
    setup.world.post(Mishap::kName, mishap_);
    setup.world.make<Follower>(Follower::kName,
                               Follower{[this](Time time) { return estimation::in_space(history_.at(time).pose); }});
    const Section devices = setup.rig.section("devices");
    for (const std::string& role : devices.keys()) {
      if (role == "thrusters") {
        setup.world.post<devices::Motors>(role, thrusters_);
      } else if (role == "encoders") {
        post_carriage(setup, devices.section(role));
      } else {
        const estimation::Pose2 error = read_planar_offset(setup.config.section("mount_errors").section(role));
        const estimation::Pose2 raft_T_sensor = read_planar_offset(devices.section(role).section("mount")) * error;
        post_floor_view(setup, role, history_, raft_T_sensor);
        MountedSensor& sensor = sensors_.emplace_back(history_, wall_, raft_T_sensor);
        setup.world.post<devices::RangeScene>(role, sensor);
        setup.world.post<devices::InertialBody>(role, sensor);
      }
    }
  }

  [[nodiscard]] Duration step() const override { return kStep; }

  void advance(Time now) override {
    const Vector3d thrust = thrusters_.advance(now);
    const Vector2d& current_m_s = current_.advance();
    // The dock is a detent: it holds the raft against the current, and lets go at the first thrust.
    if (!cast_off_ && !thrust.isZero(0.0)) cast_off_ = now;
    if (cast_off_) hull_.step(thrust + outside_wrench(now - *cast_off_), current_m_s, kStepS);
    history_.add(now, hull_.state());
  }

 private:
  void post_carriage(const PlantSetup& setup, const Section& encoders) {
    const Section homing = setup.rig.section("homing");
    std::optional<estimation::Pose2> marks;
    if (homing.has("index_marks")) marks = read_planar_pose(homing.section("index_marks"));
    setup.world.post<devices::Shafts>("encoders", shafts_.emplace(history_, carriage_coordinates(encoders),
                                                                  true_carriage_pose(setup.rig, setup.config), marks));
  }

  /// Pushes, and the fender against the wall, in the raft's frame.
  Vector3d outside_wrench(Duration afloat) {
    const Hull::State& state = hull_.state();
    Vector2d force_n = Vector2d::Zero();
    double torque_n_m = 0.0;
    for (const Push& push : pushes_) {
      if (afloat < push.start || afloat >= push.start + push.length) continue;
      force_n += push.force_n;
      torque_n_m += push.torque_n_m;
    }
    const Eigen::Matrix2d world_R_raft = state.pose.rotation();
    if (const auto touch = wall_.nearest(state.pose.position, radius_m_); touch.distance_m < radius_m_) {
      if (!mishap_.first) mishap_.first = Note("the simulated raft touched the wall");
      constexpr double kFenderRadS = 15.0;
      const Vector2d away = (state.pose.position - touch.point).normalized();
      const double closing_m_s = -away.dot(world_R_raft * state.velocity.head<2>());
      force_n += away * hull_.mass_kg() * kFenderRadS *
                 std::max(0.0, kFenderRadS * (radius_m_ - touch.distance_m) + closing_m_s);
    }
    const Vector2d on_raft = world_R_raft.transpose() * force_n;
    return {on_raft.x(), on_raft.y(), torque_n_m};
  }

  Hull hull_;
  SimulatedThrusters thrusters_;
  Current current_;
  std::vector<Push> pushes_;
  estimation::Wall wall_;
  double radius_m_;
  HullHistory history_;
  std::list<MountedSensor> sensors_;
  std::optional<CarriageShafts> shafts_;
  std::optional<Time> cast_off_;
  Mishap mishap_;
};

}  // namespace

std::unique_ptr<Plant> make_raft_plant(const PlantSetup& setup) { return std::make_unique<RaftPlant>(setup); }

}  // namespace hil::rigs
