#include "tasks/manual/manual.h"

namespace hil::tasks {
namespace {

class Wait final : public Task {
 public:
  explicit Wait(const TaskSetup& setup) : duration_(setup.config.duration("duration_s")) {}

  TaskStep step(Duration elapsed, const Estimate& /*estimate*/) override {
    return {.status = elapsed < duration_ ? TaskStep::Status::running : TaskStep::Status::done, .phase = "wait"};
  }
  [[nodiscard]] Duration time_limit() const override { return duration_ + 10s; }

 private:
  Duration duration_;
};

class Jogging final : public Task {
 public:
  explicit Jogging(const JogRequest& request) : request_(&request) {}

  TaskStep step(Duration elapsed, const Estimate& /*estimate*/) override {
    // A terminal tells of no release, but it repeats a key that is held about every 35 ms.
    constexpr Duration kHeldFor = 150ms;
    const JogRequest::Press press = request_->press;
    if (std::exchange(serial_, press.serial).value_or(press.serial) != press.serial) released_at_ = elapsed + kHeldFor;

    if (request_->quit) return {.status = TaskStep::Status::done, .phase = "jog"};
    if (elapsed >= released_at_ || press.direction == 0) return {.phase = "jog"};
    const Jog& jog = request_->jogs.at(press.jog);
    return {.phase = "jog", .command = press.direction > 0 ? jog.forward : jog.back};
  }

  void resume() override {
    serial_.reset();
    released_at_ = {};
  }
  [[nodiscard]] Duration time_limit() const override { return 24h; }

 private:
  const JogRequest* request_;
  std::optional<std::uint16_t>
      serial_;  // Empty at first, so that a key pressed before the rig was ready moves nothing.
  Duration released_at_{};
};

}  // namespace

TaskType wait_task() {
  return {.name = "wait",
          .summary = "Command nothing for a while",
          .make = [](const TaskSetup& setup) { return std::make_unique<Wait>(setup); },
          .waits_for_estimate = false,
          .steers_by_sensors = false};
}

TaskType jog_task(const JogRequest& request) {
  return {.name = "jog",
          .summary = "Move while a key is held",
          .make = [&request](const TaskSetup&) { return std::make_unique<Jogging>(request); },
          .waits_for_estimate = false,
          .steers_by_sensors = false};
}

}  // namespace hil::tasks
