#include "tasks/mosaic/mosaic_estimator.h"
#include "tasks/planar/tracking_scorer.h"
#include "tasks/survey/survey.h"

namespace hil::tasks {
namespace {

constexpr Duration kDriftLogPeriod = 100ms;

/// Along the direction in which it is largest.
double position_sigma_m(const Estimate& estimate) {
  const auto& covariance = estimate.covariance;
  return std::sqrt(0.5 * (covariance(0, 0) + covariance(1, 1)) +
                   std::hypot(0.5 * (covariance(0, 0) - covariance(1, 1)), covariance(0, 1)));
}

class SurveyScorer final : public Scorer {
 public:
  explicit SurveyScorer(const ScorerSetup& setup)
      : mosaic_(dynamic_cast<const MosaicEstimator*>(setup.estimator)),
        topic_(setup.recorder.topic<ValuesRecord>(kDriftTopic)) {}

  void observe(const Observation& observation) override {
    tracking_.observe(observation);
    done_ = observation.step.status == TaskStep::Status::done;
    if (!observation.step.reference) return;
    ++ticks_;
    drift_m_ = odometry_drift_m_ = std::nullopt;
    sigma_m_ = position_sigma_m(observation.estimate);
    ValuesRecord record{observation.time, {3.0 * sigma_m_}};
    if (observation.truth) {
      const Eigen::Vector2d truth_m = observation.truth->pose.translation().head<2>();
      drift_m_ =
          record.values.emplace_back((observation.estimate.motion.pose.translation().head<2>() - truth_m).norm());
      drifts_.add(*drift_m_);
      if (mosaic_ != nullptr) {
        odometry_drift_m_ = record.values.emplace_back((mosaic_->progress().odometry.position - truth_m).norm());
      }
    }
    if (observation.time - last_logged_ < kDriftLogPeriod) return;
    last_logged_ = observation.time;
    topic_.publish(record);
  }

  [[nodiscard]] Metrics metrics() const override {
    const auto at_end = [&](std::optional<double> value) { return done_ ? value : std::nullopt; };
    // A figure from only part of the time could hide the part that went wrong.
    const auto throughout = [&](std::optional<double> value) {
      return 100 * drifts_.count() >= 95 * ticks_ ? at_end(value) : std::nullopt;
    };
    const auto count = [&](int MosaicProgress::* member) {
      return mosaic_ != nullptr ? std::optional<double>(mosaic_->progress().*member) : std::nullopt;
    };
    Metrics metrics{
        {"drift_m", at_end(drift_m_), "Error of the estimated position at the end"},
        {"drift_sigma_m", at_end(sigma_m_), "The estimator's own sigma of it"},
        {"drift_rms_m", throughout(drifts_.rms()), "RMS error of the estimated position, in any phase"},
        {"drift_peak_m", throughout(drifts_.peak()), "Greatest error of the estimated position"},
        {"odometry_drift_m", at_end(odometry_drift_m_), "Error at the end if the matches are only chained"},
        {"crossovers", count(&MosaicProgress::crossovers), "Matches with earlier key frames that were fused"},
        {"rejected_crossovers", count(&MosaicProgress::rejected_crossovers), "Those that the covariance ruled out"},
        {"key_frames", count(&MosaicProgress::key_frames), "Pictures in the mosaic"},
        {"pictures", count(&MosaicProgress::pictures), "Pictures that were looked for in a key frame"},
        {"unmatched_pictures", count(&MosaicProgress::unmatched_pictures), "Those that were not found"},
    };
    std::ranges::move(tracking_.metrics(), std::back_inserter(metrics));
    return metrics;
  }

 private:
  const MosaicEstimator* mosaic_;  // Null with another estimator.
  Topic<ValuesRecord> topic_;
  TrackingScorer tracking_{kLanesPhase, "path"};
  bool done_ = false;
  std::uint64_t ticks_ = 0;
  Time last_logged_;
  double sigma_m_ = 0.0;
  std::optional<double> drift_m_;
  std::optional<double> odometry_drift_m_;
  Statistics drifts_;
};

}  // namespace

std::unique_ptr<Scorer> make_survey_scorer(const ScorerSetup& setup) { return std::make_unique<SurveyScorer>(setup); }

}  // namespace hil::tasks
