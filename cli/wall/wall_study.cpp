#include "cli/wall/wall_study.h"

#include "estimation/geometry/angles.h"
#include "estimation/wall/pair_fix.h"
#include "hil/base/progress.h"
#include "hil/base/random.h"

namespace hil::cli {
namespace {

using Eigen::Vector2d;
using estimation::RangeRay;

/// The paper's two beams, left then right, from a vehicle at `position` that faces along +y.
std::array<RangeRay, 2> exact_pair(const estimation::Wall& wall, const Vector2d& position) {
  const double bearing = estimation::radians(kPaperBearingDeg);
  std::array rays{RangeRay{.direction = {-std::sin(bearing), std::cos(bearing)}},
                  RangeRay{.direction = {std::sin(bearing), std::cos(bearing)}}};
  for (RangeRay& ray : rays) ray.range_m = wall.cast(position, ray.direction);
  return rays;
}

struct FixSetting {
  double a_per_m;
  double distance_m;
  double range_sigma_m;
  double yaw_sigma_rad;
};

WallStudy::FixCheck check_fix(WallStudy::FixCheck check, const FixSetting& setting, std::uint64_t seed) {
  constexpr int kDraws = 20'000;
  const estimation::Wall wall = paper_wall(setting.a_per_m);
  const Vector2d position(0.0, kPaperWallYM - setting.distance_m);
  const std::array<RangeRay, 2> exact = exact_pair(wall, position);
  const estimation::CombinedFix fix = combine_pair_fixes(wall, exact, position, setting.range_sigma_m);
  check.predicted_m = fix.covariance(setting.yaw_sigma_rad).diagonal().head<2>().cwiseSqrt();

  Random random(seed, check.key);
  Vector2d squares = Vector2d::Zero();
  for (int i = 0; i < kDraws; ++i) {
    const estimation::Pose2 yaw_error{.yaw = random.normal(setting.yaw_sigma_rad)};
    std::array<RangeRay, 2> rays = exact;
    for (RangeRay& ray : rays) {
      ray.direction = yaw_error * ray.direction;
      ray.range_m += random.normal(setting.range_sigma_m);
    }
    squares += (parabola_fix(wall.pieces().parabolas.front(), rays[0], rays[1]) - position).cwiseAbs2();
  }
  check.drawn_m = (squares / kDraws).cwiseSqrt();
  return check;
}

void add_run(WallStudy::Method& sums, const std::vector<PaperStep>& steps) {
  for (const PaperStep& step : steps) {
    sums.estimate_error_m += (step.estimate - step.truth).cwiseAbs2();
    sums.estimate_sigma_m += step.sigma.cwiseAbs2();
    sums.path_error_m += (step.truth - step.reference).cwiseAbs2();
  }
  if (sums.first_run.empty()) sums.first_run = steps;
}

/// Run by run, and not method by method: the methods differ in cost, and the time left is judged by the time so far.
void try_methods(WallStudy& study) {
  constexpr std::array kMethods{WallMethod::pairs, WallMethod::two_ranges, WallMethod::whole_scans};
  study.methods = {WallStudy::Method{"pairs", "Pair fixes (the paper's method)"},
                   WallStudy::Method{"default", "Default, same two ranges"},
                   WallStudy::Method{"default_whole_scan", "Default, 682 ranges"}};
  std::array<double, kMethods.size()> counts{};
  Progress progress("Simulating runs", study.runs);
  for (std::uint64_t run = 0; run < study.runs; ++run) {
    for (std::size_t n = 0; n < kMethods.size(); ++n) {
      const std::vector<PaperStep> steps = simulate_paper_run(kMethods[n], study.first_seed + run);
      add_run(study.methods[n], steps);
      counts[n] += static_cast<double>(steps.size());
    }
    progress.advance();
  }
  for (std::size_t n = 0; n < kMethods.size(); ++n) {
    WallStudy::Method& method = study.methods[n];
    for (Vector2d* const sum : {&method.estimate_error_m, &method.estimate_sigma_m, &method.path_error_m}) {
      *sum = (*sum / counts[n]).cwiseSqrt();
    }
  }
}

/// By bisection: on the axis, the sensitivity falls with distance.
double fivefold_distance(double a_per_m) {
  double near_m = 0.01;
  double far_m = 100.0;
  while (far_m - near_m > 1e-6) {
    const double middle_m = 0.5 * (near_m + far_m);
    (std::abs(fix_sensitivity(a_per_m, 0.0, middle_m).x()) > 5.0 ? near_m : far_m) = middle_m;
  }
  return near_m;
}

}  // namespace

Vector2d fix_sensitivity(double a_per_m, double x_m, double distance_m) {
  const estimation::Wall wall = paper_wall(a_per_m);
  const Vector2d position(x_m, kPaperWallYM - distance_m);
  const auto [left, right] = exact_pair(wall, position);
  return pair_fix_jacobian(wall, left, right, position).col(0);
}

WallStudy run_wall_study(std::uint64_t runs, std::uint64_t first_seed) {
  WallStudy study{.runs = runs, .first_seed = first_seed};
  try_methods(study);

  constexpr double kRaftCurvaturePerM = -0.015 / 0.0254;
  study.fixes = {
      check_fix({"raft", "Raft: 0.635 m, 3.3 mm", "8.9, 2.4"}, {kRaftCurvaturePerM, 0.635, 0.0033, 0.0}, first_seed),
      check_fix({"ranges_only", "3 m, 6 mm, exact yaw", "-"}, {kPaperCurvaturePerM, 3.0, kPaperRangeSigmaM, 0.0},
                first_seed),
      check_fix({"with_yaw", "3 m, 6 mm, 5 mrad of yaw", "-"},
                {kPaperCurvaturePerM, 3.0, kPaperRangeSigmaM, kPaperYawSigmaRad}, first_seed)};
  study.fivefold_distance_m = {fivefold_distance(kPaperCurvaturePerM),
                               fivefold_distance(WallStudy::kFlatCurvaturePerM)};
  return study;
}

}  // namespace hil::cli
