#include <fmt/core.h>

#include "calibration/tool/tool.h"
#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/arm/pose_tables.h"
#include "cli/calibrate/conclusion.h"
#include "cli/calibrate/option_values.h"
#include "cli/commands.h"
#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/files/numerals.h"

namespace hil::cli {
namespace {

/// How well the simulation's stand-in for a person puts the tip on the button. Only a plant reads it.
constexpr const char* kSimulatedTeacher = "rig.simulation.start.on_button_sigma_m=0.0003";

Eigen::Vector3d parse_triple(const char* option, const std::string& text) {
  std::vector<double> values;
  for (const std::string& numeral : comma_separated(text)) {
    values.push_back(parse_number(plain_numeral(numeral)).value_or(std::nan("")));
  }
  if (values.size() != 3 || !Eigen::Vector3d(values.data()).allFinite()) {
    throw InputError({option}, fmt::format("'{}' is not three numbers with commas between them", text));
  }
  return Eigen::Vector3d(values.data());
}

class CalibrateTool final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"--poses FILE", "Rows x y z qx qy qz qw: the flange in the world, with the tip held at one point", &poses_},
         {"--press FILE", "One such row, with the tip on the button; needs --led", &press_},
         {"--led X,Y,Z", "The LED in the world, as hil estimate feature gives it", &led_},
         {"--led-sigma M", "Its standard deviation on each axis", &led_sigma_m_},
         {"--panel-rpy-deg R,P,Y", "The rig's panel.rpy_deg", &panel_rpy_deg_},
         {"--taught", "On a rig: the tip has been jogged onto the button, so find the offset from the LED too",
          &taught_},
         {"--teaching-sigma M", "How well the tip was put on the button's centre, on each axis", &teaching_sigma_m_}});
  }

  Outcome run(const Context& context) override {
    const bool on_arm = poses_.empty();
    source_.check("--poses", !on_arm);
    if (teaching_sigma_m_ < 0.0 || led_sigma_m_ < 0.0) throw InputError("a standard deviation cannot be negative");
    if (taught_ && !source_.on_rig())
      throw InputError({"--taught"}, "is for --rig; with files give --press, and a log tells of itself");
    if (on_arm && !press_.empty()) throw InputError({"--press"}, "is for --poses; on a rig give --taught");
    if (press_.empty() != led_.empty()) throw InputError("give --press and --led together");

    const calibration::ToolResult result = on_arm ? from_arm(context.registry) : from_files();
    return conclude(result.calibration, source_.folder(), [&](Page& page) { illustrate(page, result); },
                    {{"poses", result.residuals_m.size()}});
  }

 private:
  calibration::ToolResult from_arm(const Registry& registry) {
    std::vector<std::string> changes;
    if (taught_) changes = {"task.taught=true", "task.views=24", kSimulatedTeacher};
    const ArmLog log = acquire_arm_log(source_, registry, "collect-tool", changes);
    if (!log.panel) throw InputError({log.path.string()}, "its rig has no 'panel', and so no switch to touch");
    calibration::ToolResult result = calibration::calibrate_tool({log.touches, log.panel->world_R_panel.col(2)});
    log.sign(result.calibration);
    if (!log.taught_press) return result;

    // With mount, lens and delay let go, the LED's place does not rest on any earlier calibration.
    const calibration::LedFit fit = calibration::fit_led(log.led, calibration::LensUse::fitted);
    add_taught_press(
        {*log.taught_press, teaching_sigma_m_, fit.model.led_m, fit.led_sigmas_m.maxCoeff(), log.panel->world_R_panel},
        result);
    return result;
  }

  [[nodiscard]] calibration::ToolResult from_files() const {
    const auto press = press_.empty() ? std::nullopt : std::optional(read_taught_press());
    calibration::ToolResult result = calibration::calibrate_tool({read_pose_list(poses_)});
    result.calibration.source = poses_;
    if (press) add_taught_press(*press, result);
    return result;
  }

  [[nodiscard]] calibration::TaughtPress read_taught_press() const {
    using estimation::rotation_by;
    const std::vector<Eigen::Isometry3d> poses = read_pose_list(press_);
    if (poses.size() != 1)
      throw InputError({press_}, fmt::format("has {} poses, and the taught press is one", poses.size()));
    const Eigen::Vector3d rpy = estimation::radians(1.0) * parse_triple("--panel-rpy-deg", panel_rpy_deg_);
    return {poses[0], teaching_sigma_m_, parse_triple("--led", led_), led_sigma_m_,
            rotation_by({0.0, 0.0, rpy.z()}) * rotation_by({0.0, rpy.y(), 0.0}) * rotation_by({rpy.x(), 0.0, 0.0})};
  }

  std::string poses_;
  std::string press_;
  std::string led_;
  double led_sigma_m_ = 0.0003;
  std::string panel_rpy_deg_ = "0,0,0";
  bool taught_ = false;
  double teaching_sigma_m_ = 0.0003;
  DataSource source_;
};

}  // namespace

CommandType calibrate_tool_command() {
  return {"calibrate tool", "Find a tool's tip by pivoting, and the offset from LED to button by one taught press",
          "hil calibrate tool --rig k1607 --taught --out tip", std::make_unique<CalibrateTool>};
}

}  // namespace hil::cli
