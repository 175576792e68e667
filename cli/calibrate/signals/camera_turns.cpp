#include "cli/calibrate/signals/camera_turns.h"

#include <numeric>

#include <fmt/core.h>

#include "devices/camera/picture_file.h"
#include "estimation/beacons/locate.h"
#include "estimation/geometry/rotation_vector.h"
#include "estimation/mosaic/registration/registration.h"
#include "hil/base/progress.h"
#include "hil/log/log_reader.h"
#include "hil/loop/beacon_target.h"
#include "tasks/formation/steady_layout.h"

namespace hil::cli {
namespace {

constexpr double kFloorPicturesHz = 5.0;
constexpr double kLongestPictureGapS = 0.45;
constexpr double kStillTargetRad = 0.005;

bool looks_at_floor(const BelievedRig& rig) { return rig.device("camera").text("model") == "floor-camera"; }

void add_turn(calibration::TimeSeries& rates, Time from, Time to, const Eigen::Vector3d& turn_rad) {
  const double gap_s = to_seconds(to - from);
  if (gap_s <= 0.0 || gap_s > kLongestPictureGapS) return;
  rates.add(std::midpoint(to_seconds(from), to_seconds(to)), turn_rad / gap_s);
}

calibration::TimeSeries turns_over_floor(const Signals& signals, const estimation::CameraModel& camera) {
  using namespace estimation::mosaic;
  calibration::TimeSeries rates;
  Keypoints last;
  Time last_time;
  Progress progress("Matching pictures", 0);
  LogReader reader(signals.log);
  while (const LogMessage* const message = reader.next()) {
    if (message->channel->topic != "/camera/image") continue;
    const auto picture = message->as<ImageRecord>();
    const estimation::Image image = devices::decode_picture(std::string(as_text(picture.data)), signals.log);
    Keypoints newest = find_keypoints(image, camera, KeypointOptions::fast());
    if (const Registration match = register_pair(last, newest); match.accepted()) {
      add_turn(rates, last_time, picture.time, match.displacement.value[kYaw] * Eigen::Vector3d::UnitZ());
    }
    last = std::move(newest);
    last_time = picture.time;
    progress.advance();
  }
  return rates;
}

calibration::TimeSeries turns_before_target(const Signals& signals, const estimation::CameraModel& camera) {
  using namespace estimation::beacons;
  const Layout layout = tasks::steady_layout(*signals.rig->posted<BeaconTarget>(BeaconTarget::kName));
  calibration::TimeSeries rates;
  std::optional<std::pair<Time, Eigen::Matrix3d>> last;
  std::optional<Eigen::Matrix3d> first_world_R_target;
  LogReader reader(signals.log);
  while (const LogMessage* const message = reader.next()) {
    if (message->channel->topic == TargetTruth::kTopic) {
      const Eigen::Matrix3d world_R_target = to_isometry(message->as<PoseRecord>()).linear();
      if (!first_world_R_target) first_world_R_target = world_R_target;
      if (!world_R_target.isApprox(*first_world_R_target, kStillTargetRad)) return {};
    }
    if (message->channel->topic != "/camera/spots") continue;
    const auto [time, spots] = message->as<SpotsSample>();
    std::vector<Light> lights;
    for (const Spot& spot : spots) lights.push_back({{spot.u_px, spot.v_px}, spot.brightness});
    const PoseSolution pose = locate_target(camera, layout, lights, {}, {.sigma_px = 0.3}).pose;
    if (pose.status != PoseStatus::ok) continue;
    const Eigen::Matrix3d camera_R_target = pose.best.camera_T_target.linear();
    if (last)
      add_turn(rates, last->first, time, estimation::rotation_vector(last->second * camera_R_target.transpose()));
    last.emplace(time, camera_R_target);
  }
  return rates;
}

}  // namespace

bool camera_sees_turns(const BelievedRig& rig) {
  if (rig.is_arm() || !rig.has("camera")) return false;
  return looks_at_floor(rig) || rig.posted<BeaconTarget>(BeaconTarget::kName) != nullptr;
}

std::vector<std::string> changes_for_camera_turns(const BelievedRig& rig) {
  if (!camera_sees_turns(rig)) return {};
  if (looks_at_floor(rig)) return {fmt::format("rig.devices.camera.log_images_hz={}", kFloorPicturesHz)};
  // Small moves keep the target in view. The last stands in for the person who leaves it at rest.
  return {"task.turn_deg=15", "task.reach_m=0.15", "task.legs=30", "task.blend_s=1",
          "rig.simulation.target.stops_at_s=0"};
}

calibration::TimeSeries camera_turn_rates(const Signals& signals) {
  const auto& camera = *signals.rig->posted<estimation::CameraModel>("camera");
  return looks_at_floor(*signals.rig) ? turns_over_floor(signals, camera) : turns_before_target(signals, camera);
}

}  // namespace hil::cli
