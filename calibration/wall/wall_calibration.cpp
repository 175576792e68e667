#include "calibration/wall/wall_calibration.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "calibration/poses.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "calibration/wall/wall_ends.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using Eigen::Vector2d;
using Eigen::VectorXd;
using estimation::degrees;
using estimation::Pose2;
using estimation::Wall;
using EndSigmas = std::vector<std::array<double, 2>>;

std::vector<LaidBeam> lay_all(const std::vector<RangeReading>& readings, const TimeSeries& carriage,
                              const ScanPlacing& placing) {
  std::vector<LaidBeam> beams;
  for (const RangeReading& reading : readings) {
    if (const std::optional<LaidBeam> beam = lay(reading, carriage, placing)) beams.push_back(*beam);
  }
  return beams;
}

void add_planar_pose(Calibration& summary, std::string_view name, const char* rig_key, const Pose2& pose,
                     const Pose2& sigma) {
  const double yaw_deg = degrees(estimation::wrap_angle(pose.yaw));
  summary.parameters.push_back({fmt::format("{}_position_m", name), as_list(pose.position), as_list(sigma.position)});
  summary.parameters.push_back({fmt::format("{}_yaw_deg", name), {yaw_deg}, {degrees(sigma.yaw)}});
  summary.rig_keys.push_back({rig_key, fmt::format("{{x_m: {:.6f}, y_m: {:.6f}, yaw_deg: {:.5f}}}", pose.position.x(),
                                                   pose.position.y(), yaw_deg)});
}

/// Writes a wall's pieces, as parameters and as the rig's `wall`.
class WallWriter {
 public:
  WallWriter(const WallFit& fit, EndSigmas end_sigmas_m, Calibration& summary)
      : fit_(fit), end_sigmas_m_(std::move(end_sigmas_m)), summary_(summary) {}

  void write(const Wall& wall) {
    const std::vector<estimation::Polyline> outlines = wall.outlines();
    for (std::size_t piece = 0; piece < outlines.size(); ++piece) {
      widen(end_sigmas_m_[piece][0], outlines[piece].front());
      widen(end_sigmas_m_[piece][1], outlines[piece].back());
    }
    const auto& [parabolas, sinusoids, polylines] = wall.pieces();
    for (std::size_t i = 0; i < parabolas.size(); ++i) {
      const VectorXd& sigmas = fit_.part_sigmas[i];
      begin("parabola", i);
      add("a_per_m", {parabolas[i].a_per_m}, {sigmas[0]});
      add("vertex_m", as_list(parabolas[i].vertex_m), as_list(sigmas.tail(2)));
      add_extent(parabolas[i].min_x_m, parabolas[i].max_x_m);
    }
    for (std::size_t i = 0; i < sinusoids.size(); ++i) {
      const VectorXd& sigmas = fit_.part_sigmas[parabolas.size() + i];
      begin("sinusoid", i);
      add("amplitude_m", {sinusoids[i].amplitude_m}, {sigmas[0]});
      add("wavelength_m", {sinusoids[i].wavelength_m}, {sigmas[1]});
      add("origin_m", as_list(sinusoids[i].origin_m), as_list(sigmas.tail(2)));
      add_extent(sinusoids[i].min_x_m, sinusoids[i].max_x_m);
    }
    for (std::size_t i = 0; i < polylines.size(); ++i) add_polyline(i, polylines[i]);
    summary_.rig_keys.push_back({"wall", fmt::format("[{{{}}}]", fmt::join(entries_, "}, {"))});
  }

 private:
  /// An end was found with the carriage taken as exact.
  void widen(double& sigma_m, const Vector2d& end) const {
    const Pose2& sigma = fit_.placing_sigma.world_T_carriage;
    const double lever_m = (end - fit_.placing.world_T_carriage.position).norm();
    if (sigma_m > 0.0) sigma_m = std::hypot(sigma_m, sigma.position.norm(), lever_m * sigma.yaw);
  }

  void begin(std::string_view shape, std::size_t index) {
    name_ = fmt::format("{}_{}", shape, index + 1);
    entries_.push_back(fmt::format("shape: {}", shape));
  }

