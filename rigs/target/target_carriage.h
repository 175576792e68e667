#pragma once

#include "hil/device/driver.h"
#include "hil/loop/rig.h"
#include "rigs/target/target_file.h"

namespace hil::rigs {

/// The carriage that tows the target, as its encoders see it. Posts the TargetTruth, and logs it.
class TargetCarriage {
 public:
  explicit TargetCarriage(const RigSetup& setup);

  void sense(Time now);
  /// Encoders that have no origin take it here, with the target at its start.
  void prepare();
  [[nodiscard]] std::optional<Note> not_ready() const;

 private:
  struct Track {
    Eigen::Index coordinate = 0;
    std::optional<EncoderSample> newest;
    double rate = 0.0;
  };

  [[nodiscard]] bool homed() const;

  const Stream<EncoderSample>& samples_;
  Homing& homing_;
  TargetTruth& truth_;
  Topic<PoseRecord> topic_;
  TargetPlace start_;
  bool home_again_;
  bool prepared_ = false;
  Time logged_;
  std::vector<Track> tracks_;
};

}  // namespace hil::rigs
