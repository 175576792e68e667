#include <numbers>
#include <utility>

#include "tasks/button_press/button_press.h"
#include "tasks/button_press/led_watch.h"
#include "tasks/button_press/press_geometry.h"
#include "tasks/button_press/press_options.h"
#include "tasks/button_press/tool_guide.h"

namespace hil::tasks {
namespace {

constexpr double kSidestepM = 0.12;
constexpr int kMostSidesteps = 3;
constexpr double kNearEnoughM = 0.02;  // To a waypoint in free space.

class PressTask final : public Task {
 public:
  explicit PressTask(const TaskSetup& setup)
      : options_(read_press_options(setup.config)),
        arm_(setup.inputs.require<Arm>("arm", "an arm")),
        panel_(setup.inputs.require<ButtonPanel>("panel", "a 'panel' section")),
        watch_(setup.inputs),
        geometry_(panel_, setup.inputs.require<Eigen::Isometry3d>("camera", "a camera on the arm")),
        guide_(setup.period) {
    if (options_.press_depth_m >= panel_.button_travel_m + panel_.tool_spring_m) {
      setup.config.fail("press_depth_m",
                        "'press_depth_m' must be less than the button's travel and the tool's spring together");
    }
    const double clearance_m = geometry_.outward().dot(on_arc(options_.arc_half_angle_rad).translation());
    const double other_end_m = geometry_.outward().dot(on_arc(-options_.arc_half_angle_rad).translation());
    if (std::min(clearance_m, other_end_m) < 2.0 * options_.standoff_m) {
      setup.config.fail("arc_radius_m", "on this arc the tool would come within twice 'standoff_m' of the panel");
    }
  }

  TaskStep step(Duration elapsed, const Estimate& estimate) override {
    interval_ = elapsed - std::exchange(now_, elapsed);
    watch_.update();
    if (!arm_.state().hindrance.empty()) return hindered();
    if (stage_ < Stage::approach || (stage_ == Stage::approach && !options_.as_in_paper)) take_up(estimate);
    if (stage_ < Stage::approach && watch_.crowded()) return wait_for_one_light();

    switch (stage_) {
      case Stage::start:
        return enter(Stage::search);
      case Stage::search:
        return watch_.in_view() ? begin_sidestep() : search();
      case Stage::sidestep:
        return range_known() ? begin_arc() : sidestep();
      case Stage::arc:
        return arc();
      case Stage::approach:
        return approach();
      case Stage::press:
        return switch_closed() ? enter(Stage::release) : press();
      case Stage::release:
        return height_m() > options_.standoff_m / 2.0 ? retract_from(over_button(0.0)) : release();
      case Stage::retract:
        break;
    }
    return at(goal_, 0.002) ? finish() : move_to(goal_, options_.speed_m_s);
  }

  void resume() override { guide_.restart(); }

  [[nodiscard]] Duration time_limit() const override {
    const double arcs_s =
        options_.most_arcs * 2.0 * options_.arc_half_angle_rad * options_.arc_radius_m / options_.arc_speed_m_s;
    const double press_s = 2.0 * (options_.standoff_m + options_.press_depth_m) / options_.press_speed_m_s;
    return 30s + 4 * options_.patience + from_seconds(2.0 * (arcs_s + press_s) + 8.0 / options_.speed_m_s);
  }

 private:
  enum class Stage { start, search, sidestep, arc, approach, press, release, retract };

  // Search: back away to the home position, but never towards the panel, and there look round a cone.
  TaskStep search() {
    const Eigen::Vector3d home_m = arm_.home_pose().translation();
    const double behind_m = std::max(0.0, geometry_.outward().dot(anchor_.translation() - home_m));
    const double turn_rad = 2.0 * std::numbers::pi * (swept_ - 1.0) / 12.0;
    const double tilt_rad = swept_ > 0.0 ? options_.search_cone_rad : 0.0;
    const Eigen::Isometry3d goal =
        geometry_.tilted(home_m + behind_m * geometry_.outward(),
                         tilt_rad * Eigen::Vector3d(std::cos(turn_rad), std::sin(turn_rad), 0.0));
    if (at(goal, kNearEnoughM) && ++swept_ > 12.0) {
      return give_up(
          Note("no LED was seen from the home pose, within {:.0f} degrees of the approach and the camera's "
               "field; check that it is lit, and the camera's exposure",
               options_.search_cone_rad * 180.0 / std::numbers::pi));
    }
    return move_to(goal, options_.speed_m_s);
  }

