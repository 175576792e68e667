#include "tasks/planar/pilot.h"
#include "tasks/survey/survey.h"
#include "tasks/survey/survey_plan.h"

namespace hil::tasks {
namespace {

/// A waypoint takes two legs of a route where the vehicle turns to it.
constexpr int kMostWaypoints = Route::kMaxLegs / 2 - 1;
/// Beyond the rest, for a vehicle that is not yet at the end of its route.
constexpr double kPatienceS = 10.0;

SurveyArea read_area(const Section& config, const Pilot& pilot) {
  constexpr Range kSide{0.01, 1e4};
  SurveyArea area{.corner = pilot.read_waypoint(config.required_section("corner")),
                  .length_m = config.number("length_m", kSide),
                  .width_m = config.number("width_m", kSide),
                  .lane_spacing_m = config.number("lane_spacing_m", kSide),
                  .crossing_legs = static_cast<int>(config.integer("crossing_legs", 2, {0, kMostWaypoints}))};
  if (2 * area.lanes() > kMostWaypoints) {
    config.fail("lane_spacing_m",
                fmt::format("this makes {} lanes, and there may be {} at most", area.lanes(), kMostWaypoints / 2));
  }
  for (const Eigen::Vector2d& end : area.lane_ends()) {
    const auto breach = pilot.vehicle().breach ? pilot.vehicle().breach(end) : std::nullopt;
    if (!breach) continue;
    const bool first_lane = std::abs((area.corner.inverse() * end).y()) < 1e-6;
    config.fail(first_lane ? "length_m" : "width_m",
                fmt::format("at the end of a lane the vehicle {}", breach->view()));
  }
  return area;
}

class Survey final : public Task {
 public:
  explicit Survey(const TaskSetup& setup)
      : pilot_(setup),
        pace_(Pace::read(setup.config, 0.3)),
        faces_ahead_(setup.config.choice("heading", {"fixed", "ahead"}, 0) == 1),
        rest_s_(setup.config.number("rest_s", 5.0, {0, 3600})),
        tolerance_m_(setup.config.number("tolerance_m", 0.05, kPositive)),
        end_(pilot_.vehicle().start) {
    const SurveyArea area = read_area(setup.config, pilot_);
    plan("transit", {area.corner.position}, area.corner.yaw);
    plan(kLanesPhase, area.lane_ends());
    plan("crossing", area.crossing_ends());
    if (setup.config.flag("return", true))
      plan("return", {pilot_.vehicle().start.position}, pilot_.vehicle().start.yaw);
  }

  TaskStep step(Duration elapsed, const Estimate& estimate) override {
    double time_s = to_seconds(elapsed);
    for (const auto& [phase, route] : stages_) {
      if (time_s < route.duration_s()) return pilot_.steer(phase, route.at(time_s), estimate);
      time_s -= route.duration_s();
    }
    const double off_m = (estimate.motion.pose.translation().head<2>() - end_.position).norm();
    if (time_s >= rest_s_ && off_m <= tolerance_m_) return {.status = TaskStep::Status::done, .phase = "rest"};
    if (time_s >= rest_s_ + kPatienceS) {
      return {.status = TaskStep::Status::gave_up,
              .phase = "rest",
              .reason = Note("the vehicle stays {:.2f} m from the end of its route; check the thrusters", off_m)};
    }
    return pilot_.steer("rest", {.pose = {end_.position.x(), end_.position.y(), end_.yaw}}, estimate);
  }

  void resume() override { pilot_.forget_integral(); }

  [[nodiscard]] Duration time_limit() const override {
    double total_s = rest_s_;
    for (const Stage& stage : stages_) total_s += stage.route.duration_s();
    return from_seconds(total_s) + 60s;
  }

 private:
  struct Stage {
    std::string_view phase;
    Route route;
  };

  /// Adds a phase, from rest to rest, unless there is nowhere to go.
  void plan(std::string_view phase, const std::vector<Eigen::Vector2d>& places, std::optional<double> last_yaw = {}) {
    Route route(end_, pace_);
    for (const Eigen::Vector2d& place : places) {
      const Eigen::Vector2d leg = place - end_.position;
      if (leg.norm() < 1e-6) continue;
      if (faces_ahead_) end_.yaw = std::atan2(leg.y(), leg.x());
      route.to(end_);
      end_.position = place;
      route.to(end_);
    }
    end_.yaw = last_yaw.value_or(end_.yaw);
    route.to(end_);
    if (route.duration_s() > pace_.blend_s) stages_.push_back({phase, route});
  }

  Pilot pilot_;
  Pace pace_;
  bool faces_ahead_;
  double rest_s_;
  double tolerance_m_;
  estimation::Pose2 end_;  // Of the stages so far.
  std::vector<Stage> stages_;
};

}  // namespace

TaskType survey_task() {
  return {.name = "survey",
          .summary = "Cover an area in lanes, cross them, and return",
          .make = [](const TaskSetup& setup) { return std::make_unique<Survey>(setup); },
          .make_scorer = make_survey_scorer,
          .illustrate = illustrate_survey};
}

}  // namespace hil::tasks
