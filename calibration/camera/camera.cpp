#include "calibration/camera/camera.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "calibration/camera/bundle.h"
#include "calibration/camera/lens.h"
#include "calibration/camera/residual_map.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using Use = CameraResult::View::Use;

constexpr std::size_t kLeastViews = 3;
/// A view is poor, or left out, when its error is this many times the median view's and at least so many pixels.
constexpr double kPoorTimes = 2.5;
constexpr double kPoorPx = 0.3;
constexpr double kLeftOutTimes = 5.0;
constexpr double kLeftOutPx = 1.0;
constexpr double kLeastTiltBetweenViewsRad = estimation::radians(5.0);
constexpr const char* kTiltRemedy =
    "add views in which the pattern is tilted by 30 degrees or more, each way, and fills much of the picture";

int all_terms(const Bundle& bundle) { return static_cast<int>(lens_parameters(bundle.lens).size()) - kLensTermsFrom; }

/// Few terms first, since the higher ones can bend a wrong start into a false minimum.
Bundle settled(Bundle bundle) {
  adjust(bundle, {.terms = 2});
  pose_anew(bundle);
  adjust(bundle, {.terms = all_terms(bundle)});
  return bundle;
}

Bundle as_pinhole(Bundle fisheye) {
  fisheye.lens.lens = estimation::Intrinsics::Lens::pinhole;
  fisheye.lens.distortion = {};
  return fisheye;
}

double median_view_px(const Bundle& bundle) {
  std::vector<double> errors;
  errors.reserve(bundle.views.size());
  for (const PosedView& view : bundle.views) errors.push_back(bundle.rms_px(view));
  return median_of(errors);
}

/// Takes out the views that no lens explains together with the rest, and gives them.
std::vector<PosedView> take_out_misfits(Bundle& bundle) {
  const double limit_px = std::max(kLeftOutTimes * median_view_px(bundle), kLeftOutPx);
  std::vector<PosedView> kept;
  std::vector<PosedView> misfits;
  for (const PosedView& view : bundle.views) (bundle.rms_px(view) <= limit_px ? kept : misfits).push_back(view);
  if (kept.size() < kLeastViews) return {};
  bundle.views = kept;
  return misfits;
}

/// Where the views stop short of the corners, the last terms can fold the model back inside the picture. They are then
/// left at zero, if that mends it at next to no cost. Gives the number of terms in use.
int drop_folding_terms(Bundle& bundle) {
  const int all = all_terms(bundle);
  if (covers_picture(bundle.lens)) return all;
  Bundle simpler = bundle;
  for (int terms = all - 1; terms >= (is_fisheye(bundle.lens) ? 1 : 4); --terms) {
    simpler.lens.distortion[terms] = 0.0;
    adjust(simpler, {.terms = terms});
    if (covers_picture(simpler.lens) && simpler.rms_px() < 1.002 * bundle.rms_px()) {
      bundle = simpler;
      return terms;
    }
  }
  return all;
}

void report_fit(Bundle& bundle, Calibration& calibration) {
  // A term that is then left at zero is no better known for that.
  const Eigen::VectorXd formal = adjust(bundle, {.terms = all_terms(bundle)});
  const Adjustment adjustment{.terms = drop_folding_terms(bundle)};
  const auto [sigmas, held_out_px] =
      cross_checked(bundle.views, kLeastViews, formal, [&](const auto& kept, const auto& held_out) {
        Bundle rest{bundle.lens, kept};
        adjust(rest, adjustment);
        Bundle unseen{rest.lens, held_out};
        adjust(unseen, {.hold_lens = true});
        return Refit{lens_parameters(rest.lens), unseen.misses_px()};
      });
  report_lens(bundle.lens, sigmas, kTiltRemedy, calibration);
  calibration.errors.push_back({"rms_px", "Reprojection, RMS over the points", bundle.rms_px(), rms_of(held_out_px)});
}

/// Views of parallel planes say no more of the focal length than one does, though noise can make it seem so.
bool all_parallel(const Bundle& bundle) {
  const Eigen::Vector3d first = bundle.views.front().camera_T_pattern.linear().col(2);
  return std::ranges::all_of(bundle.views, [&](const PosedView& view) {
    return first.cross(view.camera_T_pattern.linear().col(2)).norm() < kLeastTiltBetweenViewsRad;
  });
}

void describe_view(const Bundle& bundle, const PosedView& view, double pitch_m, CameraResult::View& described) {
  Eigen::Vector3d middle = Eigen::Vector3d::Zero();
  for (const PatternPoint& point : *view.points)
    middle.head<2>() += point.place / static_cast<double>(view.points->size());
  middle = view.camera_T_pattern * middle;
  described.rms_px = bundle.rms_px(view);
  described.range_m = pitch_m * middle.norm();
  described.tilt_rad =
      std::acos(std::min(1.0, std::abs(middle.normalized().dot(view.camera_T_pattern.linear().col(2)))));
}