  // Sidestep: with no range yet, only two ways are safe. Along the panel, which gives the range, and away from it.
  TaskStep begin_sidestep() {
    if (++sidesteps_ > kMostSidesteps) {
      return give_up(Note("the spot in view gives no range: it is no fixed LED, or too far away"));
    }
    const Eigen::Vector3d aside = geometry_.across(geometry_.camera(arm_.state().measured).linear() * watch_.bearing());
    const double ahead_m = geometry_.outward().dot(arm_.home_pose().translation() - tool().translation());
    goal_ = tool();
    goal_.translation() += kSidestepM * (aside.norm() > 0.02 ? aside.normalized() : geometry_.upward()) +
                           std::clamp(ahead_m, 0.0, kSidestepM) * geometry_.outward();
    return enter(Stage::sidestep, goal_, options_.arc_speed_m_s);
  }

  TaskStep sidestep() { return at(goal_, 0.001) ? enter(Stage::search) : move_to(goal_, options_.arc_speed_m_s); }

  [[nodiscard]] bool range_known() const {
    const double range_m = (led_m_ - geometry_.camera(tool()).translation()).norm();
    return tracking_ && watch_.in_view() && sigmas_m_.norm() < 0.1 * range_m && !at(anchor_, kSidestepM / 3.0);
  }

  // Explore: to the nearer end of an arc about the estimate, then to and fro until the press will hit.
  TaskStep begin_arc() {
    const bool above = geometry_.upward().dot(geometry_.camera(tool()).translation() - led_m_) > 0.0;
    arc_from_rad_ = above ? options_.arc_half_angle_rad : -options_.arc_half_angle_rad;
    return enter(Stage::arc, on_arc(arc_from_rad_), options_.speed_m_s);
  }

  TaskStep arc() {
    if (!tracking_) return enter(Stage::search);
    if (!reach_checked_ && !doubtful() && sigmas_m_.norm() < 0.01) {
      reach_checked_ = true;
      if (!arm_.can_reach(over_button(3.0 * sigmas_m_.norm()))) return out_of_reach();
    }
    unseen_for_ = watch_.in_view() ? 0s : unseen_for_ + interval_;
    if (unseen_for_ > 2 * options_.patience) return back_off(Note("the LED was lost from view while exploring"));

    Eigen::Isometry3d goal = on_arc(arc_from_rad_ * (1.0 - 2.0 * swept_));
    if (doubtful()) goal = kept_back(goal);
    const double length_m = 2.0 * options_.arc_half_angle_rad * options_.arc_radius_m;
    if (watch_.in_view() && at(goal, 2.0 * kNearEnoughM)) {
      swept_ = std::min(1.0, swept_ + options_.arc_speed_m_s * to_seconds(interval_) / length_m);
    }
    return swept_ == 1.0 && at(goal, kNearEnoughM / 2.0) ? end_arc() : move_to(goal, options_.speed_m_s);
  }

  /// Early on, the paper's filter can be decimetres off and sure of itself.
  [[nodiscard]] bool doubtful() const { return options_.as_in_paper && arcs_ == 0 && options_.most_arcs > 1; }

  /// No nearer to the panel than where the stage began, or than home: both are known to be clear of it.
  [[nodiscard]] Eigen::Isometry3d kept_back(Eigen::Isometry3d pose) const {
    const auto height = [this](const Eigen::Isometry3d& of) { return geometry_.outward().dot(of.translation()); };
    const double clear_m = std::min(height(anchor_), height(arm_.home_pose()));
    pose.translation() += std::max(0.0, clear_m - height(pose)) * geometry_.outward();
    return pose;
  }

