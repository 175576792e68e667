#include "hil/loop/controller.h"

#include "hil/log/topics.h"

namespace hil {
namespace {

constexpr Duration kOldestUsefulTruth = 150ms;
constexpr Duration kBrakingLimit = 3s;
constexpr Duration kConfirmationLimit = 1s;
constexpr Duration kClosingLimit = 500ms;
constexpr std::string_view kSupervisor = "supervisor";

std::array<double, 3> to_array(const Eigen::Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

Motion carried_to(Time time, Motion motion) {
  const double interval_s = to_seconds(time - motion.time);
  const Eigen::AngleAxisd turn(motion.rate_rad_s.norm() * interval_s, motion.rate_rad_s.normalized());
  motion.time = time;
  motion.pose.translation() += motion.velocity_m_s * interval_s;
  motion.pose.linear() = turn * motion.pose.linear();
  return motion;
}

}  // namespace

Controller::Controller(Testbed& testbed, Procedure& procedure, bool may_move, Recorder& recorder, Events& events)
    : testbed_(&testbed),
      procedure_(&procedure),
      events_(&events),
      supervisor_(testbed, events),
      may_move_(may_move),
      truth_topic_(recorder.topic<PoseRecord>(topics::kTruth, "world")),
      reference_topic_(recorder.topic<PoseRecord>(topics::kReference, "world")),
      wrench_topic_(recorder.topic<WrenchRecord>(topics::kWrench, "body")),
      twist_topic_(recorder.topic<TwistRecord>(topics::kTwist, "world")),
      axes_topic_(recorder.topic<ValuesRecord>(topics::kAxes)),
      phase_topic_(recorder.topic<TextRecord>(topics::kPhase)),
      step_{.phase = "start-up"} {
  if (procedure.estimator) {
    estimate_topic_ = recorder.topic<UncertainPoseRecord>("/estimate/" + procedure.estimator_type->subject, "world");
  }
}

void Controller::tick(Time now, const std::optional<Note>& stop_request) noexcept {
  now_ = now;
  // Nothing that ships throws in the tick, but a user's estimator or task may, and the rig must still be made safe.
  const auto guarded = [this](auto part) {
    try {
      part();
    } catch (const std::exception& error) {
      estimating_ = false;
      cut(Note("an exception in the tick: {}", error.what()));
    }
  };
  guarded([&] {
    if (stop_request) stop(Verdict::aborted, *stop_request);
    sense();
    if (stage_ == Stage::connecting) connect();
    if (estimating_) update_estimate();
    if (stage_ >= Stage::preparing && stage_ <= Stage::holding) supervise();
    if (stage_ == Stage::stopping && !safety_stop_) supervise_braking();
    if (stage_ == Stage::preparing) prepare();
    if (stage_ == Stage::running) decide();
  });
  applied_ = stage_ == Stage::running ? step_.command : Idle{};
  guarded([&] { drive(); });
  guarded([&] { score(); });
  wind_down();
}

bool Controller::follow(Time now, const Controller& leader) {
  now_ = now;
  sense();
  if (leader.estimating_) update_estimate();
  if (leader.stage_ == Stage::preparing) testbed_->rig().prepare(leader.pose_estimate());
  bool same = true;
  if (leader.last_step_ == now) {
    if (stage_ == Stage::holding) procedure_->task->resume();
    const bool can_step = estimate_.state != Estimate::State::starting || !procedure_->task_type->waits_for_estimate;
    same = can_step && procedure_->task->step(leader.elapsed_, estimate_).command == leader.step_.command;
    adopt(leader.step_);
  }
  applied_ = leader.applied_;
  cut_ = leader.cut_;
  drive();
  score();
  if (leader.stage_ >= Stage::closing && stage_ < Stage::closing) testbed_->close(now);
  stage_ = leader.stage_;
  ending_ = leader.ending_;
  reason_ = leader.reason_;
  made_safe_ = leader.made_safe_;
  return same;
}

void Controller::sense() {
  testbed_->sense(now_);
  truth_.reset();
  const std::optional<Motion> measured = testbed_->rig().truth();
  if (!measured) return;
  if (measured->time > truth_logged_) {
    truth_topic_.publish(to_record(measured->time, measured->pose));
    truth_logged_ = measured->time;
  }
  if (now_ - measured->time <= kOldestUsefulTruth) truth_ = carried_to(now_, *measured);
}

void Controller::update_estimate() {
  estimate_ = procedure_->estimator->update(now_);
  if (estimate_.state == Estimate::State::starting) return;
  UncertainPoseRecord record{.pose = to_record(estimate_.motion.time, estimate_.motion.pose)};
  Eigen::Map<Eigen::Matrix<double, 6, 6, Eigen::RowMajor>>(record.covariance.data()) = estimate_.covariance;
  estimate_topic_.publish(record);
}

const Estimate* Controller::pose_estimate() const {
  const bool usable = estimate_.state == Estimate::State::tracking && procedure_->estimator_type->subject == "pose";
  return usable ? &estimate_ : nullptr;
}

void Controller::connect() {
  if (const auto failure = supervisor_.failed_device()) return stop(Verdict::aborted, *failure);
  if (const auto waiting = supervisor_.unready_device()) {
    if (now_ - entered_ > supervisor_.startup_limit()) stop(Verdict::aborted, *waiting);
    return;
  }
  estimating_ = procedure_->estimator != nullptr;
  enter(Stage::preparing);
}

void Controller::supervise() {
  using Response = Supervisor::Ruling::Response;
  if (const auto failure = supervisor_.failed_device()) return stop(Verdict::aborted, *failure);
  const Supervisor::Ruling ruling = supervisor_.check_devices(now_);
  if (ruling.response == Response::stop) return stop(Verdict::aborted, ruling.cause);
  if (const auto found = hazard()) {
    // A silent device is the likelier root of whatever else goes wrong, so it is named first.
    return stop(Verdict::aborted,
                ruling.cause.empty() ? *found : Note("{}, and {}", ruling.cause.view(), found->view()));
  }

  stale_ = ruling.response == Response::hold;
  if (stale_ && stage_ == Stage::running) {
    events_->report(Severity::warning, kSupervisor, Note("{}; holding with the actuators idle", ruling.cause.view()));
    enter(Stage::holding);
  } else if (!stale_ && stage_ == Stage::holding) {
    events_->report(Severity::info, kSupervisor,
                    Note("data are back after a hold of {:.2f} s; the task goes on", to_seconds(now_ - entered_)));
    procedure_->task->resume();
    last_step_ = now_ - testbed_->period();
    enter(Stage::running);
  }
}

void Controller::supervise_braking() {
  if (const auto failure = supervisor_.failed_device()) return stop(Verdict::aborted, *failure);
  if (const auto found = may_move_ ? testbed_->rig().hazard(nullptr) : std::nullopt) stop(Verdict::aborted, *found);
}

std::optional<Note> Controller::hazard() const {
  if (auto fault = Supervisor::check_estimate(estimate_)) return fault;
  const Estimate* const pose = pose_estimate();
  // While the task waits, the estimate may still be settling, and nothing is steered by it.
  if (stage_ == Stage::preparing) return std::nullopt;
  if (pose != nullptr) {
    if (auto fault = supervisor_.check_pose(*pose, truth_)) return fault;
  }
  return may_move_ ? testbed_->rig().hazard(pose) : std::nullopt;
}

void Controller::prepare() {
  Rig& rig = testbed_->rig();
  rig.prepare(pose_estimate());
  std::optional<Note> waiting = may_move_ ? rig.not_ready() : std::nullopt;
  if (procedure_->task_type->waits_for_estimate && estimate_.state != Estimate::State::tracking) {
    waiting = Note("the estimator did not start: {}", estimate_.problem.view());
  }
  if (waiting || stale_) {
    if (waiting && now_ - entered_ > supervisor_.first_estimate_limit()) stop(Verdict::aborted, *waiting);
    return;
  }
  enter(Stage::running);
  if (const auto found = hazard()) stop(Verdict::aborted, *found);
}

void Controller::decide() {
  elapsed_ += now_ - last_step_.value_or(now_);
  if (elapsed_ > procedure_->time_limit) {
    return conclude(Verdict::aborted, Note("the task hung in phase '{}': not done after {:g} s", step_.phase,
                                           to_seconds(procedure_->time_limit)));
  }
  adopt(procedure_->task->step(elapsed_, estimate_));
  if (const auto fault = Supervisor::check_command(step_.command)) return stop(Verdict::aborted, *fault);
  if (step_.status == TaskStep::Status::done) conclude(Verdict::pass, {});
  if (step_.status == TaskStep::Status::gave_up) conclude(Verdict::fail, step_.reason);
  if (step_.status == TaskStep::Status::unsafe) stop(Verdict::fail, step_.reason);
}

void Controller::adopt(const TaskStep& step) {
  if (step.phase != step_.phase) {
    phase_topic_.publish({step.phase});
    events_->report(Severity::info, "task", Note("phase: {}", step.phase));
  }
  step_ = step;
  last_step_ = now_;
  if (step.reference) reference_topic_.publish(to_record(now_, step.reference->pose));
  if (const auto* wrench = std::get_if<Wrench>(&step.command)) {
    wrench_topic_.publish({now_, to_array(wrench->force_n), to_array(wrench->torque_n_m)});
  } else if (const auto* twist = std::get_if<Twist>(&step.command)) {
    twist_topic_.publish({now_, to_array(twist->linear_m_s), to_array(twist->angular_rad_s)});
  }
}

void Controller::drive() {
  if (!may_move_ || stage_ >= Stage::closing) return;
  Rig& rig = testbed_->rig();
  const std::optional<AxisValues> previous = std::exchange(sent_, std::nullopt);
  if (last_step_ && !cut_) {
    const AxisValues from = previous ? *previous : rig.resting_values();
    if (const auto values = rig.plan(applied_, now_)) {
      if (const auto refusal = supervisor_.check_axes(*values, from, previous ? now_ - sent_at_ : Duration{})) {
        cut(*refusal);
      } else {
        rig.actuate(*values, now_);
        sent_ = values;
        sent_at_ = now_;
      }
    }
  }
  if (!sent_) testbed_->actuator().idle(now_);
  axes_topic_.publish({now_, sent_.value_or(AxisValues{})});
}

void Controller::score() {
  if (!procedure_->scorer || !last_step_ || stage_ >= Stage::closing) return;
  procedure_->scorer->observe({now_, step_, estimate_, truth_});
  if (const auto foul = procedure_->scorer->foul()) stop(Verdict::fail, *foul);
}

void Controller::wind_down() {
  const Duration waited = now_ - entered_;
  if (stage_ == Stage::closing && (testbed_->closed() || waited >= kClosingLimit)) enter(Stage::finished);
  if (stage_ != Stage::stopping) return;
  if (sent_) {
    if (waited >= kBrakingLimit) cut(Note("the rig did not come to rest within {:g} s", to_seconds(kBrakingLimit)));
    return;
  }
  made_safe_ = !may_move_ || testbed_->actuator().confirmed_idle();
  if (!made_safe_ && now_ - std::max(entered_, sent_at_) < kConfirmationLimit) return;
  if (!made_safe_) {
    const Note doubt("the actuators were told to idle and did not confirm it; their own watchdog must stop them");
    if (safety_stop_ && ending_ == Verdict::aborted) events_->report(Severity::error, kSupervisor, doubt);
    stop(Verdict::aborted, doubt);
  } else if (may_move_) {
    events_->report(Severity::info, kSupervisor, Note("the actuators have confirmed that they are idle"));
  }
  estimating_ = false;
  testbed_->close(now_);
  enter(Stage::closing);
}

void Controller::enter(Stage stage) {
  stage_ = stage;
  entered_ = now_;
}

void Controller::conclude(Verdict ending, const Note& reason) {
  if (ending != Verdict::pass) events_->report(Severity::error, kSupervisor, Note("stop: {}", reason.view()));
  reason_ = reason_.empty() ? reason : Note("{}; then {}", reason_.view(), reason.view());
  ending_ = stage_ == Stage::stopping ? std::max(ending_, ending) : ending;
  if (stage_ != Stage::stopping) enter(Stage::stopping);
}

void Controller::stop(Verdict ending, const Note& reason) {
  if (stage_ >= Stage::closing) return;
  // The first cause stands, unless something graver happens while the rig is being stopped.
  if (!std::exchange(safety_stop_, true) || ending > ending_) conclude(ending, reason);
}

void Controller::cut(const Note& reason) {
  cut_ = true;
  stop(Verdict::aborted, reason);
}

}  // namespace hil
