#include "tasks/hand_calibration/hand_calibration.h"

#include <utility>

#include "tasks/button_press/led_watch.h"
#include "tasks/button_press/tool_guide.h"
#include "tasks/hand_calibration/itinerary.h"
#include "tasks/hand_calibration/led_rays.h"

namespace hil::tasks {
namespace {

/// Where the camera takes its first bearings: along the panel's y, from where it found the LED.
constexpr std::array kStationsM{0.0, 0.12, -0.12};
constexpr double kFirstRangeM = 0.4;
constexpr double kClearOfPanelM = 0.1;
constexpr double kArrivedM = 0.002;
constexpr double kTouchCorridorM = 0.0015;
constexpr double kLiftSpeedMS = 0.05;
constexpr Duration kLongestWait = 2s;

class HandCalibrationTask final : public Task {
 public:
  explicit HandCalibrationTask(const TaskSetup& setup)
      : arm_(setup.inputs.require<Arm>("arm", "an arm")),
        panel_(setup.inputs.require<ButtonPanel>("panel", "a 'panel' section")),
        options_(read_itinerary_options(setup.config, panel_)),
        itinerary_(options_, setup.inputs),
        watch_(setup.inputs),
        rays_(setup.inputs),
        guide_(setup.period) {}

  TaskStep step(Duration elapsed, const Estimate& /*estimate*/) override {
    const Duration interval = elapsed - std::exchange(now_, elapsed);
    watch_.update();
    rays_.update();
    rested_for_ = ToolGuide::distance_m(tool(), goal_) < kArrivedM ? rested_for_ + interval : 0s;
    if (stage_ > Stage::leave && stage_ <= Stage::tour && watch_.crowded()) crowded_for_ += interval;
    if (crowded_for_ > kLongestWait) return give_up(Note("two LEDs or more are in view; cover all but one"));
    if (!arm_.state().hindrance.empty()) return hindered();

    switch (stage_) {
      case Stage::start:
        return start();
      case Stage::leave:
        return rested() ? search(0) : go_on();
      case Stage::search:
        return rested() ? look_for_led() : go_on();
      case Stage::aim:
      case Stage::centre:
        return rested() ? take_bearing() : go_on();
      case Stage::tour:
        return rested() ? end_view() : go_on();
      case Stage::descend:
        return rested() ? poise(0) : go_on();
      case Stage::poise:
        return rested() ? begin_touch() : go_on();
      case Stage::touch:
        return touch();
      case Stage::lift:
        return ToolGuide::distance_m(tool(), goal_) < kArrivedM ? poise(index_ + 1) : go_on();
      case Stage::retire:
        break;
    }
    if (!rested()) return go_on();
    return failure_.empty() ? TaskStep{TaskStep::Status::done, phase()} : give_up(failure_);
  }

  void resume() override {
    guide_.restart();
    rested_for_ = 0s;
  }

  [[nodiscard]] Duration time_limit() const override {
    const int poses = 20 + options_.views + options_.touches;
    const double touch_s = 2.0 * (options_.standoff_m + options_.press_depth_m) / options_.touch_speed_m_s;
    return poses * (options_.still + kLongestWait + from_seconds((1.0 + 2.0 * options_.far_m) / options_.speed_m_s)) +
           from_seconds(options_.touches * touch_s);
  }

 private:
  enum class Stage { start, leave, search, aim, centre, tour, descend, poise, touch, lift, retire };

  TaskStep start() {
    if (!options_.taught) return search(0);
    button_m_ = arm_.state().measured.translation();
    return enter(Stage::leave, 0, clear_of_panel(), kLiftSpeedMS);
  }

  // Search: from the home position, round a cone.
  TaskStep search(int index) {
    if (index == Itinerary::kSearchPoses) {
      return give_up(Note("no LED was seen from the home pose; check that it is lit, and the camera's exposure"));
    }
    return enter(Stage::search, index, itinerary_.searching(index, arm_.home_pose().translation()));
  }

