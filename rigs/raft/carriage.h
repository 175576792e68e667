#pragma once

#include <array>
#include <optional>

#include "hil/device/driver.h"
#include "hil/loop/planar_vehicle.h"
#include "hil/loop/rig.h"

namespace hil::rigs {

/// For each encoder in the order of the rig file: which of x (0), y (1) and yaw (2) it measures.
std::array<std::size_t, 3> carriage_coordinates(const Section& encoders);
double coordinate_of(const estimation::Pose2& pose, std::size_t coordinate);

/// world_T_carriage, from the key `carriage` of `parent`. The encoders, `start` and the index marks are in that frame.
estimation::Pose2 read_carriage_pose(const Section& parent);
/// The same as the plant has it: from its own section `simulation`, or else from the rig's.
estimation::Pose2 true_carriage_pose(const Section& rig, const Section& simulation);
/// A pose in the carriage's frame, in the world's. The yaw does not wrap.
estimation::Pose2 out_of_carriage(const estimation::Pose2& world_T_carriage, const estimation::Pose2& pose);

/// The passive x-y-yaw carriage that follows the raft. Once its encoders are homed, they give the truth, which it
/// also posts as the std::optional<Motion> "encoders".
class Carriage {
 public:
  explicit Carriage(const RigSetup& setup);

  void sense();
  /// Homes the encoders, if that is needed and can be done. `estimate` tells whether the raft is in its dock.
  void prepare(const Estimate* estimate);
  [[nodiscard]] std::optional<Note> not_ready() const;
  [[nodiscard]] std::optional<Motion> motion() const { return *motion_; }

 private:
  /// The last few samples of one encoder, oldest first.
  using Track = BoundedVector<EncoderSample, 4>;
  enum class Step { waiting, away_from_dock, requested, settled };

  void home_in_dock(const Estimate& estimate);
  [[nodiscard]] bool all_homed() const;
  [[nodiscard]] Motion measure() const;

  const Stream<EncoderSample>* samples_;
  Homing* homing_;
  Events* events_;
  HomingState* state_;
  std::optional<Motion>* motion_;
  std::array<std::size_t, 3> coordinates_;
  estimation::Pose2 world_T_carriage_;
  estimation::Pose2 dock_;  // In the carriage's frame, as are the marks.
  estimation::Pose2 marks_;
  bool home_again_;
  std::array<Track, 3> tracks_;
  Step step_ = Step::waiting;
  std::array<bool, 3> awaiting_reset_{};  // An axis that is homed again shows its old origin for a moment.
};

}  // namespace hil::rigs
