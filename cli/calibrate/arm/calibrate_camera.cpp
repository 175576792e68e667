#include <charconv>

#include <fmt/format.h>

#include "calibration/camera/lens.h"
#include "calibration/hand_eye/from_led.h"
#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/arm/pattern_views.h"
#include "cli/calibrate/conclusion.h"
#include "cli/calibrate/option_values.h"
#include "cli/commands.h"

namespace hil::cli {
namespace {

using LensModel = estimation::Intrinsics::Lens;

constexpr std::array<std::string_view, 2> kLensModelNames{"pinhole", "fisheye"};
constexpr std::array<std::string_view, 3> kPatternNames{"chessboard", "charuco", "leds"};

/// Nothing where the option was not given.
template <class Enum>
std::optional<Enum> named_choice(const char* option, const std::string& text, std::span<const std::string_view> names) {
  if (text.empty()) return std::nullopt;
  return static_cast<Enum>(choice_among(option, text, {names.begin(), names.end()}));
}

calibration::PatternSize parse_board(const std::string& text) {
  const auto count = [](std::string_view digits) {
    int value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    return error == std::errc() && end == digits.end() && value >= 3 && value <= 200 ? value : 0;
  };
  const std::size_t cross = std::min(text.find_first_of("xX"), text.size());
  const calibration::PatternSize size{count(text.substr(0, cross)),
                                      count(text.substr(std::min(cross + 1, text.size())))};
  if (size.columns == 0 || size.rows == 0) {
    throw InputError({"--board"}, "give the pattern's size as COLUMNSxROWS, such as 9x6, each from 3 to 200");
  }
  return size;
}

/// The pictures that were left out are named whether or not the rest are enough.
calibration::CameraResult fit_views(const PatternViews& found, LensModel model, double pitch_m) {
  try {
    calibration::CameraResult result =
        calibration::calibrate_camera(found.views, {model, found.width_px, found.height_px, pitch_m});
    std::ranges::copy(found.warnings, std::back_inserter(result.calibration.warnings));
    return result;
  } catch (const UndeterminedError&) {
    for (const std::string& warning : found.warnings) warn(warning);
    throw;
  }
}

nlohmann::ordered_json views_as_json(const calibration::CameraResult& result) {
  auto list = nlohmann::ordered_json::array();
  for (const auto& view : result.views) {
    list.push_back({{"name", view.name}, {"use", to_text(view.use)}});
    if (view.use != calibration::CameraResult::View::Use::no_pattern) list.back()["rms_px"] = view.rms_px;
  }
  return list;
}

class CalibrateCamera final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"IMAGES", "A folder of pictures of the pattern, the pictures themselves, or a video", &images_},
         {"--board COLUMNSxROWS", "A chessboard's inner corners, a ChArUco board's squares, or a grid's LEDs", &board_},
         {"--square M", "From one corner or LED to the next; the lens does not depend on it", &square_m_},
         {"--pattern KIND", "chessboard, charuco or leds; without it, the one that the pictures show", &pattern_},
         {"--model LENS", "pinhole or fisheye; without it pinhole, or on a rig the rig's", &model_}});
  }

  Outcome run(const Context& context) override {
    const auto model = named_choice<LensModel>("--model", model_, kLensModelNames);
    source_.check("IMAGES", !images_.empty());
    if (!images_.empty()) return from_pictures(model.value_or(LensModel::pinhole));
    if (!board_.empty() || !pattern_.empty() || square_m_) {
      throw InputError(
          "--board, --square and --pattern are for pictures; an arm looks at one LED, and needs no pattern");
    }
    const ArmLog log = acquire_arm_log(source_, context.registry, "collect-hand-eye");
    calibration::LedResult result = calibration::calibrate_camera(log.led, model.value_or(log.led.believed.lens.lens));
    log.sign(result.calibration);
    return conclude_lens(result.calibration, result.fit.model.lens, [&](Page& page) { illustrate(page, result.fit); },
                         {{"views", result.fit.residuals.size()}, {"pattern", "led"}});
  }

 private:
  Outcome from_pictures(LensModel model) {
    const calibration::PatternSize size = parse_board(board_);
    const auto kind = named_choice<PatternKind>("--pattern", pattern_, kPatternNames);
    if (square_m_ && *square_m_ <= 0.0) throw InputError({"--square"}, "must be a length above zero, in metres");
    if (kind == PatternKind::leds && std::cmp_greater(size.columns * size.rows, kMaxSpots)) {
      throw InputError({"--board"}, fmt::format("a grid may have {} LEDs at most", kMaxSpots));
    }

    const PatternViews found = find_pattern_views(list_pictures(images_), size, kind);
    calibration::CameraResult result = fit_views(found, model, square_m_.value_or(std::nan("")));
    result.calibration.source =
        images_.size() == 1 ? images_[0] : fmt::format("{} and {} more", images_[0], images_.size() - 1);
    const std::string_view pattern = kPatternNames[static_cast<std::size_t>(found.kind)];
    Outcome outcome =
        conclude_lens(result.calibration, result.lens, [&](Page& page) { illustrate(page, result); },
                      {{"views", result.views_used}, {"pattern", pattern}, {"pictures", views_as_json(result)}});
    outcome.text.insert(0, fmt::format("{} views ({}) of {} x {} pixels.\n\n", result.views_used, pattern,
                                       found.width_px, found.height_px));
    return outcome;
  }

  Outcome conclude_lens(const calibration::Calibration& calibration, const estimation::Intrinsics& lens,
                        const std::function<void(Page&)>& figures, nlohmann::ordered_json more) {
    more["rms_px"] = calibration.errors.front().fitted;
    more["model"] = kLensModelNames[static_cast<std::size_t>(lens.lens)];
    more["width_px"] = lens.width_px;
    more["height_px"] = lens.height_px;
    const auto folder = source_.folder();
    Outcome outcome = conclude(calibration, folder, figures, more);
    write_companion(folder, "camera.yaml", calibration.gaps.empty() ? calibration::camera_info_yaml(lens) : "",
                    "ROS camera_info", outcome);
    return outcome;
  }

  std::vector<std::string> images_;
  std::string board_;
  std::optional<double> square_m_;
  std::string pattern_;
  std::string model_;
  DataSource source_;
};

}  // namespace

CommandType calibrate_camera_command() {
  return {"calibrate camera", "Find a lens from pictures of a pattern, or on an arm from one LED",
          "hil calibrate camera pictures --board 9x6 --square 0.025 --out lens", std::make_unique<CalibrateCamera>};
}

}  // namespace hil::cli
