#include "cli/calibrate/signals/signals.h"

#include <numbers>

#include "devices/common/imu_correction.h"
#include "hil/config/planar_pose.h"
#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/loop/motion.h"
#include "hil/loop/trial_files.h"
#include "rigs/raft/carriage.h"
#include "rigs/raft/pulse_maker.h"
#include "rigs/raft/wall_file.h"

namespace hil::cli {
namespace {

using calibration::TimeSeries;
using Eigen::Vector3d;

/// Gathers the wanted topics of a log.
class SignalGatherer {
 public:
  SignalGatherer(Signals& signals, const WantedSignals& wanted) : signals_(signals), wanted_(wanted) {
    const BelievedRig& rig = *signals.rig;
    if (rig.has("imu")) correction_.emplace(rig.device("imu"));
    if (rig.has("encoders")) coordinates_ = rigs::carriage_coordinates(rig.device("encoders"));
  }

  void take(const LogMessage& message) {
    const std::string& topic = message.channel->topic;
    if (wanted_.imu && correction_ && topic == "/imu/sample") take(correction_->undo(message.as<ImuSample>()));
    if (wanted_.scans && topic == "/scanner/scan") take(message.as<ScanSample>());
    if (wanted_.encoders && coordinates_ && topic == "/encoders/sample") take(message.as<EncoderSample>());
    if (wanted_.encoders && !coordinates_ && topic == topics::kTruth) take(message.as<PoseRecord>());
    if (wanted_.pulses && (topic == rigs::kPulsesTopic || topic == topics::kAxes)) {
      const auto [time, values] = message.as<ValuesRecord>();
      if (topic == rigs::kPulsesTopic || values.empty()) signals_.pulses.push_back({to_seconds(time), values});
    }
  }

  /// Each encoder keeps its own time, so x and y are read at the yaw's.
  void join_encoders() {
    if (!coordinates_) return;
    const auto& [x, y, yaw] = encoders_;
    for (const double time_s : yaw.times_s()) {
      constexpr double kGapS = calibration::EncoderTrack::kLongestGapS;
      if (!x.covers(time_s, time_s, kGapS) || !y.covers(time_s, time_s, kGapS)) continue;
      signals_.carriage.add(time_s, x.at(time_s) + y.at(time_s) + yaw.at(time_s));
    }
    signals_.track = calibration::EncoderTrack(signals_.carriage);
  }

 private:
  void take(const ImuSample& sample) {
    signals_.accel.add(to_seconds(sample.time), Vector3d(sample.specific_force_m_s2.data()));
    signals_.gyro.add(to_seconds(sample.time), Vector3d(sample.rate_rad_s.data()));
  }

  void take(const ScanSample& scan) {
    signals_.ranges.add({to_seconds(scan.time),
                         scan.first_angle_rad,
                         scan.angle_step_rad,
                         scan.beam_interval_s,
                         scan.min_range_m,
                         scan.max_range_m,
                         {scan.ranges_m.data(), scan.ranges_m.size()}});
  }

  void take(const EncoderSample& sample) {
    if (!sample.homed || sample.axis >= encoders_.size()) return;
    const auto coordinate = static_cast<Eigen::Index>(coordinates_->at(sample.axis));
    encoders_.at(coordinate).add(to_seconds(sample.time), sample.position * Vector3d::Unit(coordinate));
  }

  void take(const PoseRecord& pose) { signals_.track.add(to_seconds(pose.time), to_isometry(pose)); }

  Signals& signals_;
  WantedSignals wanted_;
  std::optional<devices::ImuCorrection> correction_;
  std::optional<std::array<std::size_t, 3>> coordinates_;
  std::array<TimeSeries, 3> encoders_;
};

}  // namespace

const BelievedRig& Signals::required_rig() const {
  if (!rig) throw InputError("give --setup too: the rig file that these tables were recorded on");
  return *rig;
}

const TimeSeries& Signals::required_carriage() const {
  if (!carriage.empty()) return carriage;
  if (log.empty()) throw InputError("give --poses too: where the raft was, by its encoders");
  throw InputError({source},
                   rig->has("encoders")
                       ? "the encoders were not homed in this run; run 'hil home' first, or collect with --rig"
                       : "this needs a raft with 'encoders', and the rig has none");
}

calibration::WallRecording Signals::wall_recording() const {
  const Section& root = required_rig().root();
  calibration::WallRecording recording{
      .carriage = required_carriage(),
      .ranges = ranges.readings(),
      .drawn = rigs::read_wall(root, "wall"),
      .believed = {read_planar_offset(rig->device("scanner").section("mount")), rigs::read_carriage_pose(root)}};
  if (recording.ranges.empty())
    throw InputError(log.empty() ? "give --scans too, with beams that returned"
                                 : fmt::format("{}: holds no scans", source));
  if (const Section yaw = rig->device("encoders").section("axes").section("yaw"); yaw.has("counts_per_turn")) {
    recording.yaw_step_rad = 2.0 * std::numbers::pi / std::abs(yaw.number("counts_per_turn"));
  }
  return recording;
}

Signals read_logged_signals(const std::filesystem::path& log, const Registry& registry, const WantedSignals& wanted) {
  LogReader reader(log);
  Signals signals{.source = log.string(),
                  .log = log,
                  .rig = std::make_unique<BelievedRig>(TrialFiles::from_log(reader, log.string()).rig, registry)};
  const auto& metadata = reader.metadata();
  signals.driven =
      metadata.contains("hil") && metadata.at("hil").contains("motion") && metadata.at("hil").at("motion") == "enabled";
  SignalGatherer gatherer(signals, wanted);
  while (const LogMessage* message = reader.next()) gatherer.take(*message);
  gatherer.join_encoders();
  signals.warnings = reader.warnings();
  return signals;
}

}  // namespace hil::cli
