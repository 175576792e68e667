#include "calibration/tool/tool.h"

#include <fmt/format.h>

#include "calibration/poses.h"
#include "calibration/resampling.h"
#include "calibration/robust.h"
#include "estimation/batch/least_squares.h"
#include "estimation/geometry/angles.h"
#include "hil/base/error.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using estimation::LeastSquares;
using Poses = std::vector<Eigen::Isometry3d>;

constexpr std::size_t kMostPivotPoses = 5000;
constexpr double kMostTipSigmaM = 0.005;
constexpr double kMostSlipM = 0.01;

// p + R tip = pivot, along each of the world's axes, or along the normal alone.
struct PivotModel {
  std::optional<Eigen::Vector3d> normal;
  Eigen::Vector3d tip_m = Eigen::Vector3d::Zero();
  Eigen::VectorXd pivot_m;

  [[nodiscard]] Eigen::VectorXd error_m(const Eigen::Isometry3d& pose) const {
    if (normal) return Eigen::VectorXd::Constant(1, normal->dot(pose * tip_m) - pivot_m[0]);
    return pose * tip_m - pivot_m;
  }
  [[nodiscard]] std::vector<double> misses_m(const Poses& poses) const {
    std::vector<double> misses;
    for (const Eigen::Isometry3d& pose : poses) misses.push_back(error_m(pose).norm());
    return misses;
  }
};

/// Gives the tip's formal standard deviations.
Eigen::VectorXd fit_pivot(const Poses& poses, PivotModel& model) {
  const double noise_m = std::max(median_of(model.misses_m(poses)), 1e-6);
  LeastSquares problem;
  const auto tip = problem.add_block(model.tip_m, 0.01);
  const auto pivot = problem.add_block(model.pivot_m, 1.0);
  for (const Eigen::Isometry3d& pose : poses) {
    problem.add_residual(static_cast<int>(model.pivot_m.size()), {tip, pivot},
                         [&](const LeastSquares::Values& values, LeastSquares::Residual residual) {
                           residual = PivotModel{model.normal, values[0], values[1]}.error_m(pose) / noise_m;
                         },
                         {estimation::RobustLoss::Kind::huber, 3.0});
  }
  const estimation::LeastSquaresSummary summary = problem.solve();
  model.tip_m = problem.value(tip);
  model.pivot_m = problem.value(pivot);
  return problem.uncertainty({tip}, summary.variance_factor).sigmas();
}

/// The poses in which the tip did not slip. A handful are all kept, since their median is no measure of the noise.
Poses without_slips(const Poses& poses, const PivotModel& model, Calibration& calibration) {
  if (poses.size() < 8) return poses;
  const std::vector<double> misses = model.misses_m(poses);
  const double most_m = std::max(6.0 * median_of(misses), 2e-4);
  Poses kept;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    if (misses[i] <= most_m) kept.push_back(poses[i]);
  }
  if (kept.size() < poses.size()) {
    calibration.warnings.push_back(fmt::format("left out {} of {} poses, in which the tip was more than {:.1f} mm off",
                                               poses.size() - kept.size(), poses.size(), 1e3 * most_m));
  }
  return kept;
}

void report_open_tip(const Poses& poses, double rms_m, ToolResult& result) {
  std::vector<Eigen::Matrix3d> rotations;
  for (const Eigen::Isometry3d& pose : poses) rotations.emplace_back(pose.linear());
  const std::vector<Eigen::Vector3d> open = unturned_axes(rotations, estimation::radians(1.5));
  std::vector<Calibration::Gap>& gaps = result.calibration.gaps;
  Eigen::Index worst = 0;
  if (rms_m > kMostSlipM) {
    gaps.push_back({"a tip, since no point of the tool stood still",
                    "keep the tip in its seat, and check that the poses are of the flange in the base, in metres"});
  } else if (open.size() == 1) {
    gaps.push_back({fmt::format("the tip's position along {}, the only axis that the tool turned about",
                                direction_name(open[0], "flange")),
                    "tilt the tool about a second axis too, by 20 degrees or more"});
  } else if (!open.empty()) {
    gaps.push_back(
        {"the tip's position, since the tool hardly turned", "tilt it about two axes, by 20 degrees or more"});
  } else if (result.tip_sigmas_m.maxCoeff(&worst) > kMostTipSigmaM) {
    gaps.push_back({fmt::format("the tip's position along the flange's {} axis", "xyz"[worst]),
                    "tilt the tool further, and in more directions"});
  }
  for (const Eigen::Vector3d& axis : open) result.tip_sigmas_m += axis.cwiseAbs();
}

}  // namespace

