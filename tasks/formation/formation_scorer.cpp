#include <utility>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/loop/beacon_target.h"
#include "hil/score/statistics.h"
#include "tasks/formation/formation.h"

namespace hil::tasks {
namespace {

class FormationScorer final : public Scorer {
 public:
  explicit FormationScorer(const ScorerSetup& setup)
      : target_(setup.board.find<TargetTruth>(TargetTruth::kRole)),
        contact_m_(setup.board.find<BeaconTarget>(BeaconTarget::kName)->contact_m),
        station_m_(read_station(setup.config)),
        relative_topic_(setup.recorder.topic<PoseRecord>(formation_topics::kRelative, "target")),
        error_topic_(setup.recorder.topic<ValuesRecord>(formation_topics::kStationError)) {}

  void observe(const Observation& observation) override {
    const std::string_view phase = observation.step.phase;
    const bool following = phase == formation_phase::kFollow;
    if (std::exchange(phase_, phase) != phase && phase == formation_phase::kLost) ++losses_;
    done_ = observation.step.status == TaskStep::Status::done;
    ++ticks_;
    const bool estimated = observation.estimate.state == Estimate::State::tracking;
    if (following && estimated) seen_error_m_.add((observation.estimate.motion.pose.translation() - station_m_).norm());
    if (observation.truth) measure_stop(*observation.truth);
    if (!observation.truth || target_ == nullptr || !target_->motion) return;

    const Motion& target = *target_->motion;
    const Eigen::Isometry3d relative = target.pose.inverse() * observation.truth->pose;
    const Eigen::Vector3d error_m = relative.translation() - station_m_;
    log(observation.time, relative, error_m);
    ++ticks_with_truth_;
    least_distance_m_ = std::min(least_distance_m_, relative.translation().norm());
    if (following) {
      station_error_m_.add(error_m.norm());
      target_speed_m_s_.add(target.velocity_m_s.norm());
      target_turn_deg_s_.add(estimation::degrees(target.rate_rad_s.norm()));
    }
    if (estimated && (following || phase == formation_phase::kJoin)) {
      const Eigen::Isometry3d miss = relative.inverse() * observation.estimate.motion.pose;
      estimate_error_m_.add(miss.translation().norm());
      estimate_error_deg_.add(estimation::degrees(estimation::rotation_vector(miss.linear()).norm()));
    }
  }

  [[nodiscard]] std::optional<Note> foul() const override {
    if (least_distance_m_ >= contact_m_) return std::nullopt;
    return Note("by the encoders, the vehicle touched the target");
  }

  [[nodiscard]] Metrics metrics() const override {
    // A figure from only part of the time could hide the part that went wrong.
    const auto covered = [this](std::optional<double> value) {
      return ticks_with_truth_ > 0 && 100 * ticks_with_truth_ >= 95 * ticks_ ? value : std::nullopt;
    };
    const auto whole = [&](std::optional<double> value) { return done_ ? covered(value) : std::nullopt; };
    return {
        {"station_rms_m", whole(station_error_m_.rms()), "RMS distance from the station, while following"},
        {"station_peak_m", whole(station_error_m_.peak()), "Greatest distance from the station, while following"},
        {"seen_station_rms_m", done_ ? seen_error_m_.rms() : std::nullopt, "The RMS distance by the estimate alone"},
        {"least_distance_m", covered(least_distance_m_), "Between the two vehicles' origins, in any phase"},
        {"estimate_rms_m", covered(estimate_error_m_.rms()), "RMS error of the position that was steered by"},
        {"estimate_peak_deg", covered(estimate_error_deg_.peak()),
         "Greatest error of the attitude that was steered by"},
        {"target_speed_m_s", covered(target_speed_m_s_.mean()), "The target's mean speed, while followed"},
        {"target_turn_deg_s", covered(target_turn_deg_s_.mean()), "The target's mean rate of turn, either way"},
        {"losses", static_cast<double>(losses_), "How often the vehicle braked to wait for the target"},
        {"travel_while_lost_m", travel_while_lost_m_.peak(), "The farthest that the vehicle went in one such wait"},
        {"final_speed_m_s", final_speed_m_s_, "Of the vehicle, as the run ended"},
    };
  }

 private:
  void measure_stop(const Motion& vehicle) {
    final_speed_m_s_ = vehicle.velocity_m_s.norm();
    if (phase_ != formation_phase::kLost) return lost_at_m_.reset();
    if (!lost_at_m_) lost_at_m_ = vehicle.pose.translation();
    travel_while_lost_m_.add((vehicle.pose.translation() - *lost_at_m_).norm());
  }

  void log(Time time, const Eigen::Isometry3d& relative, const Eigen::Vector3d& error_m) {
    if (time < next_record_) return;
    next_record_ = time + 15ms;
    relative_topic_.publish(to_record(time, relative));
    error_topic_.publish({time, {error_m.x(), error_m.y(), error_m.z()}});
  }

  const TargetTruth* target_;
  double contact_m_;
  Eigen::Vector3d station_m_;
  Topic<PoseRecord> relative_topic_;
  Topic<ValuesRecord> error_topic_;

  std::string_view phase_;
  bool done_ = false;
  Time next_record_;
  std::uint64_t ticks_ = 0;
  std::uint64_t ticks_with_truth_ = 0;
  int losses_ = 0;
  double least_distance_m_ = std::numeric_limits<double>::infinity();
  std::optional<double> final_speed_m_s_;
  std::optional<Eigen::Vector3d> lost_at_m_;
  Statistics station_error_m_;
  Statistics seen_error_m_;
  Statistics estimate_error_m_;
  Statistics estimate_error_deg_;
  Statistics target_speed_m_s_;
  Statistics target_turn_deg_s_;
  Statistics travel_while_lost_m_;
};

}  // namespace

std::unique_ptr<Scorer> make_formation_scorer(const ScorerSetup& setup) {
  return std::make_unique<FormationScorer>(setup);
}

}  // namespace hil::tasks
