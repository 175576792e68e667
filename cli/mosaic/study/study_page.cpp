#include <fmt/core.h>

#include "cli/mosaic/study/study.h"
#include "hil/report/wording.h"

namespace hil::cli::mosaic_study {
namespace {

std::string metres(std::optional<double> value) { return value ? fmt::format("{:.2f} m", *value) : "-"; }
std::string percent(const Statistics& share) { return fmt::format("{:.2f} %", 100.0 * share.mean().value_or(0.0)); }

PlanePath seen_from_above(const Poses& poses) {
  PlanePath path;
  for (const mosaic::ImagePose& pose : poses) path.add(pose.value.x(), pose.value.y());
  return path;
}

/// The truth, and the path that is not smoothed, in the paper's colours.
PlanePlot backdrop(const Study& study, const Comparison& comparison) {
  PlanePath truth;
  for (const Eigen::Vector4d& pose : study.truth) truth.add(pose.x(), pose.y());
  return {
      .lines = {{"Truth", truth, Colour::blue, Stroke::dashed},
                {comparison.unsmoothed.label, seen_from_above(comparison.unsmoothed.first_run.path), Colour::green}}};
}

void draw_smoothed(PlanePlot& plot, const MethodScore& method, const Poses& poses) {
  plot.lines.push_back({method.label, seen_from_above(poses), Colour::purple, Stroke::solid, 2.0});
  PlanePlot::Scatter crossovers{"Crossovers", {}, Colour::black};
  for (const Crossover& crossover : method.first_run.crossovers) {
    if (crossover.to + 1 >= std::ssize(poses)) break;
    crossovers.points.push_back({poses[crossover.to].value.x(), poses[crossover.to].value.y()});
  }
  if (!crossovers.points.empty()) plot.scatters.push_back(std::move(crossovers));
}

void draw_stages(const Study& study, Page& page) {
  const MethodScore& method = study.linear.dense;
  const std::vector<Poses>& stages = method.first_run.before_crossings;
  for (std::size_t stage = 0; stage <= stages.size(); ++stage) {
    const bool last = stage == stages.size();
    PlanePlot plot = backdrop(study, study.linear);
    draw_smoothed(plot, method, last ? method.first_run.path : stages[stage]);
    page.plane(fmt::format("The first run {}; compare the paper's figure 2({}).",
                           last ? "at its end" : fmt::format("just before crossing {}", stage + 1),
                           static_cast<char>('a' + stage)),
               plot);
  }
}

Plot over_images(const std::string& y_label, const Flight& flight) {
  Plot::Marks crossings{"Crossing", {}, Colour::grey};
  for (const Poses& before : flight.before_crossings) crossings.x.push_back(static_cast<double>(before.size() - 1));
  return {.x_label = "Image", .y_label = y_label, .events = {crossings}};
}

Plot drift_plot(const TruePath& truth, std::initializer_list<std::pair<const MethodScore*, Colour>> methods) {
  Plot plot = over_images("Drift (m)", std::rbegin(methods)->first->first_run);
  for (const auto& [method, colour] : methods) {
    Series drift;
    for (std::size_t image = 0; image < truth.size(); ++image) {
      drift.add(static_cast<double>(image), (method->first_run.path[image].value - truth[image]).head<2>().norm());
    }
    plot.lines.push_back({method->label, drift, colour});
  }
  return plot;
}

std::array<Plot, 2> bound_plots(const TruePath& truth, const MethodScore& unsmoothed, const MethodScore& smoothed) {
  std::array panels{over_images("Drift in x (m)", smoothed.first_run),
                    over_images("Drift in y (m)", smoothed.first_run)};
  for (int axis = 0; axis < 2; ++axis) {
    Series raw;
    Series error;
    Band bound;
    for (std::size_t image = 0; image < truth.size(); ++image) {
      const auto at = static_cast<double>(image);
      const mosaic::ImagePose& pose = smoothed.first_run.path[image];
      const double three_sigma = 3.0 * std::sqrt(pose.covariance(axis, axis));
      raw.add(at, (unsmoothed.first_run.path[image].value - truth[image])[axis]);
      error.add(at, (pose.value - truth[image])[axis]);
      bound.add(at, -three_sigma, three_sigma);
    }
    panels[axis].lines = {{unsmoothed.label, raw, Colour::green}, {smoothed.label, error, Colour::purple}};
    panels[axis].bands = {{"Its 3 sigma", bound, Colour::purple}};
  }
  return panels;
}

void add_linear_section(const Study& study, Page& page) {
  const Comparison& linear = study.linear;
  page.heading("Displacements in the mosaic's frame, as in the paper");
  page.table("RMS over all runs.", score_table("Method", linear));
  page.paragraph(equality_sentence(study));
  draw_stages(study, page);
  page.plot("Drift of the first run's final path; compare the paper's figure 3.",
            drift_plot(study.truth, {{&linear.unsmoothed, Colour::green}, {&linear.dense, Colour::purple}}));
  page.plots("The same by axis, with bounds from the final covariance; compare the paper's figure 4.",
             bound_plots(study.truth, linear.unsmoothed, linear.dense));
}

void add_camera_section(const Study& study, Page& page) {
  const Comparison& camera = study.camera;
  page.heading("Displacements in the camera's frame");
  page.paragraph(
      "A real camera measures in its own frame, so an error in heading bends all the path that follows. The paper's "
      "filter can only turn each displacement by its estimate of the heading, as if that were exact. The default "
      "models the turn.");
  page.table("RMS over all runs.", score_table("Method", camera));
  PlanePlot plot = backdrop(study, camera);
  plot.lines.push_back({camera.dense.label, seen_from_above(camera.dense.first_run.path), Colour::orange});
  draw_smoothed(plot, camera.sparse, camera.sparse.first_run.path);
  page.plane("The first run at its end.", plot);
  page.plot("Drift of the first run's final path.", drift_plot(study.truth, {{&camera.unsmoothed, Colour::green},
                                                                             {&camera.dense, Colour::orange},
                                                                             {&camera.sparse, Colour::purple}}));
  page.plots("The same by axis, with the default's bounds.",
             bound_plots(study.truth, camera.unsmoothed, camera.sparse));
}

}  // namespace

PageTable score_table(const std::string& title, const Comparison& comparison) {
  PageTable table{{title, "Drift", "At the end", "Crossings found", "Within 3 sigma", "Error / sigma"}};
  for (const MethodScore* method : comparison.all()) {
    table.rows.push_back({method->label, metres(method->drift_m.rms()), metres(method->end_drift_m.rms()),
                          fmt::format("{:.2f}", *method->crossings.mean()), percent(method->within_3_sigma),
                          fmt::format("{:.2f}", std::sqrt(*method->squared_sigmas.mean()))});
  }
  return table;
}

PageTable claim_table(const Study& study) {
  const MethodScore& paper = study.linear.dense;
  return {{"The paper's filter", "In the paper", "Here"},
          {{"Crossings found", "3", fmt::format("{:.2f}", *paper.crossings.mean())},
           {"Drift at the first crossing", "falls to a very low value",
            fmt::format("from {} to {}", metres(paper.drift_before_first_crossing_m.rms()),
                        metres(paper.drift_after_first_crossing_m.rms()))},
           {"Drift, smoothed and not", "considerably smaller",
            fmt::format("{} and {}", metres(paper.drift_m.rms()), metres(study.linear.unsmoothed.drift_m.rms()))},
           {"Truth within 3 sigma", "drawn for one run", percent(paper.within_3_sigma)}}};
}

std::string equality_sentence(const Study& study) {
  return fmt::format("The two forms differ by at most {:.1e} in any state, and {:.1e} in any marginal covariance.",
                     *study.state_difference.peak(), *study.covariance_difference.peak());
}

Page study_page(const Study& study) {
  Page page("A mosaic that corrects its drift where the path crosses itself");
  page.paragraph(fmt::format(
      "The simulation of Garcia, Puig, Ridao and Cufi (2002), section 4: {} from seed {}. A vehicle takes {} images, "
      "{} m apart and about {} m above the floor, on a path of 40 x 50 m that crosses itself three times. Each match "
      "errs by {} m and {} degrees, and the altimeter by {} m. The paper gives its path only as a figure, and no "
      "noise levels, so these are chosen here.",
      count_of(study.runs, "run"), study.first_seed, study.truth.size(), Dive::kStepM, Dive::kAltitudeM,
      Dive::kShiftSigmaM, Dive::kYawSigmaDeg, Dive::kAltimeterSigmaM));
  page.table("Simulated figures beside the paper's text, which gives its results in words.", claim_table(study));
  add_linear_section(study, page);
  add_camera_section(study, page);
  return page;
}

}  // namespace hil::cli::mosaic_study