  TaskStep end_arc() {
    const double across_m = sigmas_m_.head<2>().maxCoeff();
    const bool last = ++arcs_ >= options_.most_arcs;
    const bool sure = sigmas_m_.z() <= options_.ready_along_m && across_m <= options_.ready_across_m;
    if (options_.as_in_paper ? last : sure) {
      if (!arm_.can_reach(over_button(-options_.press_depth_m))) return out_of_reach();
      explored_led_m_ = led_m_;
      return enter(Stage::approach, over_button(options_.standoff_m), options_.speed_m_s);
    }
    if (!last) return begin_arc();
    return back_off(
        Note("after {} arcs the LED is still uncertain by {:.2g} mm along the approach and {:.2g} mm across "
             "it, and a press needs {:.2g} and {:.2g}",
             arcs_, 1e3 * sigmas_m_.z(), 1e3 * across_m, 1e3 * options_.ready_along_m, 1e3 * options_.ready_across_m));
  }

  // Approach: to the standoff, where the arm must have settled and the LED must be where it is expected.
  TaskStep approach() {
    if (!tracking_ || (led_m_ - explored_led_m_).norm() > panel_.button_radius_m) {
      return back_off(Note("the estimate of the LED did not hold during the approach"));
    }
    const Eigen::Isometry3d standoff = over_button(options_.standoff_m);
    const bool settled = ToolGuide::distance_m(arm_.state().measured, standoff) < options_.corridor_m / 3.0;
    if (!settled) return move_to(standoff, options_.speed_m_s);

    if (switch_closed()) return back_off(Note("the switch reads closed before the press; check its wiring and input"));
    const auto miss_m = watch_.miss_m(geometry_.camera(arm_.state().measured).inverse() * led_m_);
    if (!options_.as_in_paper && miss_m > panel_.button_radius_m / 2.0) {
      return back_off(Note("from the standoff the LED is seen {:.1f} mm from its estimate", 1e3 * *miss_m));
    }
    return enter(Stage::press, standoff, options_.press_speed_m_s);
  }

  // Press: slowly, along a narrow corridor, and no deeper than the spring allows.
  TaskStep press() {
    if (height_m() > -options_.press_depth_m + 2e-4) return move_in_corridor(-options_.press_depth_m);
    failure_ = Note("the switch did not close within {:.1f} mm past the button's face", 1e3 * options_.press_depth_m);
    return enter(Stage::release);
  }

  TaskStep release() { return move_in_corridor(options_.standoff_m); }

  TaskStep move_in_corridor(double goal_height_m) {
    const Eigen::Vector3d tip_m = arm_.state().measured.translation();
    const double astray_m = geometry_.across(tip_m - tool().translation()).norm();
    const double too_deep_m = -options_.press_depth_m - height_m();
    if (std::max(astray_m, too_deep_m) > options_.corridor_m) {
      return {.status = TaskStep::Status::unsafe,
              .phase = phase(),
              .reason = Note("the tool has left its corridor by the button: a joint is stuck, weak or misread")};
    }
    return move_to(over_button(goal_height_m), options_.press_speed_m_s);
  }

  // Retract: straight away from the panel.
  TaskStep retract_from(const Eigen::Isometry3d& pose) {
    return enter(Stage::retract, Eigen::Translation3d(options_.retract_m * geometry_.outward()) * pose,
                 options_.speed_m_s);
  }

  TaskStep back_off(const Note& why) {
    failure_ = why;
    return retract_from(tool());
  }

  TaskStep finish() { return failure_.empty() ? TaskStep{TaskStep::Status::done, phase()} : give_up(failure_); }

  // What can go wrong on the way.

  TaskStep wait_for_one_light() {
    crowded_for_ += interval_;
    guide_.restart();
    if (crowded_for_ < options_.patience) return {.phase = phase()};
    return give_up(
        Note("two LEDs or more are in view, and nothing tells which is beside the button; cover the others"));
  }