  TaskStep look_for_led() {
    const auto ray = rays_.steady();
    if (!ray) return search(index_ + 1);
    first_station_m_ = ray->origin_m;
    led_m_ = ray->origin_m + kFirstRangeM * ray->direction;
    return aim(0);
  }

  // Locate: from three stations, each with the LED brought to the middle of the picture, where a wrong focal length
  // does not change its range.
  TaskStep aim(int station) {
    const Eigen::Vector3d camera_m = first_station_m_ + kStationsM[station] * itinerary_.geometry().upward();
    return enter(Stage::aim, station, itinerary_.looking(camera_m, led_m_ - camera_m));
  }

  TaskStep take_bearing() {
    const auto ray = rays_.steady();
    if (!ray)
      return rested_for_ < options_.still + kLongestWait ? go_on() : give_up(Note("the LED was lost from view"));
    if (stage_ == Stage::aim) return enter(Stage::centre, index_, itinerary_.looking(ray->origin_m, ray->direction));

    rays_.keep(*ray);
    const auto crossing = rays_.crossing();
    if (crossing) led_m_ = crossing->point_m;
    if (index_ + 1 < std::ssize(kStationsM)) return aim(index_ + 1);
    if (!crossing || crossing->worst_miss_m > 0.02 * crossing->least_range_m) {
      return give_up(
          Note("the bearings of the spot in view do not meet: it is no fixed LED, or is too far away, or "
               "the camera's 'mount' is wrong by more than about 10 degrees"));
    }
    rays_.forget();
    return view(0);
  }

  // Tour: a view that the arm cannot take up is passed over.
  TaskStep view(int index) {
    if (index == options_.views) return end_tour();
    const Eigen::Isometry3d pose = itinerary_.view(index, led_m_);
    reached_view_ = arm_.can_reach(pose);
    return enter(Stage::tour, index, reached_view_ ? pose : tool());
  }

  TaskStep end_view() {
    if (reached_view_) ++views_reached_;
    if (const auto ray = rays_.steady(); ray && reached_view_) rays_.keep(*ray);
    return view(index_ + 1);
  }

  TaskStep end_tour() {
    if (2 * views_reached_ < options_.views) {
      failure_ = Note(
          "only {} of {} views could be reached; bring the panel nearer to the middle of the arm's reach, or "
          "lessen 'far_m', 'view_tilt_deg' and 'view_roll_deg'",
          views_reached_, options_.views);
    } else if (5 * rays_.kept() < options_.views) {
      failure_ = Note(
          "only {} of {} views showed the LED; check that nothing hides it, that its beam is wide enough, "
          "and that the rig's focal length is roughly right",
          rays_.kept(), options_.views);
    } else if (options_.touches > 0 && !options_.taught) {
      find_button();
    }
    if (options_.touches == 0 || !failure_.empty()) return enter(Stage::retire, 0, tool());
    return enter(Stage::descend, 0, itinerary_.touch(0, button_m_, kClearOfPanelM));
  }

  void find_button() {
    const auto crossing = rays_.crossing();
    if (2 * rays_.kept() >= options_.views && crossing && crossing->worst_miss_m < panel_.button_radius_m / 4.0) {
      button_m_ = crossing->point_m + panel_.world_R_panel * panel_.led_to_button_m;
    } else {
      failure_ = Note(
          "the views disagree on the LED's place too much to hit the button; calibrate hand-eye first, "
          "or teach the press");
    }
  }

  // Touch: the tool turns only at the standoff, and goes straight in until the switch closes.
  TaskStep poise(int index) {
    if (index == options_.touches) return enter(Stage::retire, 0, clear_of_panel());
    return enter(Stage::poise, index, itinerary_.touch(index, button_m_, options_.standoff_m));
  }

  TaskStep begin_touch() {
    if (switch_closed()) return back_off(Note("the switch reads closed before the touch; check its wiring and input"));
    return enter(Stage::touch, index_, itinerary_.touch(index_, button_m_, -options_.press_depth_m),
                 options_.touch_speed_m_s);
  }