  void add(std::string_view key, const std::vector<double>& values, const std::vector<double>& sigmas) {
    summary_.parameters.push_back({fmt::format("{}_{}", name_, key), values, sigmas});
    entries_.back() +=
        fmt::format(", {}: {}", key, values.size() == 1 ? fmt::format("{:.9g}", values[0]) : yaml_list(values));
  }

  void add_extent(double min_x_m, double max_x_m) {
    const auto [first_m, last_m] = end_sigmas_m_[entries_.size() - 1];
    add("x_range_m", {min_x_m, max_x_m}, {first_m, last_m});
  }

  void add_polyline(std::size_t index, const estimation::Polyline& line) {
    begin("polyline", index);
    Calibration::Parameter xs{fmt::format("{}_x_m", name_)};
    Calibration::Parameter ys{fmt::format("{}_y_m", name_)};
    std::vector<std::string> points;
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::size_t part = fit_.shape.polylines()[index][i];
      Vector2d variance = fit_.shape.steps_of(part).cwiseAbs2().lazyProduct(fit_.part_sigmas[part].cwiseAbs2());
      if (i == 0 || i + 1 == line.size()) {
        const Vector2d along = (line[i] - line[i == 0 ? 1 : i - 1]).normalized();
        variance += (end_sigmas_m_[entries_.size() - 1][i == 0 ? 0 : 1] * along).cwiseAbs2();
      }
      xs.values.push_back(line[i].x());
      ys.values.push_back(line[i].y());
      xs.sigmas.push_back(std::sqrt(variance.x()));
      ys.sigmas.push_back(std::sqrt(variance.y()));
      points.push_back(fmt::format("[{:.6f}, {:.6f}]", line[i].x(), line[i].y()));
    }
    summary_.parameters.insert(summary_.parameters.end(), {xs, ys});
    entries_.back() += fmt::format(", points_m: [{}]", fmt::join(points, ", "));
  }

  const WallFit& fit_;
  EndSigmas end_sigmas_m_;
  Calibration& summary_;
  std::string name_;
  std::vector<std::string> entries_;
};

std::vector<WallCalibration::Patch> patches_of(const WallFit& fit) {
  constexpr double kPatchM = 0.08;
  std::map<std::pair<long, long>, WallCalibration::Patch> sums;
  for (const WallFit::Residual& residual : fit.residuals) {
    const Vector2d& point = residual.at.point;
    WallCalibration::Patch& sum = sums[{std::lround(point.x() / kPatchM), std::lround(point.y() / kPatchM)}];
    sum = {sum.point + point, sum.normal + residual.at.normal, sum.depth_m + residual.depth_m, sum.count + 1.0};
  }
  std::vector<WallCalibration::Patch> patches;
  for (const auto& [cell, sum] : sums) {
    if (sum.count >= 10.0)
      patches.push_back({sum.point / sum.count, sum.normal.normalized(), sum.depth_m / sum.count, sum.count});
  }
  return patches;
}

void name_placing_gaps(const ScanPlacing& sigma, std::vector<Calibration::Gap>& gaps) {
  // A tape measure does as well as this.
  const bool place_open = sigma.raft_T_scanner.position.maxCoeff() > kOpenScanPlaceM / 4;
  const bool yaw_open = sigma.raft_T_scanner.yaw > kOpenScanYawRad;
  if (place_open)
    gaps.push_back(
        {"the scanner's position on the raft", "turn the raft by 45 degrees or more to each side while it scans"});
  if (yaw_open)
    gaps.push_back({"the scanner's yaw on the raft", "move the raft by half a metre along both axes while it scans"});
  if (place_open || yaw_open) return;  // Either leaves the carriage open too, and its remedy is theirs.
  const Pose2& carriage = sigma.world_T_carriage;
  if (carriage.position.maxCoeff() > kOpenScanPlaceM) {
    gaps.push_back(
        {fmt::format("the carriage's {} against the wall", carriage.position.x() > carriage.position.y() ? "x" : "y"),
         "scan a corner or a more curved stretch of the wall's first piece too, or give --keep-shape if the wall is "
         "known"});
  } else if (carriage.yaw > kOpenScanYawRad) {
    gaps.push_back({"the carriage's yaw against the wall", "scan the wall's first piece from end to end"});
  }
}

