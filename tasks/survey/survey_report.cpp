#include "hil/log/log_reader.h"
#include "hil/log/topics.h"
#include "hil/report/page.h"
#include "tasks/mosaic/mosaic_estimator.h"
#include "tasks/survey/survey.h"

namespace hil::tasks {
namespace {

/// The figures of one run, drawn as its log is read.
class SurveyFigures {
 public:
  void take(const LogMessage& message) {
    const std::string& topic = message.channel->topic;
    const double time_s = to_seconds(message.log_time);
    if (!phases_.empty()) phases_.back().to = time_s;
    if (topic == topics::kPhase) phases_.push_back({std::string(message.as<TextRecord>().text), time_s, time_s});
    if (topic == topics::kTruth) extend(truth_, message.as<PoseRecord>());
    if (topic == topics::kEstimate) extend(estimate_, message.as<UncertainPoseRecord>().pose);
    if (topic == mosaic_topics::kKeyFrame) key_frames_.push_back(place_of(message.as<PoseRecord>()));
    if (topic == mosaic_topics::kCrossover) take_crossover(message.as<ValuesRecord>().values, time_s);
    if (topic == kDriftTopic) take_drift(message.as<ValuesRecord>().values, time_s);
  }

  void draw_path(Page& page) const {
    if (estimate_.empty()) return;
    PlanePlot plot{.lines = {{"truth", truth_, Colour::sky, Stroke::solid, 3.0},
                             {"estimate", estimate_, Colour::vermilion, Stroke::solid, 1.0},
                             {"crossovers", crossovers_, Colour::green, Stroke::solid, 1.6}}};
    std::erase_if(plot.lines, [](const PlanePlot::Line& line) { return line.path.empty(); });
    if (!key_frames_.empty()) plot.scatters = {{"key frames", key_frames_, Colour::black}};
    page.plane(
        "The path from above. A dot is where the camera was thought to be at a key frame, and a crossover joins two "
        "whose pictures matched.",
        plot);
  }

  void draw_drift(Page& page) const {
    if (bound_.empty()) return;
    Plot plot{.y_label = "Drift (mm)",
              .lines = {{"estimate", drift_, Colour::vermilion},
                        {"odometry alone", odometry_drift_, Colour::black, Stroke::dashed}},
              .bands = {{"3σ of the estimator", bound_, Colour::sky}},
              .phases = phases_,
              .y_min = 0.0};
    std::erase_if(plot.lines, [](const Plot::Line& line) { return line.series.empty(); });
    if (!crossover_times_s_.empty()) plot.events = {{"crossovers begin", crossover_times_s_, Colour::green}};
    page.plot(drift_.empty() ? "How far the estimator thinks it may have drifted. Truth was not measured."
                             : "Drift: the distance from the estimated position to the true one. A crossover takes it "
                               "back to what it was when that place was first seen.",
              plot);
  }

 private:
  static PlotPoint place_of(const PoseRecord& pose) { return {pose.position_m[0], pose.position_m[1]}; }
  static void extend(PlanePath& path, const PoseRecord& pose) { path.add(pose.position_m[0], pose.position_m[1]); }

  void take_crossover(const AxisValues& key_frames, double time_s) {
    for (const double number : key_frames) {
      const PlotPoint& place = key_frames_.at(static_cast<std::size_t>(number));
      crossovers_.add(place.x, place.y);
    }
    crossovers_.add(NAN, NAN);
    if (key_frames.at(1) > last_crossed_ + 1.0) crossover_times_s_.push_back(time_s);
    last_crossed_ = key_frames.at(1);
  }

  void take_drift(const AxisValues& values_m, double time_s) {
    bound_.add(time_s, 0.0, 1e3 * values_m.at(0));
    if (values_m.size() > 1) drift_.add(time_s, 1e3 * values_m[1]);
    if (values_m.size() > 2) odometry_drift_.add(time_s, 1e3 * values_m[2]);
  }

  std::vector<Plot::Phase> phases_;
  PlanePath truth_;
  PlanePath estimate_;
  std::vector<PlotPoint> key_frames_;
  PlanePath crossovers_;
  std::vector<double> crossover_times_s_;
  double last_crossed_ = 0.0;
  Band bound_;
  Series drift_;
  Series odometry_drift_;
};

}  // namespace

void illustrate_survey(Page& page, const TrialResult& /*result*/, const std::filesystem::path& log_path) {
  if (log_path.empty()) return;
  SurveyFigures figures;
  LogReader reader(log_path);
  while (const LogMessage* const message = reader.next()) figures.take(*message);
  page.heading("The survey");
  figures.draw_path(page);
  figures.draw_drift(page);
}

}  // namespace hil::tasks