ToolResult calibrate_tool(const Pivoting& pivoting) {
  const std::size_t least = pivoting.normal ? 6 : 3;
  if (pivoting.world_T_flange.size() < least) {
    throw UndeterminedError(fmt::format("a tip needs at least {} {}, tilted about two axes, and there are {}", least,
                                        pivoting.normal ? "touches of the button" : "poses",
                                        pivoting.world_T_flange.size()));
  }
  ToolResult result{.calibration = {.routine = "tool"}};
  PivotModel model{.normal = pivoting.normal, .pivot_m = Eigen::VectorXd::Zero(pivoting.normal ? 1 : 3)};
  // Each touch of a switch is a measurement, but a tool that rests in its seat says nothing new.
  const Poses& given = pivoting.world_T_flange;
  const Poses all = thinned(pivoting.normal ? given : picked(given, distinct_poses(given)), kMostPivotPoses);
  // Each round takes its measure of the noise from the one before.
  for (int round = 0; round < 4; ++round) fit_pivot(all, model);
  const Poses poses = without_slips(all, model, result.calibration);
  const Eigen::VectorXd formal = fit_pivot(poses, model);

  const auto [sigmas_m, held_out_m] =
      cross_checked(poses, least, formal, [&](const Poses& kept, const Poses& held_out) {
        PivotModel rest = model;
        fit_pivot(kept, rest);
        return Refit{rest.tip_m, rest.misses_m(held_out)};
      });
  result.tip_m = model.tip_m;
  result.tip_sigmas_m = sigmas_m;
  for (const Eigen::Isometry3d& pose : all) result.residuals_m.push_back(model.error_m(pose));

  const double rms_m = rms_of(model.misses_m(poses));
  report_open_tip(poses, rms_m, result);
  Calibration& calibration = result.calibration;
  calibration.parameters = {{"tip_m", as_list(result.tip_m), as_list(result.tip_sigmas_m)}};
  calibration.errors = {{"rms_m", "The tip from its pivot, RMS", rms_m, rms_of(held_out_m)}};
  calibration.rig_keys = {{"arm.tool.tip_m", yaml_list(as_list(result.tip_m))}};
  return result;
}

void add_taught_press(const TaughtPress& press, ToolResult& result) {
  const Eigen::Matrix3d panel_R_world = press.world_R_panel.transpose();
  const Eigen::Vector3d offset_m = panel_R_world * (press.world_T_flange * result.tip_m - press.led_m);
  const Eigen::Vector3d of_tip_m = (panel_R_world * press.world_T_flange.linear()).cwiseAbs() * result.tip_sigmas_m;
  const double of_rest_m = std::hypot(press.teaching_sigma_m, press.led_sigma_m);
  const Eigen::Vector3d sigmas_m = (of_tip_m.array().square() + of_rest_m * of_rest_m).sqrt();
  result.calibration.parameters.push_back({"led_to_button_m", as_list(offset_m), as_list(sigmas_m)});
  result.calibration.rig_keys.push_back({"panel.led_to_button_m", yaml_list(as_list(offset_m))});
}

void illustrate(Page& page, const ToolResult& result) {
  Plot plot{.x_label = "Pose", .y_label = "Error (mm)"};
  const Eigen::Index axes = result.residuals_m.front().size();
  for (Eigen::Index axis = 0; axis < axes; ++axis) {
    Series series;
    double number = 0.0;
    for (const Eigen::VectorXd& error_m : result.residuals_m) series.add(++number, 1e3 * error_m[axis]);
    plot.lines.push_back(
        {.label = axes == 1 ? "" : std::string(1, "xyz"[axis]), .series = series, .stroke = Stroke::dots});
  }
  page.heading("Pivoting");
  page.plot(axes == 1 ? "The tip's height as the switch closed, from the mean."
                      : "The tip from the pivot, along the base's axes.",
            plot);
}

}  // namespace hil::calibration
