#include "calibration/camera/residual_map.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "calibration/camera/lens.h"
#include "calibration/robust.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

constexpr int kCellColumns = 8;
constexpr int kCellRows = 6;

struct PictureCell {
  double count = 0.0;
  Eigen::Vector2d sum_px = Eigen::Vector2d::Zero();
  double squares_px2 = 0.0;
};

std::vector<PictureCell> cells_of(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals) {
  std::vector<PictureCell> cells(std::size_t{kCellColumns} * kCellRows);
  for (const auto& [pixel, error_px] : residuals) {
    const int column = std::clamp(static_cast<int>(pixel.x() * kCellColumns / lens.width_px), 0, kCellColumns - 1);
    const int row = std::clamp(static_cast<int>(pixel.y() * kCellRows / lens.height_px), 0, kCellRows - 1);
    PictureCell& cell = cells[row * kCellColumns + column];
    cell.count += 1.0;
    cell.sum_px += error_px;
    cell.squares_px2 += error_px.squaredNorm();
  }
  return cells;
}

/// The share of the cells that hold a point.
double coverage(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals) {
  const auto filled =
      std::ranges::count_if(cells_of(lens, residuals), [](const auto& cell) { return cell.count > 0.0; });
  return static_cast<double>(filled) / (kCellColumns * kCellRows);
}

// The RMS of the part of the errors that goes with their place in the picture. A model that suits the lens leaves none.
// A cell's n errors give  (|sum e|^2 - sum |e|^2) / (n (n - 1))  as their mean's square, free of their noise.
double patterned_error_px(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals) {
  double total_px2 = 0.0;
  for (const PictureCell& cell : cells_of(lens, residuals)) {
    if (cell.count > 1.0) total_px2 += (cell.sum_px.squaredNorm() - cell.squares_px2) / (cell.count - 1.0);
  }
  return std::sqrt(std::max(total_px2, 0.0) / static_cast<double>(residuals.size()));
}

}  // namespace

void judge_lens(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals, double other_model_px,
                const LensAdvice& advice, std::vector<std::string>& warnings) {
  const char* const model = is_fisheye(lens) ? "fisheye" : "pinhole";
  const char* const other = is_fisheye(lens) ? "pinhole" : "fisheye";
  std::vector<double> misses_px;
  misses_px.reserve(residuals.size());
  for (const PixelResidual& residual : residuals) misses_px.push_back(residual.error_px.norm());
  const double rms_px = rms_of(misses_px);
  const double patterned_px = patterned_error_px(lens, residuals);
  if (rms_px > 0.05 && other_model_px < 0.8 * rms_px) {
    warnings.push_back(
        fmt::format("the {} model does not fit this lens: it leaves {:.2f} px, and --model {} leaves {:.2f} px", model,
                    rms_px, other, other_model_px));
  } else if (patterned_px > std::max(0.1, 0.4 * rms_px) || rms_px > 0.002 * lens.width_px) {
    warnings.push_back(
        fmt::format("the {} model does not fit well: it leaves {:.2f} px, of which {:.2f} px go with the "
                    "place in the picture; look for {}, or a window before the lens",
                    model, rms_px, patterned_px, advice.suspects));
  }
  if (const double covered = coverage(lens, residuals); covered < 0.5) {
    warnings.push_back(
        fmt::format("the views cover only {:.0f} % of the picture; {}", 100.0 * covered, advice.to_cover));
  } else if (!covers_picture(lens)) {
    warnings.push_back(
        fmt::format("the model gives no rays in the picture's corners; if the lens sees there, {}", advice.to_cover));
  }
}

void draw_residuals(Page& page, const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals) {
  PlanePlot covered{.x_label = "From the left (px)", .y_label = "From the bottom (px)"};
  covered.lines = {{.label = "The picture's edge", .colour = Colour::grey}};
  covered.scatters = {{.label = "Seen"}};
  for (const auto& [x, y] : std::array<std::pair<int, int>, 5>{{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}}) {
    covered.lines[0].path.add(x * lens.width_px, y * lens.height_px);
  }
  PlanePlot errors{.x_label = "Error to the right (px)", .y_label = "Error upwards (px)", .scatters = {{}}};
  std::vector<std::pair<double, double>> outward;
  for (const auto& [pixel, error_px] : residuals) {
    covered.scatters[0].points.push_back({pixel.x(), lens.height_px - pixel.y()});
    errors.scatters[0].points.push_back({error_px.x(), -error_px.y()});
    const Eigen::Vector2d from_centre = pixel - Eigen::Vector2d(lens.cx_px, lens.cy_px);
    outward.emplace_back(from_centre.norm(), error_px.dot(from_centre.normalized()));
  }
  std::ranges::sort(outward);
  Series radial;
  for (const auto& [radius_px, error_px] : outward) radial.add(radius_px, error_px);

  page.plane(fmt::format("Coverage: {:.0f} % of the picture. Where there are no points, the model is extrapolated.",
                         100.0 * coverage(lens, residuals)),
             covered);
  page.plane("Seen less predicted. A round cloud is noise.", errors);
  page.plot("The outward error. A wave in it is distortion that the model cannot follow.",
            {.x_label = "From the principal point (px)",
             .y_label = "Outward error (px)",
             .lines = {{.series = radial, .stroke = Stroke::dots}}});
}

}  // namespace hil::calibration