void add_shape_warnings(const WallCalibration& result, Calibration& summary) {
  const WallFit& fit = result.fit;
  std::size_t open = 0;
  for (std::size_t i = 0; i < fit.part_sigmas.size(); ++i) {
    if ((fit.part_sigmas[i].array() > fit.shape.parts[i].scales.array()).any()) ++open;
  }
  if (open > 0 && summary.gaps.empty()) {
    summary.warnings.push_back(
        Calibration::Gap{fmt::format("{} of the wall's {} curves and vertices to a centimetre, as their sigmas show",
                                     open, fit.part_sigmas.size()),
                         "turn or move the raft until the scanner sees them"}
            .sentence());
  }
  const auto surprise = [&](const WallCalibration::Patch& patch) {
    return std::abs(patch.depth_m) - 4.0 * fit.noise_m / std::sqrt(patch.count);
  };
  const auto worst = std::ranges::max_element(result.patches, {}, surprise);
  if (worst != result.patches.end() && surprise(*worst) > 0.001) {
    summary.warnings.push_back(
        fmt::format("near ({:.2f}, {:.2f}) the wall is {:.1f} mm from the best shape of its kind; --spacing 0.05 lets "
                    "it take any shape",
                    worst->point.x(), worst->point.y(), 1e3 * std::abs(worst->depth_m)));
  }
  if (fit.unexplained_share > 0.1) {
    summary.warnings.push_back(
        fmt::format("{:.0f} % of the beams end on no surface of the rig's 'wall'; the report shows where",
                    100.0 * fit.unexplained_share));
  }
}

PlanePlot::Scatter ends_of(std::string label, const std::vector<LaidBeam>& beams, Colour colour) {
  PlanePlot::Scatter scatter{.label = std::move(label), .colour = colour};
  for (const LaidBeam& beam : beams) scatter.points.push_back({beam.end().x(), beam.end().y()});
  return scatter;
}

void draw_wall(PlanePlot& plot, const Wall& wall, PlanePlot::Line style) {
  for (const estimation::Polyline& outline : wall.outlines()) {
    PlanePlot::Line& line = plot.lines.emplace_back(style);
    for (const Vector2d& point : outline) line.path.add(point.x(), point.y());
    style.label.clear();
  }
}

}  // namespace

Calibration::Error range_error(const WallFit& fit) {
  std::vector<double> errors_m;
  errors_m.reserve(fit.residuals.size());
  for (const WallFit::Residual& residual : fit.residuals) errors_m.push_back(residual.range_m);
  return {"range_rms_m", fmt::format("Range, RMS over {} beams", errors_m.size()), rms_of(errors_m),
          rms_of(fit.held_out_m)};
}

std::optional<Calibration::Gap> scan_mismatch(const WallFit& fit) {
  constexpr double kNoScannerM = 0.04;
  if (fit.noise_m < kNoScannerM) return std::nullopt;
  return Calibration::Gap{
      fmt::format("where the scans lie, since they miss the best wall by {:.0f} mm", 1e3 * fit.noise_m),
      "check the signs and counts of the encoders, that the scanner is upright, and that 'wall' is right to 10 cm"};
}

