#include "calibration/hand_eye/from_led.h"

#include <limits>
#include <utility>

#include <fmt/core.h>

#include "calibration/camera/lens.h"
#include "calibration/camera/residual_map.h"
#include "calibration/hand_eye/mount.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"

namespace hil::calibration {
namespace {

using Lens = estimation::Intrinsics::Lens;

/// The believed lens stands unless it leaves this many times the error of the best one.
constexpr double kLensMisfitTimes = 1.2;
constexpr double kMostDelaySigmaS = 0.01;
constexpr const char* kTourRemedy =
    "let the LED cross the whole picture, from several ranges and directions, as the trial collect-hand-eye does";

LedResult led_result(const char* routine, const LedFit& fit) {
  LedResult result{{.routine = routine, .errors = {fit.error}}, fit};
  if (const std::size_t all = fit.strays + fit.residuals.size(); 100 * fit.strays > all) {
    result.calibration.warnings.push_back(
        fmt::format("left out {} of {} sightings, which are far from the rest", fit.strays, all));
  }
  return result;
}

/// A lens that was kept is not exact either. The fit that lets it go says how far that may have moved the rest.
LedFit with_doubt_of_lens(LedFit held, const LedFit& free) {
  const PoseStep moved = step_between(free.model.hand_T_camera, held.model.hand_T_camera);
  held.mount_sigmas = (free.mount_sigmas.cwiseAbs2() + moved.cwiseAbs2()).cwiseSqrt();
  held.offset_sigma_s = std::hypot(free.offset_sigma_s, held.model.offset_s - free.model.offset_s);
  return held;
}

void report_delay(const LedFit& fit, double believed_latency_s, Calibration& calibration) {
  // A picture that comes later than believed is stamped late, so the camera's clock seems ahead.
  const double latency_s = believed_latency_s - fit.model.offset_s;
  const double sigma_s = std::hypot(fit.offset_sigma_s, kClockTieSigmaS);
  calibration.parameters.push_back({"time_offset_s", {fit.model.offset_s}, {sigma_s}});
  calibration.parameters.push_back({"latency_s", {latency_s}, {sigma_s}});
  calibration.rig_keys.push_back({"devices.camera.latency_s", fmt::format("{:.6f}", std::clamp(latency_s, 0.0, 1.0))});
  if (sigma_s > kMostDelaySigmaS) {
    calibration.gaps.push_back({"the camera's delay", "keep the LED in view while the arm starts, moves and stops"});
  } else if (latency_s < -3.0 * sigma_s) {
    calibration.warnings.push_back(
        fmt::format("the arm's readings come {:.1f} ms later than the pictures, which no 'latency_s' can make up for",
                    -1e3 * latency_s));
  }
}

LedFit fit_with_model(LedRecording recording, Lens model) {
  estimation::Intrinsics& lens = recording.believed.lens;
  if (std::exchange(lens.lens, model) != model) lens.distortion = {};
  return fit_led(recording, LensUse::fitted);
}

double error_with_model_px(const LedRecording& recording, Lens model) {
  try {
    return fit_with_model(recording, model).error.fitted;
  } catch (const UndeterminedError&) {
    return std::numeric_limits<double>::infinity();
  }
}

}  // namespace

LedResult calibrate_camera(const LedRecording& recording, Lens model) {
  LedResult result = led_result("camera", fit_with_model(recording, model));
  judge_lens(result.fit.model.lens, result.fit.residuals,
             error_with_model_px(recording, model == Lens::pinhole ? Lens::fisheye : Lens::pinhole),
             {"errors in the arm's URDF, a loose camera", "name this result in the rig file, and calibrate again"},
             result.calibration.warnings);
  report_lens(result.fit.model.lens, result.fit.lens_sigmas, kTourRemedy, result.calibration);
  return result;
}

LedResult calibrate_hand_eye(const LedRecording& recording, const LedHandEyeOptions& options) {
  const LedFit held = fit_led(recording, LensUse::held);
  const LedFit free = options.keep_lens ? held : fit_led(recording, LensUse::fitted);
  const bool new_lens = held.error.fitted > kLensMisfitTimes * free.error.fitted;
  LedResult result = led_result("hand-eye", new_lens ? free : with_doubt_of_lens(held, free));
  const LedFit& fit = result.fit;
  Calibration& calibration = result.calibration;
  report_mount(fit.model.hand_T_camera, fit.mount_sigmas, "tool", calibration);
  report_loose_mount(fit.mount_sigmas, pose_step(0.003, estimation::radians(1.0)), calibration);
  report_delay(fit, options.latency_s, calibration);
  if (new_lens) {
    report_lens(fit.model.lens, fit.lens_sigmas, kTourRemedy, calibration);
    calibration.warnings.push_back(fmt::format(
        "the rig's lens leaves {:.2g} px and the best one {:.2g} px, so this calibration sets the lens too; "
        "--keep-lens prevents that",
        held.error.fitted, free.error.fitted));
  }
  return result;
}

}  // namespace hil::calibration
