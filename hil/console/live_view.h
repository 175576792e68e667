#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hil/base/note.h"
#include "hil/log/log_reader.h"
#include "hil/loop/rig.h"
#include "hil/report/truth_pairing.h"
#include "hil/score/result.h"

namespace hil::console {

/// What does not change during a run.
struct RunFacts {
  struct Device {
    std::string role;
    std::string model;
    bool emulated = false;
    Duration stale_after{};
  };

  std::string trial;
  std::string rig;
  std::uint64_t seed = 0;
  bool simulated = false;
  Duration period{};
  Duration time_limit{};  ///< Of the task.
  std::string subject;    ///< Of the estimator; empty without one.
  std::vector<Device> devices;
  std::vector<Outline> outlines;
};

/// A device at one moment. Plain bytes, since it crosses from the loop in a ring.
struct DeviceGlance {
  std::size_t index = 0;  ///< In RunFacts::devices.
  Time time;
  bool ready = false;
  Time last_sample;
  std::uint64_t samples = 0;
  std::uint64_t bad_frames = 0;
  Duration latency_sum{};
  Note trouble;
};

/// One run as the operator is shown it, in bounded memory.
class LiveView {
 public:
  /// `number` counts the runs that were shown, from 1.
  LiveView(std::uint64_t number, RunFacts facts);

  void take(const LogMessage& message);
  void take(const DeviceGlance& glance);
  void show_stage(std::string_view stage) { stage_ = stage; }
  void end(const RunResult& result);

  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool ended() const { return verdict_.has_value(); }

  /// The present state, and the samples, events and pictures that came after revision `since` (docs/console.md).
  [[nodiscard]] std::string state_json(std::uint64_t since) const;
  /// "12.4 s, at most 3 min 20 s left | hold | error 0.3 mm | devices ok | missed ticks: 0"
  [[nodiscard]] std::string status_line() const;

 private:
  /// JSON text, made once for all clients.
  struct Entry {
    std::uint64_t revision = 0;
    std::string text;
  };
  struct Camera {
    Entry picture;
    SpotsSample spots;
  };
  /// The glances of the last second or so, for rates.
  using Glances = std::deque<DeviceGlance>;

  void take_pose(const LogMessage& message);
  void take_camera(const LogMessage& message);
  void take_tick(const TickRecord& tick);
  void take_event(const EventRecord& event);
  void add_sample();
  [[nodiscard]] std::string_view device_state(std::size_t index) const;

  std::uint64_t number_;
  RunFacts facts_;
  std::uint64_t revision_ = 0;
  Time now_;
  std::string stage_ = "connecting";
  std::string phase_;
  std::optional<Time> task_began_;
  std::optional<Verdict> verdict_;
  std::string reason_;

  std::map<std::string, PoseRecord> poses_;  ///< The newest, by what they are in a sample.
  TruthPairing pairing_;
  std::map<std::string, Camera> cameras_;
  std::vector<Glances> devices_;
  std::uint64_t missed_ = 0;
  TickRecord worst_;  ///< Since the last sample.
  Time next_sample_;
  std::deque<Entry> samples_;
  std::deque<Entry> events_;
};

}  // namespace hil::console
