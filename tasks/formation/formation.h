#pragma once

#include "hil/loop/estimator.h"
#include "hil/loop/task.h"

// Following a target that carries beacons (docs/formation.md). Poses and motions are the vehicle's, in the target's
// frame: neither vehicle knows where it is in the world.

namespace hil::tasks {

std::unique_ptr<Estimator> make_beacon_estimator(const EstimatorSetup& setup);
std::unique_ptr<Task> make_formation(const TaskSetup& setup);
std::unique_ptr<Scorer> make_formation_scorer(const ScorerSetup& setup);
void illustrate_formation(Page& page, const TrialResult& result, const std::filesystem::path& log);

/// The task's `offset_m`: where the vehicle's origin is to be.
Eigen::Vector3d read_station(const Section& config);

/// For the message that a rig lacks it.
constexpr const char* kNeededTarget = "a 'target' with beacons, as in raft-beacons or k1607-beacons";

namespace formation_phase {
constexpr std::string_view kSearch = "search";
constexpr std::string_view kJoin = "join";
constexpr std::string_view kFollow = "follow";
constexpr std::string_view kLost = "lost";
constexpr std::string_view kStop = "stop";
}  // namespace formation_phase

/// What the scorer adds to the log.
namespace formation_topics {
constexpr const char* kRelative = "/truth/relative";  ///< PoseRecord
/// ValuesRecord: the vehicle less its station, along the target's axes.
constexpr const char* kStationError = "/truth/station_error";
}  // namespace formation_topics

inline EstimatorType beacon_estimator() {
  return {.name = "beacons",
          .summary = "Motion relative to a target, from its beacons, a gyro and an acoustic modem",
          .make = make_beacon_estimator,
          .subject = "relative"};
}

inline TaskType formation_task() {
  return {.name = "formation",
          .summary = "Holds an offset from a moving target that carries beacons, and stops when it is lost",
          .make = make_formation,
          .make_scorer = make_formation_scorer,
          .waits_for_estimate = false,  // The estimate comes and goes with the target.
          .illustrate = illustrate_formation};
}

}  // namespace hil::tasks
