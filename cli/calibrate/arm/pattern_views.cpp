#include "cli/calibrate/arm/pattern_views.h"

#include <map>

#include <fmt/core.h>

#include "calibration/resampling.h"
#include "devices/camera/picture_file.h"
#include "devices/camera/spot_detector.h"
#include "hil/base/error.h"
#include "hil/base/progress.h"

namespace hil::cli {
namespace {

using calibration::PatternPoints;
using calibration::PatternSize;
using PictureSize = std::pair<int, int>;

constexpr std::size_t kPicturesSampled = 5;

PatternPoints find_pattern(const estimation::Image& image, PatternKind kind, PatternSize size) {
  if (kind == PatternKind::chessboard) return calibration::find_chessboard(image, size);
  if (kind == PatternKind::charuco) return calibration::find_charuco(image, size);
  std::vector<Eigen::Vector2d> centres;
  // The far side of a tilted grid is much dimmer than the near one.
  for (const Spot& spot : devices::SpotDetector({.min_relative_contrast = 0.15}).detect(devices::as_picture(image))) {
    centres.emplace_back(spot.u_px, spot.v_px);
  }
  return calibration::find_led_grid(centres, size);
}

std::optional<PatternKind> first_kind_shown(const std::vector<NamedPicture>& pictures, PatternSize size,
                                            std::initializer_list<PatternKind> kinds) {
  for (const NamedPicture& picture : calibration::thinned(pictures, kPicturesSampled)) {
    try {
      const estimation::Image image = picture.read();
      for (const PatternKind kind : kinds) {
        if (!find_pattern(image, kind, size).empty()) return kind;
      }
    } catch (const InputError&) {
      continue;  // It is named when its turn comes.
    }
  }
  return std::nullopt;
}

[[noreturn]] void explain_absence(const std::vector<NamedPicture>& pictures, PatternSize size) {
  const PatternSize inner{size.columns - 1, size.rows - 1};
  const bool counts_squares = first_kind_shown(pictures, inner, {PatternKind::chessboard}).has_value();
  throw UndeterminedError(fmt::format(
      "no pattern of {}x{} was found in any of {} pictures; {}", size.columns, size.rows, pictures.size(),
      counts_squares ? fmt::format("they show a chessboard of {}x{} inner corners, which is what --board counts",
                                   inner.columns, inner.rows)
                     : "--board counts a chessboard's inner corners, a ChArUco board's squares, or a grid's LEDs"));
}

/// A copy of a picture would pass for new evidence, and would be no fair test when it is held out.
bool is_copy(const calibration::PatternView& view, const calibration::PatternView& of) {
  const auto pixel = &calibration::PatternPoint::pixel;
  return !view.points.empty() && std::ranges::equal(view.points, of.points, {}, pixel, pixel);
}

}  // namespace

PatternViews find_pattern_views(const std::vector<NamedPicture>& pictures, PatternSize size,
                                std::optional<PatternKind> kind) {
  if (!kind)
    kind = first_kind_shown(pictures, size, {PatternKind::charuco, PatternKind::chessboard, PatternKind::leds});
  PatternViews found{.kind = kind.value_or(PatternKind::chessboard)};
  std::map<PictureSize, std::vector<calibration::PatternView>> by_size;
  Progress progress("Finding the pattern", pictures.size());
  for (const NamedPicture& picture : pictures) {
    try {
      const estimation::Image image = picture.read();
      calibration::PatternView view{picture.name, find_pattern(image, found.kind, size)};
      auto& views = by_size[{image.width, image.height}];
      const auto original = std::ranges::find_if(views, [&](const auto& earlier) { return is_copy(view, earlier); });
      if (original == views.end()) {
        views.push_back(std::move(view));
      } else {
        found.warnings.push_back(fmt::format("left out {}: is a copy of {}", view.name, original->name));
      }
    } catch (const InputError& error) {
      found.warnings.push_back(fmt::format("left out {}", error.what()));
    }
    progress.advance();
  }
  if (by_size.empty()) {
    throw InputError(fmt::format("no picture can be read{}{}", pictures.empty() ? "" : "; ",
                                 pictures.empty() ? "" : found.warnings.front()));
  }

  const auto commonest = std::ranges::max_element(by_size, {}, [](const auto& entry) { return entry.second.size(); });
  std::tie(found.width_px, found.height_px) = commonest->first;
  found.views = std::move(commonest->second);
  by_size.erase(commonest);
  for (const auto& [other, views] : by_size) {
    for (const calibration::PatternView& view : views) {
      found.warnings.push_back(fmt::format("left out {}: is {} x {} pixels, and most are {} x {}", view.name,
                                           other.first, other.second, found.width_px, found.height_px));
    }
  }
  if (std::ranges::all_of(found.views, [](const auto& view) { return view.points.empty(); }))
    explain_absence(pictures, size);
  return found;
}

}  // namespace hil::cli
