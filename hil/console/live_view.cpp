#include "hil/console/live_view.h"

#include <Eigen/Geometry>
#include <fmt/core.h>

#include "estimation/geometry/angles.h"
#include "hil/base/progress.h"
#include "hil/console/json_text.h"
#include "hil/log/topics.h"
#include "hil/loop/beacon_target.h"
#include "hil/report/escape.h"
#include "hil/report/picture_url.h"
#include "hil/report/pose_track.h"

namespace hil::console {
namespace {

using nlohmann::json;

constexpr Duration kSamplePeriod = 100ms;
constexpr Duration kFreshFor = 500ms;
constexpr Duration kRateWindow = 2s;
constexpr std::size_t kMostSamples = 3000;
constexpr std::size_t kMostEvents = 200;
constexpr std::string_view kFeatureTruth = "/truth/feature";

template <class Record>
bool is_a(const LogMessage& message) {
  static const std::string name = Format<Record>::type().name;
  return message.channel->type.name == name;
}

/// "/camera/spots" is the camera's.
std::string role_of(const std::string& topic) { return topic.substr(1, topic.find('/', 1) - 1); }

json six(const HonestyCheck::Vector& values) { return std::vector(values.begin(), values.end()); }

/// A vehicle, whose z is up, points along its x. A tool or a camera that lies level points along its z.
double heading_deg(const PoseRecord& pose) {
  const Eigen::Matrix3d axes = Eigen::Quaterniond(pose.quaternion.data()).toRotationMatrix();
  const Eigen::Vector3d ahead = axes.col(std::abs(axes(2, 2)) > axes.col(2).head<2>().norm() ? 0 : 2);
  return estimation::degrees(std::atan2(ahead.y(), ahead.x()));
}

json device_json(const RunFacts::Device& device, std::string_view state, const std::deque<DeviceGlance>& glances) {
  json row{{"role", device.role}, {"model", device.model}, {"emulated", device.emulated}, {"state", state}};
  if (glances.empty()) return row;
  const DeviceGlance& old = glances.front();
  const DeviceGlance& now = glances.back();
  const auto samples = static_cast<double>(now.samples - old.samples);
  if (now.time > old.time) row["rate_hz"] = samples / to_seconds(now.time - old.time);
  if (samples > 0) row["latency_s"] = to_seconds(now.latency_sum - old.latency_sum) / samples;
  row["bad_frames"] = now.bad_frames;
  if (state != "ok") row["trouble"] = now.trouble.view();
  return row;
}

}  // namespace

LiveView::LiveView(std::uint64_t number, RunFacts facts)
    : number_(number), facts_(std::move(facts)), devices_(facts_.devices.size()) {}

void LiveView::take(const LogMessage& message) {
  now_ = message.log_time;
  const std::string& topic = message.channel->topic;
  if (topic == topics::kTiming) {
    take_tick(message.as<TickRecord>());
  } else if (topic == topics::kPhase) {
    phase_ = message.as<TextRecord>().text;
    if (!task_began_) task_began_ = now_;
  } else if (topic == topics::kEvents) {
    take_event(message.as<EventRecord>());
  } else {
    take_pose(message);
    take_camera(message);
  }
}

void LiveView::take_pose(const LogMessage& message) {
  const std::string_view topic = message.channel->topic;
  const auto is_of_subject = [&](std::string_view prefix) {
    return topic.starts_with(prefix) && topic.substr(prefix.size()) == facts_.subject;
  };
  if (is_a<PoseRecord>(message)) {
    if (topic == topics::kTruth) poses_["truth"] = message.as<PoseRecord>();
    if (topic == topics::kReference) poses_["reference"] = message.as<PoseRecord>();
    if (topic == TargetTruth::kTopic || topic == kFeatureTruth) poses_["target"] = message.as<PoseRecord>();
    if (is_of_subject("/truth/")) pairing_.add_truth(message.as<PoseRecord>());
  } else if (is_a<UncertainPoseRecord>(message) && is_of_subject("/estimate/")) {
    const auto estimate = message.as<UncertainPoseRecord>();
    pairing_.add_estimate(estimate);
    if (topic == topics::kEstimate) poses_["estimate"] = estimate.pose;  // Another subject has a frame of its own.
  }
}

void LiveView::take_camera(const LogMessage& message) {
  if (is_a<SpotsSample>(message)) {
    cameras_[role_of(message.channel->topic)].spots = message.as<SpotsSample>();
  } else if (is_a<ImageRecord>(message)) {
    const auto image = message.as<ImageRecord>();
    cameras_[role_of(message.channel->topic)].picture = {
        ++revision_, json_text({{"t", to_seconds(image.time)}, {"url", picture_url(image.data)}})};
  }
}

void LiveView::take_tick(const TickRecord& tick) {
  missed_ += tick.missed;
  worst_.lateness = std::max(worst_.lateness, tick.lateness);
  worst_.work = std::max(worst_.work, tick.work);
  if (now_ < next_sample_) return;
  next_sample_ = now_ + kSamplePeriod - now_.time_since_epoch() % kSamplePeriod;
  add_sample();
  worst_ = {};
}

void LiveView::add_sample() {
  json sample{
      {"t", to_seconds(now_)}, {"lateness_s", to_seconds(worst_.lateness)}, {"work_s", to_seconds(worst_.work)}};
  for (const auto& [name, pose] : poses_) {
    if (now_ - pose.time > kFreshFor) continue;
    sample[name] = {{"position_m", pose.position_m},
                    {"yaw_deg", timed_pose(pose).values[kYawIndex]},
                    {"heading_deg", heading_deg(pose)}};
  }
  if (const auto& error = pairing_.latest(); error && now_ - error->time <= kFreshFor) {
    sample["error"] = six(error->error);
    sample["sigma"] = six(error->sigma);
  }
  if (samples_.size() == kMostSamples) samples_.pop_front();
  samples_.push_back({++revision_, json_text(sample)});
}

void LiveView::take_event(const EventRecord& event) {
  std::string_view severity = "info";
  if (event.severity != Severity::info) severity = event.severity == Severity::warning ? "warning" : "error";
  if (events_.size() == kMostEvents) events_.pop_front();
  events_.push_back(
      {++revision_,
       json_text(
           {{"t", to_seconds(event.time)}, {"severity", severity}, {"source", event.source}, {"text", event.text}})});
}

void LiveView::take(const DeviceGlance& glance) {
  Glances& glances = devices_.at(glance.index);
  glances.push_back(glance);
  while (glance.time - glances.front().time > kRateWindow) glances.pop_front();
}

void LiveView::end(const RunResult& result) {
  stage_ = "finished";
  verdict_ = result.verdict;
  reason_ = result.reason;
}

std::string_view LiveView::device_state(std::size_t index) const {
  if (stage_ == "closing" || ended()) return "closed";
  if (devices_[index].empty()) return "starting";
  const DeviceGlance& glance = devices_[index].back();
  if (glance.samples == 0) return "starting";
  if (!glance.ready) return "fault";
  return glance.time - glance.last_sample > facts_.devices[index].stale_after ? "silent" : "ok";
}

std::string LiveView::state_json(std::uint64_t since) const {
  json state{{"run", number_},
             {"revision", revision_},
             {"trial", facts_.trial},
             {"rig", facts_.rig},
             {"seed", std::to_string(facts_.seed)},
             {"simulated", facts_.simulated},
             {"subject", facts_.subject},
             {"t", to_seconds(now_)},
             {"stage", stage_},
             {"phase", phase_},
             {"period_s", to_seconds(facts_.period)},
             {"missed", missed_},
             {"devices", json::array()},
             {"spots", json::object()}};
  if (verdict_) state.update({{"verdict", to_string(*verdict_)}, {"reason", reason_}});
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    state["devices"].push_back(device_json(facts_.devices[i], device_state(i), devices_[i]));
  }
  if (since == 0) {
    auto& outlines = state["outlines"] = json::array();
    for (const Outline& outline : facts_.outlines) outlines.push_back(outline.points_m);
  }

