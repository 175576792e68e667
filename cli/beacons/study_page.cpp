#include <fmt/core.h>

#include "cli/beacons/study.h"
#include "hil/report/units.h"

namespace hil::cli::beacons {
namespace {

constexpr std::size_t kLimit = kStudyMethods.size() - 1;

std::string figure_text(std::optional<double> value) { return value ? format_number(*value) : ""; }

using Statistic = std::optional<double> (Sample::*)() const;

/// A line for each mix, and if asked its limit, dashed.
Plot sweep_panel(const Sweep& sweep, const char* label, std::size_t method, Sample PoseErrors::* errors,
                 Statistic statistic, bool with_limit) {
  constexpr std::array kColours{Colour::vermilion, Colour::orange, Colour::sky, Colour::blue};
  Plot plot{.x_label = sweep.label, .y_label = label, .log_y = true};
  for (std::size_t mix = 0; mix < kMixes.size(); ++mix) {
    const auto series = [&](std::size_t of) {
      Series made;
      for (std::size_t i = 0; i < sweep.values.size(); ++i) {
        if (const auto value = (sweep.points[i][mix][of].*errors.*statistic)()) made.add(sweep.values[i], *value);
      }
      return made;
    };
    plot.lines.push_back({std::string(kMixes[mix].label), series(method), kColours[mix]});
    if (with_limit) plot.lines.push_back({"", series(kLimit), kColours[mix], Stroke::dashed});
  }
  return plot;
}

void draw_sweep(const Sweep& sweep, Page& page) {
  constexpr auto kPosition = &PoseErrors::position_m;
  constexpr auto kAttitude = &PoseErrors::attitude_deg;
  page.heading(sweep.label);
  page.plots("The default's median errors. Each dashed line is the limit for the mix of its colour.",
             std::array{sweep_panel(sweep, "Position (m)", 0, kPosition, &Sample::median, true),
                        sweep_panel(sweep, "Attitude (deg)", 0, kAttitude, &Sample::median, true)});
  page.plots(fmt::format("The paper's method, as in its figure {}: the mean error, with the limit's dashed, and the "
                         "standard deviation.",
                         sweep.paper_figure),
             std::array{sweep_panel(sweep, "Mean (m)", 1, kPosition, &Sample::mean, true),
                        sweep_panel(sweep, "Deviation (m)", 1, kPosition, &Sample::spread, false),
                        sweep_panel(sweep, "Mean (deg)", 1, kAttitude, &Sample::mean, true),
                        sweep_panel(sweep, "Deviation (deg)", 1, kAttitude, &Sample::spread, false)});
}

/// The paper gives its results as plots and in words, so its words are what is put to the test.
PageTable findings_table(const Study& study) {
  const auto mean = [](const StudyPoint& point, std::size_t mix, Sample PoseErrors::* errors) {
    return figure_text((point[mix][1].*errors).mean());
  };
  const auto m = [&](const StudyPoint& point, std::size_t mix) { return mean(point, mix, &PoseErrors::position_m); };
  const auto deg = [&](const StudyPoint& at, std::size_t mix) { return mean(at, mix, &PoseErrors::attitude_deg); };
  const StudyPoint& at = study.at_setting;
  const std::vector<StudyPoint>& beacons = study.sweeps[0].points;
  const std::vector<StudyPoint>& noise = study.sweeps[1].points;
  const std::vector<StudyPoint>& distance = study.sweeps[2].points;
  return {{"The paper finds", "Its method's mean errors here"},
          {{"All three sensors are best",
            fmt::format("{} m and {} deg; vision alone {} m and {} deg", m(at, 3), deg(at, 3), m(at, 0), deg(at, 0))},
           {"A range mends the position, not the attitude", fmt::format("{} m and {} deg", m(at, 1), deg(at, 1))},
           {"An attitude mends the attitude", fmt::format("{} m and {} deg", m(at, 2), deg(at, 2))},
           {"More beacons help", fmt::format("Vision: {} m with 4, {} m with 10", m(at, 0), m(beacons.back(), 0))},
           {"Errors grow with the noise, but little with a range",
            fmt::format("From 0.5 to 5 px: vision {} to {} m, with a range {} to {} m", m(noise.front(), 0),
                        m(noise.back(), 0), m(noise.front(), 1), m(noise.back(), 1))},
           {"From afar the attitude needs its sensor",
            fmt::format("At 15 m: vision {} deg, with it {} deg", deg(distance.back(), 0), deg(distance.back(), 2))}}};
}

}  // namespace

std::string setting_words(const Study& study) {
  const Setting& s = study.setting;
  return fmt::format("{} simulated runs from seed {}: {} beacons at {} m; noise {} px, {} m and {} deg.", study.runs,
                     study.seed, s.beacons, s.distance_m, s.sigma_px, s.sigma_range_m, s.sigma_attitude_deg);
}

PageTable setting_table(const Study& study) {
  PageTable table{.header = {"Sensors", "Method", "Median (m)", "Median (deg)", "Mean (m)", "Mean (deg)", "No pose",
                             "Ambiguous", "Flips", "Flips flagged"}};
  for (std::size_t mix = 0; mix < kMixes.size(); ++mix) {
    for (std::size_t method = 0; method < kStudyMethods.size(); ++method) {
      const PoseErrors& errors = study.at_setting[mix][method];
      const auto count = [&](std::size_t value) { return method == kLimit ? "" : std::to_string(value); };
      table.rows.push_back({std::string(method == 0 ? kMixes[mix].label : ""), std::string(kStudyMethods[method]),
                            figure_text(errors.position_m.median()), figure_text(errors.attitude_deg.median()),
                            figure_text(errors.position_m.mean()), figure_text(errors.attitude_deg.mean()),
                            count(study.runs - errors.count()), count(errors.flagged), count(errors.flips),
                            count(errors.flips_flagged)});
    }
  }
  return table;
}

Page study_page(const Study& study) {
  Page page("Pose from light beacons: the study of Gracias, Bosch and Karim");
  page.paragraph(setting_words(study));
  page.table(
      "Errors of position and attitude. A flip is more than 45 deg wrong. The limit's errors are those of a fit that "
      "is linearised at the truth, and so meets the Cramér-Rao bound.",
      setting_table(study));
  page.table("The paper's findings, which it gives only as plots and in words.", findings_table(study));
  for (const Sweep& sweep : study.sweeps) draw_sweep(sweep, page);
  return page;
}

}  // namespace hil::cli::beacons
