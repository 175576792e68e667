#include "rigs/target/target_carriage.h"

#include <algorithm>
#include <utility>

namespace hil::rigs {
namespace {

constexpr Duration kOldestTargetReading = 150ms;

Section target_encoders_of(const RigSetup& setup) {
  return setup.config.section("devices").section(TargetTruth::kRole);
}

template <class T>
T& require_of_target_encoders(const RigSetup& setup) {
  return setup.board.require<T>(TargetTruth::kRole, target_encoders_of(setup).origin("model"),
                                "'target_encoders' must be a set of incremental encoders");
}

}  // namespace

TargetCarriage::TargetCarriage(const RigSetup& setup)
    : samples_(require_of_target_encoders<Stream<EncoderSample>>(setup)),
      homing_(require_of_target_encoders<Homing>(setup)),
      truth_(setup.board.make<TargetTruth>(TargetTruth::kRole)),
      topic_(setup.recorder.topic<PoseRecord>(TargetTruth::kTopic, "world")),
      start_(read_target_start(setup.config.section("target"))),
      home_again_(setup.config.section("target").flag("home_again", false)) {
  for (const Eigen::Index coordinate : target_coordinates(target_encoders_of(setup))) tracks_.push_back({coordinate});
}

void TargetCarriage::sense(Time now) {
  for (const EncoderSample& sample : samples_.fresh()) {
    Track& track = tracks_[sample.axis];
    const bool continues =
        track.newest && track.newest->homed == sample.homed && sample.time - track.newest->time > 1ms;
    track.rate =
        continues ? (sample.position - track.newest->position) / to_seconds(sample.time - track.newest->time) : 0.0;
    track.newest = sample;
  }
  truth_.motion.reset();
  if (!prepared_ || !homed()) return;

  TargetPlace place = start_;
  TargetPlace rate = TargetPlace::Zero();
  for (const Track& track : tracks_) {
    if (now - track.newest->time > kOldestTargetReading) return;
    place[track.coordinate] = track.newest->position + track.rate * to_seconds(now - track.newest->time);
    rate[track.coordinate] = track.rate;
  }
  truth_.motion = {now, pose_of(place), rate.head<3>(), {0.0, 0.0, rate.w()}};
  const Time measured = tracks_.front().newest->time;
  if (std::exchange(logged_, measured) != measured) topic_.publish(to_record(now, truth_.motion->pose));
}

void TargetCarriage::prepare() {
  if (std::exchange(prepared_, true) || (homed() && !home_again_)) return;
  for (std::size_t axis = 0; axis < tracks_.size(); ++axis) {
    homing_.home_here(axis, start_[tracks_[axis].coordinate]);
    tracks_[axis].newest.reset();
  }
}

std::optional<Note> TargetCarriage::not_ready() const {
  if (!prepared_ || homed()) return std::nullopt;
  return Note("the target's encoders did not take their origin");
}

bool TargetCarriage::homed() const {
  return std::ranges::all_of(tracks_, [](const Track& track) { return track.newest && track.newest->homed; });
}

}  // namespace hil::rigs
