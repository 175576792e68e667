#include "cli/calibrate/arm/arm_log.h"

#include <utility>

#include "cli/command.h"
#include "devices/camera/options.h"
#include "hil/files/trajectory.h"
#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/loop/calibrations.h"
#include "hil/loop/motion.h"
#include "hil/loop/trial_files.h"
#include "rigs/arm/arm_model.h"
#include "rigs/arm/hand_frames.h"
#include "tasks/hand_calibration/hand_calibration.h"

namespace hil::cli {
namespace {

/// A second spot with less than this share of the first one's brightness is a reflection.
constexpr double kReflectionShare = 0.3;
/// A switch that closes again sooner has bounced.
constexpr Duration kLeastOpen = 200ms;

struct ArmSamples {
  std::vector<PoseRecord> hand;
  std::vector<calibration::LedSighting> on_tour;
  std::vector<calibration::LedSighting> elsewhere;
  std::vector<SwitchSample> inputs;
};

ArmSamples read_arm_samples(LogReader& reader, const rigs::Chain& chain, const Eigen::Isometry3d& tool_T_hand) {
  ArmSamples samples;
  bool touring = false;
  while (const LogMessage* message = reader.next()) {
    const std::string& topic = message->channel->topic;
    if (topic == topics::kPhase) {
      touring = message->as<TextRecord>().text == tasks::kLedTourPhase;
    } else if (topic == "/arm/inputs") {
      samples.inputs.push_back(message->as<SwitchSample>());
    } else if (topic == "/arm/joints") {
      const auto [time, angles, speeds] = message->as<JointSample>();
      if (angles.size() != chain.size() || (!samples.hand.empty() && time <= samples.hand.back().time)) continue;
      samples.hand.push_back(to_record(time, chain.tip_pose({angles.data(), angles.size()}) * tool_T_hand));
    } else if (topic == "/camera/spots") {
      const auto [time, spots] = message->as<SpotsSample>();
      if (spots.empty() || (spots.size() > 1 && spots[1].brightness > kReflectionShare * spots[0].brightness)) continue;
      (touring ? samples.on_tour : samples.elsewhere).push_back({time, {spots[0].u_px, spots[0].v_px}});
    }
  }
  return samples;
}

std::vector<Time> switch_closings(const std::vector<SwitchSample>& inputs, const ButtonPanel& panel) {
  std::vector<Time> closings;
  std::optional<Time> open_since;
  for (const SwitchSample& sample : inputs) {
    if (!panel.switch_closed(sample.bits)) {
      open_since = open_since.value_or(sample.time);
    } else if (const auto since = std::exchange(open_since, std::nullopt);
               since && sample.time - *since >= kLeastOpen) {
      closings.push_back(sample.time);
    }
  }
  return closings;
}

}  // namespace

void ArmLog::sign(calibration::Calibration& calibration) const {
  calibration.source = path.string();
  calibration.simulated = simulated;
}

ArmLog read_arm_log(const std::filesystem::path& path) {
  LogReader reader(path);
  TrialFiles files = TrialFiles::from_log(reader, path.string());
  const Section rig = calibrated_root(files.rig);
  const Section roles = rig.section("devices");
  if (!roles.has("arm") || !roles.has("camera"))
    throw InputError({path.string()}, "is not the log of an arm with a camera");
  const rigs::ArmModel model = rigs::read_arm_model(rig);
  const devices::camera::CameraOptions camera = devices::camera::read_camera_options(roles.section("camera"));
  const Eigen::Isometry3d hand_T_flange = rigs::read_tool_as_drawn(rig).inverse();
  const Eigen::Isometry3d hand_T_tool = hand_T_flange * rigs::read_tool(rig);

  ArmSamples samples = read_arm_samples(reader, model.chain, hand_T_tool.inverse());
  for (const std::string& warning : reader.warnings()) warn(warning);
  if (samples.hand.empty()) throw InputError({path.string()}, "holds no reading of the arm's joints");

  ArmLog log{.path = path,
             .simulated = rig.flag("emulated", false) || camera.port.empty() || !roles.section("arm").has("port"),
             .camera_latency_s = to_seconds(camera.latency),
             .panel = model.panel};
  for (const Time time : model.panel ? switch_closings(samples.inputs, *model.panel) : std::vector<Time>()) {
    if (const auto hand = pose_at(samples.hand, time, 50ms)) log.touches.push_back(to_isometry(*hand) * hand_T_flange);
  }
  if (files.trial.root().section("task").flag("taught", false))
    log.taught_press = to_isometry(samples.hand.front()) * hand_T_flange;
  log.led.hand = std::move(samples.hand);
  log.led.sightings = std::move(samples.on_tour.empty() ? samples.elsewhere : samples.on_tour);
  log.led.believed.lens = camera.model.intrinsics();
  log.led.believed.hand_T_camera = hand_T_tool * *model.tool_T_camera;
  return log;
}

ArmLog acquire_arm_log(DataSource& source, const Registry& registry, const std::string& trial,
                       const std::vector<std::string>& changes) {
  if (!source.on_rig()) return read_arm_log(source.given_log());
  if (!source.believed_rig(registry).is_arm())
    throw InputError({"--rig"}, "only an arm can collect these data itself, and that rig is not one");
  return read_arm_log(source.collect(registry, trial, changes));
}

}  // namespace hil::cli