  std::string pictures;
  for (const auto& [role, camera] : cameras_) {
    auto& spots = state["spots"][role] = json::array();
    if (now_ - camera.spots.time <= kFreshFor) {
      for (const Spot& spot : camera.spots.spots) spots.push_back({spot.u_px, spot.v_px});
    }
    if (camera.picture.revision <= since) continue;
    pictures += fmt::format("{}{}:{}", pictures.empty() ? "" : ",", json_text(role), camera.picture.text);
  }
  const auto newer = [since](const std::deque<Entry>& entries) {
    std::string list;
    for (auto entry = std::ranges::upper_bound(entries, since, {}, &Entry::revision); entry != entries.end(); ++entry) {
      list.append(list.empty() ? "" : ",").append(entry->text);
    }
    return list;
  };
  return fmt::format(R"({{"samples":[{}],"events":[{}],"pictures":{{{}}},{})", newer(samples_), newer(events_),
                     pictures, json_text(state).substr(1));
}

std::string LiveView::status_line() const {
  std::string line = fmt::format("{:.1f} s", to_seconds(now_));
  if (const Duration left = task_began_ ? *task_began_ + facts_.time_limit - now_ : 0s; left > 0s) {
    line += fmt::format(", at most {} left", duration_text(to_seconds(left)));
  }
  line += fmt::format(" | {}", stage_ == "running" ? phase_ : stage_);
  if (const auto& error = pairing_.latest(); error && now_ - error->time <= kFreshFor) {
    line += fmt::format(" | error {:.1f} mm", 1e3 * error->error.head<3>().norm());
  }
  std::string troubled;
  for (std::size_t i = 0; i < devices_.size(); ++i) {
    if (device_state(i) != "ok") troubled += fmt::format(" | {} {}", facts_.devices[i].role, device_state(i));
  }
  return printable(
      fmt::format("{}{} | missed ticks: {}", line, troubled.empty() ? " | devices ok" : troubled, missed_));
}

}  // namespace hil::console