  TaskStep hindered() {
    if (!failure_.empty()) return give_up(failure_);
    const bool aiming = stage_ == Stage::arc || stage_ == Stage::approach || stage_ == Stage::press;
    if (aiming && !arm_.can_reach(over_button(0.0))) return out_of_reach();
    if (!arm_.can_reach(goal_))
      return give_up(Note("the next pose of the phase '{}' is out of the arm's reach", phase()));
    return give_up(arm_.state().hindrance);
  }

  TaskStep out_of_reach() {
    const Eigen::Vector3d button_m = over_button(0.0).translation();
    return give_up(Note("the button, at about ({:.2f}, {:.2f}, {:.2f}) m, is out of the arm's reach", button_m.x(),
                        button_m.y(), button_m.z()));
  }

  [[nodiscard]] TaskStep give_up(const Note& why) const {
    return {.status = TaskStep::Status::gave_up, .phase = phase(), .reason = why};
  }

  // The means.

  void take_up(const Estimate& estimate) {
    tracking_ = estimate.state == Estimate::State::tracking;
    if (!tracking_) return;
    led_m_ = estimate.motion.pose.translation();
    sigmas_m_ = geometry_.sigmas_m(estimate.covariance.topLeftCorner<3, 3>());
  }

  TaskStep enter(Stage stage) { return enter(stage, tool(), 0.0); }

  TaskStep enter(Stage stage, const Eigen::Isometry3d& goal, double speed_m_s) {
    stage_ = stage;
    anchor_ = tool();
    swept_ = 0.0;
    return move_to(goal, speed_m_s);
  }

  TaskStep move_to(const Eigen::Isometry3d& goal, double speed_m_s) {
    goal_ = goal;
    const Twist twist = guide_.towards(tool(), goal_, speed_m_s);
    return {.phase = phase(), .command = twist, .reference = Motion{{}, tool(), twist.linear_m_s, twist.angular_rad_s}};
  }

  [[nodiscard]] std::string_view phase() const {
    using namespace press_phase;
    constexpr std::array kPhases{kSearch, kSearch, kExplore, kExplore, kApproach, kPress, kRetract, kRetract};
    return kPhases[static_cast<std::size_t>(stage_)];
  }

  [[nodiscard]] const Eigen::Isometry3d& tool() const { return arm_.state().commanded; }
  [[nodiscard]] bool at(const Eigen::Isometry3d& pose, double within_m) const {
    return ToolGuide::distance_m(tool(), pose) < within_m;
  }
  [[nodiscard]] bool switch_closed() const { return panel_.switch_closed(arm_.state().inputs); }
  [[nodiscard]] Eigen::Isometry3d over_button(double height_m) const { return geometry_.over_button(led_m_, height_m); }
  [[nodiscard]] Eigen::Isometry3d on_arc(double angle_rad) const {
    return geometry_.on_arc(led_m_, options_.arc_radius_m, angle_rad);
  }
  /// Of the measured tip over the estimated button.
  [[nodiscard]] double height_m() const {
    return geometry_.outward().dot(arm_.state().measured.translation() - over_button(0.0).translation());
  }

  PressOptions options_;
  const Arm& arm_;
  const ButtonPanel& panel_;
  LedWatch watch_;
  PressGeometry geometry_;
  ToolGuide guide_;

  Stage stage_ = Stage::start;
  Duration now_{};
  Duration interval_{};
  Eigen::Isometry3d anchor_ = Eigen::Isometry3d::Identity();  // The tool as the stage began.
  Eigen::Isometry3d goal_ = Eigen::Isometry3d::Identity();
  double swept_ = 0.0;  // Waypoints of the search, or the share of an arc.
  double arc_from_rad_ = 0.0;
  int sidesteps_ = 0;
  int arcs_ = 0;
  bool reach_checked_ = false;
  Duration unseen_for_{};
  Duration crowded_for_{};
  Note failure_;

  bool tracking_ = false;
  Eigen::Vector3d led_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigmas_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d explored_led_m_ = Eigen::Vector3d::Zero();
};

}  // namespace

std::unique_ptr<Task> make_press_task(const TaskSetup& setup) { return std::make_unique<PressTask>(setup); }

}  // namespace hil::tasks
