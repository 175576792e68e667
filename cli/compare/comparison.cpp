// The forms in which a comparison is given out.

#include "cli/compare/comparison.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/page_text.h"
#include "hil/files/numerals.h"
#include "hil/report/wording.h"

namespace hil::cli::compare {
namespace {

constexpr std::array<const char*, 3> kAxisNames{"x", "y", "z"};

struct SummaryPart {
  const char* key;
  const char* label;
  double Summary::* value;
};
constexpr auto kSummaryParts = std::to_array<SummaryPart>({{"rmse", "RMS", &Summary::rmse},
                                                           {"mean", "Mean", &Summary::mean},
                                                           {"median", "Median", &Summary::median},
                                                           {"std", "Sigma", &Summary::sigma},
                                                           {"min", "Least", &Summary::min},
                                                           {"max", "Most", &Summary::max}});

struct Measure {
  std::string key;
  std::string unit;
  std::string label;
  std::optional<Summary> summary;
};

std::vector<Measure> measures_of(const Comparison& c) {
  const auto distance = [](const PoseErrors& errors) { return summarise(values_of(errors, &PoseError::distance_m)); };
  const auto angle = [](const PoseErrors& errors) { return summarise(values_of(errors, &PoseError::angle_deg)); };
  const std::string relative = "Relative, over " + c.delta_name;
  std::vector<Measure> measures{{"ape", "m", "Absolute", distance(c.absolute)},
                                {"ape", "deg", "Absolute", angle(c.absolute)},
                                {"rpe", "m", relative, distance(c.relative)},
                                {"rpe", "deg", relative, angle(c.relative)}};
  if (!c.relative_scaled.empty())
    measures.push_back({"rpe_scaled", "m", relative + ", scaled", distance(c.relative_scaled)});
  return measures;
}

PageTable error_table(const Comparison& comparison) {
  PageTable table{{"Error"}};
  for (const SummaryPart& part : kSummaryParts) table.header.emplace_back(part.label);
  for (const Measure& measure : measures_of(comparison)) {
    std::vector<Cell> row{fmt::format("{} ({})", measure.label, measure.unit)};
    for (const SummaryPart& part : kSummaryParts) {
      row.emplace_back(measure.summary ? fmt::format("{:.6f}", *measure.summary.*part.value) : "-");
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::vector<Fact> facts_of(const Comparison& c) {
  const auto described = [](const Track& track) {
    return fmt::format("{}, {}", track.name, count_of(track.poses.size(), "pose"));
  };
  const std::string rule = c.tracks.timed
                               ? fmt::format("{} within {:g} s", c.pairing.interpolate ? "interpolated" : "nearest",
                                             to_seconds(c.pairing.max_dt))
                               : "by row";
  std::vector<Fact> facts{{"Truth", described(c.tracks.truth)},
                          {"Estimate", described(c.tracks.estimate)},
                          {"Pairs", fmt::format("{}, {}, along {} m", c.pairs.size(), rule,
                                                format_number(distances_along(c.pairs).back()))},
                          {"Alignment", c.align_name}};
  if (c.alignment.scale != 1.0) facts.push_back({"Scale", fmt::format("{:.6f}", c.alignment.scale)});
  if (c.pairing.offset != 0s) facts.push_back({"Time offset", fmt::format("{:.4f} s", to_seconds(c.pairing.offset))});
  if (c.drift) {
    facts.push_back(
        {"Drift", fmt::format("{:.3f} %, and {:.3f} deg in 100 m", c.drift->percent, c.drift->deg_per_100_m)});
  }
  return facts;
}

/// The two axes along which the truth extends most: x and y for a raft, x and z for a car's camera.
std::array<int, 2> widest_axes(std::span<const PosePair> pairs) {
  Eigen::AlignedBox3d box;
  for (const PosePair& pair : pairs) box.extend(pair.truth.position);
  const Eigen::Vector3d size = box.sizes();
  if (size.z() <= std::min(size.x(), size.y())) return {0, 1};
  return {size.y() <= size.x() ? 0 : 1, 2};
}

PlanePlot path_plot(const Comparison& c) {
  const auto [across, up] = widest_axes(c.pairs);
  PlanePlot::Line truth{"Truth", {}, Colour::grey, Stroke::dashed};
  PlanePlot::Line estimate{"Estimate", {}, Colour::blue};
  for (const PosePair& pair : c.pairs) {
    const Eigen::Vector3d position = c.alignment(pair.estimate).position;
    truth.path.add(pair.truth.position[across], pair.truth.position[up]);
    estimate.path.add(position[across], position[up]);
  }
  const Eigen::Vector3d& start = c.pairs.front().truth.position;
  return {.x_label = fmt::format("{} (m)", kAxisNames[across]),
          .y_label = fmt::format("{} (m)", kAxisNames[up]),
          .lines = {truth, estimate},
          .marks = {{"Start", {start[across], start[up]}}}};
}

Plot panel(const Comparison& c, std::string y_label) {
  return {.x_label = c.tracks.timed ? "Time from the first pair (s)" : "Row", .y_label = std::move(y_label)};
}

double abscissa(const Comparison& c, Time time) { return to_seconds(time - c.pairs.front().time); }

std::array<Plot, 2> error_panels(const Comparison& c, const PoseErrors& errors) {
  const auto of_part = [&](double PoseError::* part, std::string_view key, std::string_view name) {
    const Summary summary = *summarise(values_of(errors, part));
    const DisplayUnit unit = display_unit(key, summary.max);
    Series series;
    for (const PoseError& error : errors) series.add(abscissa(c, error.time), unit.scale * error.*part);
    Plot plot = panel(c, unit.label(name));
    plot.lines = {{"", series, Colour::blue}};
    plot.limits = {{"RMS", unit.scale * summary.rmse}};
    plot.y_min = 0.0;
    return plot;
  };
  return {of_part(&PoseError::distance_m, "error_m", "Distance"), of_part(&PoseError::angle_deg, "error_deg", "Angle")};
}

std::vector<Plot> axis_panels(const Comparison& c) {
  std::vector<Plot> panels;
  Plot difference = panel(c, "Estimate - truth (m)");
  for (int axis = 0; axis < 3; ++axis) {
    Series truth;
    Series estimate;
    Series error;
    for (const PosePair& pair : c.pairs) {
      const double at = abscissa(c, pair.time);
      const double position = c.alignment(pair.estimate).position[axis];
      truth.add(at, pair.truth.position[axis]);
      estimate.add(at, position);
      error.add(at, position - pair.truth.position[axis]);
    }
    panels.push_back(panel(c, fmt::format("{} (m)", kAxisNames[axis])));
    panels.back().lines = {{"Truth", truth, Colour::grey, Stroke::dashed}, {"Estimate", estimate, Colour::blue}};
    difference.lines.push_back({kAxisNames[axis], error});
  }
  panels.push_back(std::move(difference));
  return panels;
}

}  // namespace

nlohmann::ordered_json comparison_json(const Comparison& comparison) {
  nlohmann::ordered_json json{{"pairs", comparison.pairs.size()}};
  for (const Measure& measure : measures_of(comparison)) {
    for (const SummaryPart& part : kSummaryParts) {
      auto& entry = json[fmt::format("{}_{}_{}", measure.key, part.key, measure.unit)];
      if (measure.summary) entry = *measure.summary.*part.value;
    }
  }
  if (comparison.drift) {
    json["drift_percent"] = comparison.drift->percent;
    json["drift_per_100_m_deg"] = comparison.drift->deg_per_100_m;
  }
  const PoseRecord motion = comparison.alignment.motion.at({});
  json["align"] = comparison.align_name;
  json["scale"] = comparison.alignment.scale;
  json["translation_m"] = motion.position_m;
  json["quaternion"] = motion.quaternion;
  json["time_offset_s"] = to_seconds(comparison.pairing.offset);
  json["truth_poses"] = comparison.tracks.truth.poses.size();
  json["estimate_poses"] = comparison.tracks.estimate.poses.size();
  json["path_length_m"] = distances_along(comparison.pairs).back();
  json["warnings"] = comparison.tracks.warnings;
  return json;
}

std::string comparison_text(const Comparison& comparison) {
  std::string text;
  for (const Fact& fact : facts_of(comparison)) text += fmt::format("{:<13}{}\n", fact.name, fact.value);
  return fmt::format("{}\n{}", text, as_plain_text(error_table(comparison)));
}

std::string errors_csv(const Comparison& comparison) {
  std::string text = "t,x_m,y_m,z_m,distance_m,angle_deg\n";
  for (std::size_t i = 0; i < comparison.pairs.size(); ++i) {
    const PosePair& pair = comparison.pairs[i];
    const Eigen::Vector3d error = comparison.alignment(pair.estimate).position - pair.truth.position;
    text += fmt::format("{},{},{},{},{},{}\n", seconds_text(pair.time), error.x(), error.y(), error.z(),
                        comparison.absolute[i].distance_m, comparison.absolute[i].angle_deg);
  }
  return text;
}

Page comparison_page(const Comparison& comparison) {
  Page page("An estimate against the truth");
  page.facts(facts_of(comparison));
  for (const std::string& warning : comparison.tracks.warnings) page.warning(warning);
  page.table("Errors over all pairs.", error_table(comparison));
  page.plane("The paired poses, along the two axes on which the truth extends most.", path_plot(comparison));
  page.heading("Absolute error");
  page.plots("Between each pose and its truth.", error_panels(comparison, comparison.absolute));
  page.histogram("How the distances are spread.",
                 {.x_label = "Distance (m)", .sets = {{"", values_of(comparison.absolute, &PoseError::distance_m)}}});
  page.plots("The position by axis.", axis_panels(comparison));
  if (comparison.relative.empty()) return page;
  page.heading("Relative error");
  page.plots(fmt::format("Of the motion over {}, which no alignment or scale changes.", comparison.delta_name),
             error_panels(comparison, comparison.relative));
  return page;
}

}  // namespace hil::cli::compare
