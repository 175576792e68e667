#include "rigs/raft/carriage.h"

#include <algorithm>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"

namespace hil::rigs {
namespace {

constexpr const char* kEncoders = "encoders";
constexpr double kDockToleranceM = 0.08;
constexpr double kDockToleranceRad = estimation::radians(8.0);

}  // namespace

double coordinate_of(const estimation::Pose2& pose, std::size_t coordinate) {
  return std::array{pose.position.x(), pose.position.y(), pose.yaw}[coordinate];
}

std::array<std::size_t, 3> carriage_coordinates(const Section& encoders) {
  constexpr std::array<std::string_view, 3> kNames{"x", "y", "yaw"};
  const std::vector<std::string> axes = encoders.section("axes").keys();
  if (!std::ranges::is_permutation(axes, kNames))
    encoders.fail("axes", "the raft's encoders must be 'x', 'y' and 'yaw'");
  std::array<std::size_t, 3> coordinates{};
  for (std::size_t i = 0; i < axes.size(); ++i) coordinates[i] = std::ranges::find(kNames, axes[i]) - kNames.begin();
  return coordinates;
}

estimation::Pose2 read_carriage_pose(const Section& parent) {
  return parent.has("carriage") ? read_planar_offset(parent.section("carriage")) : estimation::Pose2{};
}

estimation::Pose2 true_carriage_pose(const Section& rig, const Section& simulation) {
  return read_carriage_pose(simulation.has("carriage") ? simulation : rig);
}

estimation::Pose2 out_of_carriage(const estimation::Pose2& world_T_carriage, const estimation::Pose2& pose) {
  return {world_T_carriage * pose.position, world_T_carriage.yaw + pose.yaw};
}

Carriage::Carriage(const RigSetup& setup)
    : events_(&setup.events),
      state_(&setup.board.make<HomingState>("homing")),
      motion_(&setup.board.make<std::optional<Motion>>(kEncoders)),
      world_T_carriage_(read_carriage_pose(setup.config)),
      dock_(read_planar_pose(setup.config.required_section("start"))) {
  const Section encoders = setup.config.section("devices").section(kEncoders);
  const std::string wrong_model = "'encoders' must be a set of incremental encoders";
  samples_ = &setup.board.require<Stream<EncoderSample>>(kEncoders, encoders.origin("model"), wrong_model);
  homing_ = &setup.board.require<Homing>(kEncoders, encoders.origin("model"), wrong_model);
  coordinates_ = carriage_coordinates(encoders);

  const Section homing = setup.config.section("homing");
  if (homing.choice("method", {"dock", "index"}, 0) == 1) {
    marks_ = read_planar_pose(homing.required_section("index_marks"));
    state_->index_marks = out_of_carriage(world_T_carriage_, marks_);
  } else {
    homing.skip("index_marks");
  }
  home_again_ = homing.flag("again", false);
}

void Carriage::sense() {
  for (const EncoderSample& sample : samples_->fresh()) {
    Track& track = tracks_[sample.axis];
    if (!sample.homed) awaiting_reset_[sample.axis] = false;
    if (!track.empty() && track.back().homed != sample.homed) track.clear();
    if (track.size() == track.capacity()) track.erase(track.begin());
    track.push_back(sample);
  }
  const bool homed = all_homed() && (!home_again_ || step_ >= Step::requested);
  if (homed && !state_->homed) {
    events_->report(Severity::info, kEncoders,
                    Note("{}", step_ == Step::waiting ? "still homed from before" : "homed"));
    step_ = Step::settled;
  } else if (!homed && state_->homed) {
    events_->report(Severity::warning, kEncoders,
                    Note("lost their count, so there is no truth until they are homed again"));
  }
  state_->homed = homed;
  *motion_ = homed ? std::optional(measure()) : std::nullopt;
}

bool Carriage::all_homed() const {
  return std::ranges::all_of(tracks_, [](const Track& track) { return !track.empty() && track.back().homed; }) &&
         std::ranges::none_of(awaiting_reset_, std::identity());
}

void Carriage::prepare(const Estimate* estimate) {
  if (step_ >= Step::requested || std::ranges::any_of(tracks_, &Track::empty)) return;
  if (state_->index_marks) {
    for (std::size_t axis = 0; axis < tracks_.size(); ++axis) {
      homing_->home_at_index(axis, coordinate_of(marks_, coordinates_[axis]));
    }
    awaiting_reset_.fill(true);
    events_->report(
        Severity::warning, kEncoders,
        Note("not homed: there is no truth until each axis has passed its index mark, which 'hil home' sees to"));
    step_ = Step::settled;
  } else if (estimate != nullptr) {
    home_in_dock(*estimate);
  } else {
    step_ = Step::waiting;
  }
}

void Carriage::home_in_dock(const Estimate& estimate) {
  // The dock sets the origin. The estimate only guards against homing a raft that is somewhere else.
  const estimation::Pose2 offset = (world_T_carriage_ * dock_).inverse() * estimation::in_plane(estimate.motion.pose);
  if (offset.position.norm() > kDockToleranceM || std::abs(offset.yaw) > kDockToleranceRad) {
    step_ = Step::away_from_dock;
    return;
  }
  for (std::size_t axis = 0; axis < tracks_.size(); ++axis)
    homing_->home_here(axis, coordinate_of(dock_, coordinates_[axis]));
  awaiting_reset_.fill(true);
  step_ = Step::requested;
}

std::optional<Note> Carriage::not_ready() const {
  if (step_ == Step::requested) return Note("the encoders did not take their origin");
  if (step_ == Step::away_from_dock) {
    return Note(
        "the encoders are not homed, and the raft is not in its dock: put it there, or correct 'start' in the rig "
        "file");
  }
  return std::nullopt;
}

Motion Carriage::measure() const {
  // The adapters keep their own time, so each is read back to the moment of the one that reported longest ago.
  const Time time = std::ranges::min(tracks_, {}, [](const Track& track) { return track.back().time; }).back().time;
  Eigen::Vector3d position;
  Eigen::Vector3d velocity;
  for (std::size_t axis = 0; axis < tracks_.size(); ++axis) {
    const EncoderSample& first = tracks_[axis].front();
    const EncoderSample& last = tracks_[axis].back();
    const double span_s = to_seconds(last.time - first.time);
    const auto coordinate = static_cast<Eigen::Index>(coordinates_[axis]);
    velocity[coordinate] = span_s > 5e-3 ? (last.position - first.position) / span_s : 0.0;
    position[coordinate] = last.position - velocity[coordinate] * to_seconds(last.time - time);
  }
  velocity.head<2>() = world_T_carriage_.rotation() * velocity.head<2>();
  return Motion{.time = time,
                .pose = estimation::in_space(out_of_carriage(world_T_carriage_, {position.head<2>(), position.z()})),
                .velocity_m_s = {velocity.x(), velocity.y(), 0.0},
                .rate_rad_s = {0.0, 0.0, velocity.z()}};
}

}  // namespace hil::rigs