WallCalibration calibrate_wall(const WallRecording& recording, const WallOptions& options) {
  const Wall::Pieces drawn =
      options.spacing_m ? subdivided(recording.drawn, *options.spacing_m) : recording.drawn.pieces();
  Calibration summary{.routine = "wall"};
  bool keep_shape = options.keep_shape;
  if (const std::size_t parts = WallShape(drawn).parts.size(); parts > kMostWallParts && !keep_shape) {
    const std::string cause =
        fmt::format("the wall has {} vertices, and at most {} can be fitted", parts, kMostWallParts);
    if (options.spacing_m) throw InputError({"--spacing"}, fmt::format("is too small: {}", cause));
    summary.warnings.push_back(fmt::format("{}, so its shape is kept", cause));
    keep_shape = true;
  }
  WallCalibration result{.fit = fit_wall(recording, drawn, keep_shape), .wall = recording.drawn};
  const WallFit& fit = result.fit;
  result.patches = patches_of(fit);

  add_planar_pose(summary, "scanner", "devices.scanner.mount", fit.placing.raft_T_scanner,
                  fit.placing_sigma.raft_T_scanner);
  add_planar_pose(summary, "carriage", "carriage", fit.placing.world_T_carriage, fit.placing_sigma.world_T_carriage);
  if (!keep_shape) {
    Wall::Pieces pieces = fit.shape.pieces();
    EndSigmas end_sigmas_m = find_ends(pieces, lay_all(recording.ranges, recording.carriage, fit.placing), fit.noise_m);
    result.wall = Wall(std::move(pieces));
    WallWriter(fit, std::move(end_sigmas_m), summary).write(result.wall);
  }
  summary.errors.push_back(range_error(fit));
  if (const auto mismatch = scan_mismatch(fit)) {
    summary.gaps.push_back(*mismatch);
  } else {
    name_placing_gaps(fit.placing_sigma, summary.gaps);
    add_shape_warnings(result, summary);
  }
  if (summary.gaps.empty() && std::abs(fit.placing.delay_s) > 0.002 + 3.0 * fit.placing_sigma.delay_s) {
    summary.warnings.push_back(
        fmt::format("the scanner's stamps are {:.0f} ms {} than the encoders'. This fit allows for that; 'hil "
                    "calibrate latency' puts it right",
                    1e3 * std::abs(fit.placing.delay_s), fit.placing.delay_s > 0.0 ? "later" : "earlier"));
  }
  result.summary = std::move(summary);
  return result;
}

void illustrate(Page& page, const WallRecording& recording, const WallCalibration& result) {
  constexpr double kMagnified = 50.0;
  const WallFit& fit = result.fit;
  const std::vector<RangeReading> few = thinned(recording.ranges, 3000);
  PlanePlot plan{.scatters = {ends_of("Before", lay_all(few, recording.carriage, recording.believed), Colour::orange),
                              ends_of("After", lay_all(few, recording.carriage, fit.placing), Colour::blue)}};
  draw_wall(plan, recording.drawn, {.label = "Wall as drawn", .colour = Colour::black, .stroke = Stroke::dashed});
  PlanePlot::Line& path = plan.lines.emplace_back(PlanePlot::Line{.label = "The raft's path", .colour = Colour::grey});
  for (const Eigen::Vector3d& pose : recording.carriage.values()) {
    const Vector2d position = fit.placing.world_T_carriage * Vector2d(pose.head<2>());
    path.path.add(position.x(), position.y());
  }
  page.heading("Scans");
  page.plane("The ends of the beams, laid out by the encoders, before and after calibration.", plan);

  PlanePlot misfit{.scatters = {{.label = "Scans, magnified", .colour = Colour::vermilion}}};
  draw_wall(misfit, result.wall, {.label = "Wall as found", .colour = Colour::black});
  for (const WallCalibration::Patch& patch : result.patches) {
    const Vector2d point = patch.point - kMagnified * patch.depth_m * patch.normal;
    misfit.scatters[0].points.push_back({point.x(), point.y()});
  }
  Histogram errors{.x_label = "Range, measured less predicted (mm)", .sets = {{"Fitted"}, {"Held out"}}};
  for (const WallFit::Residual& residual : fit.residuals) errors.sets[0].values.push_back(1e3 * residual.range_m);
  for (const double error_m : fit.held_out_m) errors.sets[1].values.push_back(1e3 * error_m);
  page.heading("Residuals");
  page.plane(
      "The mean distance of the scans from each patch of wall, 50 times enlarged. A smooth wave is a shape that the "
      "wall's pieces cannot take.",
      misfit);
  page.histogram("The error in each range.", errors);
}

}  // namespace hil::calibration
