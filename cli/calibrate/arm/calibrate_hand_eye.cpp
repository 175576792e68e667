#include <fmt/core.h>

#include "calibration/hand_eye/from_led.h"
#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/arm/pose_tables.h"
#include "cli/calibrate/conclusion.h"
#include "cli/calibrate/option_values.h"
#include "cli/commands.h"
#include "hil/files/trajectory.h"

namespace hil::cli {
namespace {

std::vector<PoseRecord> read_pose_stream(const std::string& path) {
  TrajectoryFile file = read_trajectory(path);
  for (const std::string& warning : file.warnings) warn(warning);
  return std::move(file.poses);
}

class CalibrateHandEye final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"--hand FILE", "Rows t x y z qx qy qz qw: the hand in the arm's base", &hand_},
         {"--eye FILE", "The same, on any clock and at any rate: the camera in the target", &eye_},
         {"--pairs FILE", "Both, already paired: rows hx hy hz hqx hqy hqz hqw ex ey ez eqx eqy eqz eqw", &pairs_},
         {"--hand-frame FRAME", "What the files' hand is to the rig file: flange (the default), or tool", &hand_frame_},
         {"--keep-lens", "On an arm: trust the rig's lens, even if the sightings do not fit it", &keep_lens_}});
  }

  Outcome run(const Context& context) override {
    const bool streams = !hand_.empty() || !eye_.empty();
    const bool files = streams || !pairs_.empty();
    source_.check("--hand with --eye, or --pairs", files);
    if (files) return from_files(streams);
    if (!hand_frame_.empty()) throw InputError({"--hand-frame"}, "is for files; on an arm the hand is the tool");

    const ArmLog log = acquire_arm_log(source_, context.registry, "collect-hand-eye");
    calibration::LedResult result = calibration::calibrate_hand_eye(log.led, {log.camera_latency_s, keep_lens_});
    log.sign(result.calibration);
    return conclude(result.calibration, source_.folder(), [&](Page& page) { illustrate(page, result.fit); },
                    {{"hand_frame", "tool"}, {"sightings", result.fit.residuals.size()}});
  }

 private:
  Outcome from_files(bool streams) {
    if (streams && (hand_.empty() || eye_.empty() || !pairs_.empty()))
      throw InputError("give --hand and --eye together, or else --pairs");
    if (keep_lens_) throw InputError({"--keep-lens"}, "is for --rig and --log; poses in files have no lens");
    calibration::HandEyeOptions options;
    if (!hand_frame_.empty()) options.hand_frame = hand_frame_;
    choice_among("--hand-frame", options.hand_frame, {"flange", "tool"});

    calibration::HandEyeResult result =
        streams ? calibration::calibrate_hand_eye(read_pose_stream(hand_), read_pose_stream(eye_), options)
                : calibration::calibrate_hand_eye(read_pose_pairs(pairs_), options);
    result.calibration.source = streams ? fmt::format("{} and {}", hand_, eye_) : pairs_;
    nlohmann::ordered_json more{{"hand_frame", options.hand_frame}, {"pairs", result.residuals.size()}};
    for (const Eigen::Vector3d& axis : result.open_axes) more["open_axes"].push_back(calibration::as_list(axis));
    return conclude(result.calibration, source_.folder(), [&](Page& page) { illustrate(page, result); }, more);
  }

  std::string hand_;
  std::string eye_;
  std::string pairs_;
  std::string hand_frame_;
  bool keep_lens_ = false;
  DataSource source_;
};

}  // namespace

CommandType calibrate_hand_eye_command() {
  return {"calibrate hand-eye", "Find where a camera sits on a hand, and the offset between their clocks",
          "hil calibrate hand-eye --hand hand.csv --eye camera.csv --out mount", std::make_unique<CalibrateHandEye>};
}

}  // namespace hil::cli
