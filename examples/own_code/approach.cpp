// A task: go straight ahead to a distance from the wall. Its scorer is apart from it, because that sees the truth.

#include "lab.h"

namespace lab {
namespace {

using namespace hil;

double goal_y_m(const Section& config) { return -config.number("distance_m", {0.3, 2.0}); }

class Approach final : public Task {
 public:
  explicit Approach(const TaskSetup& setup)
      : goal_y_m_(goal_y_m(setup.config)), duration_(setup.config.duration("duration_s", 12s)) {}

  TaskStep step(Duration elapsed, const Estimate& estimate) override {
    if (elapsed >= duration_) return {.status = TaskStep::Status::done, .phase = "approach"};
    const Motion& raft = estimate.motion;
    const double off_square_rad = std::asin(raft.pose(0, 0));
    const double surge_n = 30.0 * (goal_y_m_ - raft.pose.translation().y()) - 40.0 * raft.velocity_m_s.y();
    const double torque_n_m = 2.0 * off_square_rad - 2.0 * raft.rate_rad_s.z();
    return {.phase = "approach", .command = Wrench{{surge_n, 0.0, 0.0}, {0.0, 0.0, torque_n_m}}};
  }

  [[nodiscard]] Duration time_limit() const override { return duration_ + 5s; }

 private:
  double goal_y_m_;
  Duration duration_;
};

class Miss final : public Scorer {
 public:
  explicit Miss(const ScorerSetup& setup) : goal_y_m_(goal_y_m(setup.config)) {}

  void observe(const Observation& seen) override {
    if (seen.truth) miss_m_ = std::abs(seen.truth->pose.translation().y() - goal_y_m_);
  }
  [[nodiscard]] Metrics metrics() const override { return {{"miss_m", miss_m_, "Distance from the goal at the end"}}; }

 private:
  double goal_y_m_;
  std::optional<double> miss_m_;
};

}  // namespace

TaskType approach() {
  return {.name = "approach",
          .summary = "Go straight ahead to a distance from the wall",
          .make = [](const TaskSetup& setup) { return std::make_unique<Approach>(setup); },
          .make_scorer = [](const ScorerSetup& setup) { return std::make_unique<Miss>(setup); }};
}

}  // namespace lab
