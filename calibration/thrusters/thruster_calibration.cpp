#include "calibration/thrusters/thruster_calibration.h"

#include <algorithm>

#include <fmt/format.h>

#include "calibration/robust.h"
#include "estimation/geometry/angles.h"
#include "hil/report/page.h"

namespace hil::calibration {
namespace {

using Eigen::Vector3d;

constexpr std::array kMotionNames{"surge", "sway", "yaw"};
constexpr std::array kTurnRemedies{"drive the raft forward and back", "drive the raft from side to side",
                                   "turn the raft to and fro"};
/// How well the scale of all forces and masses is taken to be known: from a bollard pull, or from the maker's curve.
constexpr double kMeasuredScaleSigma = 0.01;
constexpr double kAssumedScaleSigma = 0.05;
constexpr double kLeastGain = 0.1;

/// `scale_sigma` is a share of the value that adds to its sigma.
void add_for_each(Calibration& summary, const char* key, const ThrusterFit& fit, double ThrusterModel::* member,
                  double scale_sigma = 0.0) {
  Calibration::Parameter parameter{key};
  for (std::size_t i = 0; i < fit.found.thrusters.size(); ++i) {
    parameter.values.push_back(fit.found.thrusters[i].*member);
    parameter.sigmas.push_back(std::hypot(fit.sigma.thrusters[i].*member, scale_sigma * parameter.values.back()));
  }
  summary.parameters.push_back(std::move(parameter));
}

void add_thrusters(Calibration& summary, const ThrusterFit& fit, double scale_sigma) {
  add_for_each(summary, "relative_gain", fit, &ThrusterModel::gain);
  add_for_each(summary, "gain", fit, &ThrusterModel::gain, scale_sigma);
  add_for_each(summary, "reverse_gain", fit, &ThrusterModel::reverse_gain, scale_sigma);
  add_for_each(summary, "dead_band_lower_us", fit, &ThrusterModel::lower_edge_us);
  add_for_each(summary, "dead_band_upper_us", fit, &ThrusterModel::upper_edge_us);
  add_for_each(summary, "lag_s", fit, &ThrusterModel::lag_s);
  summary.parameters.push_back({"delay_s", {fit.found.delay_s}, {fit.sigma.delay_s}});

  double slowest_s = 0.0;
  for (std::size_t i = 0; i < fit.found.thrusters.size(); ++i) {
    const ThrusterModel& found = fit.found.thrusters[i];
    const auto set = [&](std::string_view key, std::string yaml) {
      summary.rig_keys.push_back({fmt::format("thrusters.layout.{}.{}", i, key), std::move(yaml)});
    };
    set("gain", fmt::format("{:.4f}", found.gain));
    set("reverse_gain", fmt::format("{:.4f}", found.reverse_gain));
    set("dead_band_us", fmt::format("[{:.1f}, {:.1f}]", std::min(found.lower_edge_us, kNeutralPulseUs - 1.0),
                                    std::max(found.upper_edge_us, kNeutralPulseUs + 1.0)));
    set("lag_s", fmt::format("{:.4f}", found.lag_s));
    slowest_s = std::max(slowest_s, found.lag_s);
  }
  summary.rig_keys.push_back({"thrusters.lag_s", fmt::format("{:.4f}", slowest_s)});
}

void add_hull(Calibration& summary, const ThrusterFit& fit, double scale_sigma) {
  std::vector<std::string> entries;
  const auto add = [&](const char* pair_key, const char* yaw_key, Vector3d HullModel::* member) {
    const Vector3d& value = fit.found.hull.*member;
    const Vector3d sigma = ((fit.sigma.hull.*member).cwiseAbs2() + (scale_sigma * value).cwiseAbs2()).cwiseSqrt();
    summary.parameters.push_back({pair_key, {value.x(), value.y()}, {sigma.x(), sigma.y()}});
    summary.parameters.push_back({yaw_key, {value.z()}, {sigma.z()}});
    const Vector3d kept = value.cwiseMax(0.0);  // Noise can take a small drag below zero.
    entries.push_back(fmt::format("{}: [{:.5g}, {:.5g}], {}: {:.5g}", pair_key, kept.x(), kept.y(), yaw_key, kept.z()));
  };
  add("mass_kg", "inertia_kg_m2", &HullModel::mass);
  add("drag_n_s_m", "yaw_drag_n_m_s", &HullModel::linear_drag);
  add("drag_n_s2_m2", "yaw_drag_n_m_s2", &HullModel::quadratic_drag);
  summary.rig_keys.push_back({"hull", fmt::format("{{{}}}", fmt::join(entries, ", "))});
  summary.parameters.push_back(
      {"centre_m", {fit.found.centre_m.x(), fit.found.centre_m.y()}, {fit.sigma.centre_m.x(), fit.sigma.centre_m.y()}});
}

/// Over the windows in which nothing else pushed the raft.
double rms_along(const ThrusterFit& fit, Vector3d ThrusterFit::Residual::* member, const Vector3d& axes) {
  std::vector<double> sizes;
  for (const ThrusterFit::Residual& residual : fit.residuals) {
    if (!residual.disturbed) sizes.push_back((residual.*member).cwiseProduct(axes).norm());
  }
  return rms_of(sizes);
}

void add_motion_errors(Calibration& summary, const ThrusterFit& fit) {
  using Residual = ThrusterFit::Residual;
  const auto add = [&](const char* key, const char* meaning, const Vector3d& axes) {
    summary.errors.push_back(
        {key, meaning, rms_along(fit, &Residual::error, axes), rms_along(fit, &Residual::held_out, axes)});
  };
  add("acceleration_rms_m_s2", "Acceleration, RMS", {1.0, 1.0, 0.0});
  add("yaw_acceleration_rms_rad_s2", "Acceleration in yaw (rad/s²), RMS", Vector3d::UnitZ());

  std::vector<double> starts_s;
  double last_s = -INFINITY;
  for (std::size_t i = 1; i < fit.residuals.size(); ++i) {
    if (!fit.residuals[i].disturbed || !fit.residuals[i - 1].disturbed) continue;
    if (fit.residuals[i].time_s - last_s > 2.0) starts_s.push_back(fit.residuals[i - 1].time_s);
    last_s = fit.residuals[i].time_s;
  }
  if (starts_s.empty()) return;
  summary.warnings.push_back(fmt::format(
      "something else pushed the raft at {:.0f} s, and those moments count for little", fmt::join(starts_s, ", ")));
}

std::optional<Calibration::Gap> thruster_gap(const std::string& name, const ThrusterModel& found,
                                             const ThrusterModel& sigma, const ThrusterModel& open) {
  const auto gap = [&](std::string_view what, const char* remedy) {
    return Calibration::Gap{fmt::format("{} of thruster '{}'", what, name), remedy};
  };
  if (found.gain + 3.0 * sigma.gain < -kLeastGain)
    return gap("the forward gain", "it pushes backwards, so swap two of its motor's wires or turn it in the layout");
  if (std::min(found.gain + 3.0 * sigma.gain, found.reverse_gain + 3.0 * sigma.reverse_gain) < kLeastGain) {
    return gap("the dead band and lag",
               "it gives next to no thrust, so check its wires, its propeller and its channel");
  }
  if (sigma.gain > open.gain || found.gain < kLeastGain / 2)
    return gap("the forward gain", "drive it forward in steps of several sizes, apart from the others");
  if (sigma.reverse_gain > open.reverse_gain || found.reverse_gain < kLeastGain / 2)
    return gap("the reverse gain", "drive it in reverse in steps of several sizes, apart from the others");
  if (sigma.lower_edge_us > open.lower_edge_us || sigma.upper_edge_us > open.upper_edge_us) {
    return gap("the dead band", "drive it gently in both directions, and stop it now and then");
  }
  if (sigma.lag_s > open.lag_s) return gap("the lag", "change its thrust in sudden steps");
  return std::nullopt;
}

void name_raft_gaps(const ThrusterRecording& recording, const ThrusterFit& fit, std::vector<Calibration::Gap>& gaps) {
  const RaftModel open = open_sigmas(recording);
  for (std::size_t i = 0; i < recording.thrusters.size(); ++i) {
    if (auto gap = thruster_gap(recording.thrusters[i].name, fit.found.thrusters[i], fit.sigma.thrusters[i],
                                open.thrusters[i]))
      gaps.push_back(*gap);
  }
  const HullModel& sigma = fit.sigma.hull;
  for (int axis = 0; axis < 3; ++axis) {
    const auto add = [&](std::string_view what, std::string_view how) {
      gaps.push_back({fmt::format("the raft's {} in {}", what, kMotionNames.at(axis)),
                      fmt::format("{} {}", kTurnRemedies.at(axis), how)});
    };
    if (sigma.mass[axis] > open.hull.mass[axis] || fit.found.hull.mass[axis] <= 0.0) {
      add("inertia", "with sudden changes of thrust");
    } else if (sigma.linear_drag[axis] > open.hull.linear_drag[axis] ||
               sigma.quadratic_drag[axis] > open.hull.quadratic_drag[axis]) {
      add("drag", "both slowly and fast");
    }
  }
}

/// A wrong layout leaves much of the motion unexplained, however the thrusters are scaled.
bool explains_motion(const ThrusterFit& fit) {
  using Residual = ThrusterFit::Residual;
  const auto disturbed = std::ranges::count(fit.residuals, true, &Residual::disturbed);
  const auto explained = [&](int axis) {
    return rms_along(fit, &Residual::error, Vector3d::Unit(axis)) <
           0.4 * rms_along(fit, &Residual::acceleration, Vector3d::Unit(axis));
  };
  return 4 * disturbed < std::ssize(fit.residuals) && std::ranges::all_of(std::array{0, 1, 2}, explained);
}

Plot thrust_curves(const ThrusterRecording& recording, const RaftModel& found) {
  Plot plot{.x_label = "Pulse (µs)",
            .y_label = "Thrust (N)",
            .lines = {{.label = "The rig's curve", .colour = Colour::grey, .stroke = Stroke::dashed}}};
  const auto [lower_us, upper_us] = recording.dead_band_us;
  std::vector models{ThrusterModel{1.0, 1.0, lower_us, upper_us}};
  models.insert(models.end(), found.thrusters.begin(), found.thrusters.end());
  double reach_us = 0.0;
  for (const ThrusterRecording::Thruster& thruster : recording.thrusters) {
    plot.lines.push_back({thruster.name});
    for (const double pulse_us : thruster.pulses_us)
      reach_us = std::max(reach_us, std::abs(pulse_us - kNeutralPulseUs));
  }
  for (std::size_t i = 0; i < models.size(); ++i) {
    for (int step = -200; step <= 200; ++step) {
      const double pulse_us = kNeutralPulseUs + reach_us * step / 200;
      const ThrusterModel& model = models[i];
      double thrust_n = 0.0;
      if (pulse_us >= model.upper_edge_us)
        thrust_n = model.gain * recording.curve_n(upper_us + (pulse_us - model.upper_edge_us));
      if (pulse_us <= model.lower_edge_us)
        thrust_n = model.reverse_gain * recording.curve_n(lower_us + (pulse_us - model.lower_edge_us));
      plot.lines[i].series.add(pulse_us, thrust_n);
    }
  }
  return plot;
}

}  // namespace

ThrusterCalibration calibrate_thrusters(const ThrusterRecording& recording, const std::optional<KnownGain>& known) {
  ThrusterCalibration result{.summary = {.routine = "thrusters"}, .fit = fit_thrusters(recording, known)};
  Calibration& summary = result.summary;
  const double scale_sigma = known ? kMeasuredScaleSigma : kAssumedScaleSigma;
  add_thrusters(summary, result.fit, scale_sigma);
  add_hull(summary, result.fit, scale_sigma);
  add_motion_errors(summary, result.fit);
  if (explains_motion(result.fit)) {
    name_raft_gaps(recording, result.fit, summary.gaps);
  } else {
    summary.gaps.push_back({"the thrusters, since they explain little of the raft's motion",
                            "shake each of them as --rig does; if that was done, check 'channels' against the layout, "
                            "and the encoders' signs"});
  }
  if (!known) {
    summary.warnings.push_back(Calibration::Gap{
        "the common scale of thrusts, masses and drags, which no motion shows and control does not need",
        "the median thruster is taken to follow its curve to 5 %; for more, pull on a scale with one "
        "and give --known-gain"}
                                   .sentence());
  }
  if (recording.times_s.back() - result.fit.residuals.front().time_s > kLongestThrusterFitS + 10.0) {
    summary.warnings.emplace_back("only the first ten minutes of thrust were used");
  }
  return result;
}

void illustrate(Page& page, const ThrusterRecording& recording, const ThrusterCalibration& result) {
  page.heading("Thrusters");
  std::vector<Fact> names;
  names.reserve(recording.thrusters.size());
  for (const ThrusterRecording::Thruster& thruster : recording.thrusters)
    names.push_back({fmt::format("[{}]", names.size()), thruster.name});
  page.facts(names);
  page.plot("The steady thrust of each, over the pulses that were tried.", thrust_curves(recording, result.fit.found));

  std::vector<Plot> motions;
  std::vector<Plot> errors;
  for (int axis = 0; axis < 3; ++axis) {
    const double scale = axis == 2 ? estimation::degrees(1.0) : 1.0;
    const std::string label = fmt::format("In {} ({})", kMotionNames.at(axis), axis == 2 ? "°/s²" : "m/s²");
    Plot& motion = motions.emplace_back(Plot{.y_label = label,
                                             .lines = {{.label = "Measured", .colour = Colour::grey},
                                                       {.label = "Unexplained", .colour = Colour::vermilion}}});
    Plot& error = errors.emplace_back(
        Plot{.y_label = label,
             .lines = {{.label = "Held out", .colour = Colour::orange}, {.label = "Fitted", .colour = Colour::blue}}});
    for (const ThrusterFit::Residual& residual : result.fit.residuals) {
      motion.lines[0].series.add(residual.time_s, scale * residual.acceleration[axis]);
      motion.lines[1].series.add(residual.time_s, scale * residual.error[axis]);
      error.lines[0].series.add(residual.time_s, residual.disturbed ? NAN : scale * residual.held_out[axis]);
      error.lines[1].series.add(residual.time_s, residual.disturbed ? NAN : scale * residual.error[axis]);
    }
  }
  page.heading("Residuals");
  page.plots("The raft's acceleration, and what the fit leaves of it. A spike is a push or a bump.", motions);
  page.plots("What is left between the pushes. A fit without a stretch does not know the current there.", errors);
}

}  // namespace hil::calibration