void describe_views(const Bundle& bundle, const std::vector<PosedView>& misfits, double pitch_m, CameraResult& result) {
  const double poor_px = std::max(kPoorTimes * median_view_px(bundle), kPoorPx);
  for (const PosedView& view : bundle.views) {
    CameraResult::View& described = result.views[view.index];
    describe_view(bundle, view, pitch_m, described);
    described.use = described.rms_px > poor_px ? Use::poor : Use::used;
    const std::vector<Eigen::Vector2d> errors = bundle.errors_px(view);
    for (std::size_t i = 0; i < errors.size(); ++i) result.residuals.push_back({(*view.points)[i].pixel, errors[i]});
  }
  for (const PosedView& view : misfits) {
    describe_view(bundle, view, pitch_m, result.views[view.index]);
    result.views[view.index].use = Use::left_out;
  }
  result.views_used = bundle.views.size();
}

void name_views(CameraResult& result, Use use, std::string_view what) {
  constexpr std::size_t kMostNamed = 10;
  std::vector<std::string> names;
  for (const CameraResult::View& view : result.views) {
    if (view.use != use) continue;
    names.push_back(use == Use::no_pattern ? view.name : fmt::format("{} ({:.2f} px)", view.name, view.rms_px));
  }
  if (names.size() > kMostNamed) {
    names[kMostNamed] = fmt::format("and {} more", names.size() - kMostNamed);
    names.resize(kMostNamed + 1);
  }
  if (!names.empty()) result.calibration.warnings.push_back(fmt::format("{}: {}", what, fmt::join(names, ", ")));
}

}  // namespace

CameraResult calibrate_camera(const std::vector<PatternView>& views, const CameraOptions& options) {
  CameraResult result{.calibration = {.routine = "camera"}};
  std::vector<PosedView> found;
  for (const PatternView& view : views) {
    if (!view.points.empty()) found.push_back({result.views.size(), &view.points});
    result.views.push_back({view.name});
  }
  if (found.size() < kLeastViews) {
    throw UndeterminedError(
        fmt::format("the pattern was found in {} of {} pictures; a lens needs {} views, and ten are better",
                    found.size(), views.size(), kLeastViews));
  }

  // Both models are fitted, so that the one that was not asked for can show the other up.
  Bundle fisheye = settled(guess_bundle(found, options.width_px, options.height_px));
  Bundle pinhole = settled(as_pinhole(fisheye));
  Bundle& better = median_view_px(pinhole) < median_view_px(fisheye) ? pinhole : fisheye;
  const std::vector<PosedView> misfits = take_out_misfits(better);
  for (Bundle* bundle : {&fisheye, &pinhole}) {
    std::erase_if(bundle->views, [&](const PosedView& view) {
      return std::ranges::find(misfits, view.index, &PosedView::index) != misfits.end();
    });
    adjust(*bundle, {.terms = all_terms(*bundle)});
  }
  const bool wants_fisheye = options.model == estimation::Intrinsics::Lens::fisheye;
  Bundle& chosen = wants_fisheye ? fisheye : pinhole;
  if (!std::isfinite(chosen.rms_px())) {
    throw UndeterminedError(
        "the pinhole model does not fit this lens, which sees 90 degrees off its axis; use --model fisheye");
  }

  report_fit(chosen, result.calibration);
  if (result.calibration.gaps.empty() && all_parallel(chosen)) {
    result.calibration.gaps.push_back({"the focal length", kTiltRemedy});
  }
  result.lens = chosen.lens;
  describe_views(chosen, misfits, options.pitch_m, result);
  name_views(result, Use::no_pattern, "the pattern was not found in");
  name_views(result, Use::left_out, "left out, since they do not fit the other views");
  name_views(result, Use::poor, "used, but much worse than the other views");
  judge_lens(result.lens, result.residuals, (wants_fisheye ? pinhole : fisheye).rms_px(),
             {"a bent pattern, blur, a focus that changed", "add views at the edges and corners"},
             result.calibration.warnings);
  return result;
}

std::string_view to_text(Use use) {
  return std::array{"used", "poor", "left out", "no pattern"}[static_cast<std::size_t>(use)];
}

void illustrate(Page& page, const CameraResult& result) {
  page.heading("Residuals");
  draw_residuals(page, result.lens, result.residuals);
  PageTable table{.header = {"View", "Use", "Error (px)", "Range (m)", "Tilt (°)"}};
  for (const CameraResult::View& view : result.views) {
    const auto figure = [&](double value, int decimals) {
      return view.use == Use::no_pattern || !std::isfinite(value) ? std::string()
                                                                  : fmt::format("{:.{}f}", value, decimals);
    };
    table.rows.push_back({view.name,
                          {std::string(to_text(view.use)), view.use == Use::used ? Tone::plain : Tone::bad},
                          figure(view.rms_px, 3),
                          figure(view.range_m, 3),
                          figure(estimation::degrees(view.tilt_rad), 0)});
  }
  page.heading("Views");
  page.table("Each view's RMS error, and how the pattern stood to the line of sight.", table);
}

}  // namespace hil::calibration
