#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/loop/beacon_target.h"
#include "hil/report/page.h"
#include "tasks/formation/formation.h"

namespace hil::tasks {
namespace {

struct FormationFigures {
  PlanePlot paths{.lines = {{"Vehicle"}, {"Target"}}};
  Plot errors{.y_label = "From the station (mm)", .lines = {{"ahead"}, {"to the left"}, {"up"}}};

  void take(const LogMessage& message) {
    const std::string& topic = message.channel->topic;
    const double time_s = to_seconds(message.log_time);
    if (topic == topics::kTruth) extend(paths.lines[0].path, message.as<PoseRecord>());
    if (topic == TargetTruth::kTopic) extend(paths.lines[1].path, message.as<PoseRecord>());
    if (!errors.phases.empty()) errors.phases.back().to = time_s;
    if (topic == topics::kPhase) errors.phases.push_back({std::string(message.as<TextRecord>().text), time_s, time_s});
    if (topic != formation_topics::kStationError) return;

    const auto record = message.as<ValuesRecord>();
    const bool following = !errors.phases.empty() && errors.phases.back().label == formation_phase::kFollow;
    for (std::size_t axis = 0; axis < std::min(errors.lines.size(), record.values.size()); ++axis) {
      errors.lines[axis].series.add(time_s, 1e3 * record.values[axis]);
      if (following) errors.y_max = std::max(errors.y_max.value_or(0.0), 2e3 * std::abs(record.values[axis]));
    }
  }

  void extend(PlanePath& path, const PoseRecord& pose) {
    if (path.empty()) paths.marks.push_back({"Start", {pose.position_m[0], pose.position_m[1]}});
    path.add(pose.position_m[0], pose.position_m[1]);
  }
};

}  // namespace

void illustrate_formation(Page& page, const TrialResult& /*result*/, const std::filesystem::path& log) {
  if (log.empty()) return;
  FormationFigures figures;
  LogReader reader(log);
  while (const LogMessage* const message = reader.next()) figures.take(*message);
  if (figures.errors.lines[0].series.empty()) return;

  if (figures.errors.y_max) figures.errors.y_min = -*figures.errors.y_max;
  page.heading("The formation");
  page.plane("Both vehicles from above, by their encoders.", figures.paths);
  page.plot("The vehicle less its station, along the target's axes. The scale is that of the phase 'follow'.",
            figures.errors);
}

}  // namespace hil::tasks