  TaskStep touch() {
    if (switch_closed())
      return enter(Stage::lift, index_, itinerary_.touch(index_, button_m_, options_.standoff_m), kLiftSpeedMS);
    if (itinerary_.geometry().across(arm_.state().measured.translation() - button_m_).norm() > kTouchCorridorM) {
      return {.status = TaskStep::Status::unsafe,
              .phase = phase(),
              .reason = Note("the tool has left its corridor by the button: a joint is stuck, weak or misread")};
    }
    if (!rested()) return go_on();
    return back_off(Note("the switch did not close within {:.1f} mm past {}", 1e3 * options_.press_depth_m,
                         options_.taught ? "where the tip began; was it on the button?" : "the button's face"));
  }

  // What can go wrong on the way.

  TaskStep hindered() {
    if (stage_ != Stage::tour) return give_up(failure_.empty() ? arm_.state().hindrance : failure_);
    // The arm brakes, and goes on to the next view from where it comes to rest.
    reached_view_ = false;
    guide_.restart();
    return enter(Stage::tour, index_, tool());
  }

  TaskStep back_off(const Note& why) {
    failure_ = why;
    return enter(Stage::retire, 0, clear_of_panel(), kLiftSpeedMS);
  }

  [[nodiscard]] TaskStep give_up(const Note& why) const {
    return {.status = TaskStep::Status::gave_up, .phase = phase(), .reason = why};
  }

  // The means.

  TaskStep enter(Stage stage, int index, const Eigen::Isometry3d& goal, double most_m_s = 1.0) {
    stage_ = stage;
    index_ = index;
    goal_ = goal;
    speed_m_s_ = std::min(most_m_s, options_.speed_m_s);
    rested_for_ = 0s;
    return go_on();
  }

  TaskStep go_on() {
    const Twist twist = guide_.towards(tool(), goal_, speed_m_s_);
    return {.phase = phase(), .command = twist, .reference = Motion{{}, tool(), twist.linear_m_s, twist.angular_rad_s}};
  }

  [[nodiscard]] std::string_view phase() const {
    if (stage_ <= Stage::search) return "search";
    if (stage_ < Stage::tour) return "locate";
    if (stage_ == Stage::tour) return kLedTourPhase;
    return stage_ < Stage::retire ? "touch" : "retract";
  }

  [[nodiscard]] const Eigen::Isometry3d& tool() const { return arm_.state().commanded; }
  [[nodiscard]] bool rested() const { return rested_for_ >= options_.still; }
  [[nodiscard]] bool switch_closed() const { return panel_.switch_closed(arm_.state().inputs); }
  [[nodiscard]] Eigen::Isometry3d clear_of_panel() const {
    return Eigen::Translation3d(kClearOfPanelM * itinerary_.geometry().outward()) * tool();
  }

  const Arm& arm_;
  const ButtonPanel& panel_;
  ItineraryOptions options_;
  Itinerary itinerary_;
  LedWatch watch_;
  LedRays rays_;
  ToolGuide guide_;

  Stage stage_ = Stage::start;
  int index_ = 0;  // Of the stage's pose, station, view or touch.
  Eigen::Isometry3d goal_ = Eigen::Isometry3d::Identity();
  double speed_m_s_ = 0.0;
  Duration now_{};
  Duration rested_for_{};
  Duration crowded_for_{};
  bool reached_view_ = false;
  int views_reached_ = 0;
  Note failure_;

  Eigen::Vector3d first_station_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d led_m_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d button_m_ = Eigen::Vector3d::Zero();
};

}  // namespace

TaskType hand_calibration_task() {
  return {.name = "hand-calibration",
          .summary = "Shows an arm's camera one LED from many poses, and touches the button at many tilts",
          .make = [](const TaskSetup& setup) { return std::make_unique<HandCalibrationTask>(setup); },
          .waits_for_estimate = false};
}

}  // namespace hil::tasks
