#include "tasks/feature/feature_estimators.h"

#include "estimation/feature/feature_ekf.h"
#include "estimation/feature/feature_tracker.h"
#include "hil/log/topics.h"
#include "tasks/feature/sightings.h"
#include "tasks/innovation_record.h"

namespace hil::tasks {
namespace {

using estimation::FeatureTracker;

estimation::FeatureOptions read_feature_options(const Section& config) {
  estimation::FeatureOptions options;
  options.sigma_px = config.number("sigma_px", options.sigma_px, {0.001, 100.0});
  options.bias_px = config.number("bias_px", options.bias_px, {0.0, 100.0});
  options.pose_sigma_m = config.number("pose_sigma_m", options.pose_sigma_m, {0.0, 1.0});
  options.min_range_m = config.number("min_range_m", options.min_range_m, {0.001, 100.0});
  return options;
}

estimation::FeatureEkfOptions read_feature_ekf_options(const Section& config) {
  estimation::FeatureEkfOptions options;
  options.first_range_m = config.number("first_range_m", options.first_range_m, {0.001, 1000.0});
  options.period_s = config.number("period_s", options.period_s, {0.001, 10.0});
  options.initial_variance_m2 = config.number("initial_variance_m2", options.initial_variance_m2, {1e-12, 1e6});
  options.process_noise = config.number("process_noise_m2_s", options.process_noise, {0.0, 1.0});
  options.bearing_variance = config.number("bearing_variance", options.bearing_variance, {1e-12, 1.0});
  return options;
}

/// What both estimators do: pair pictures with poses, and find the light among the spots.
class LightEstimator : public Estimator {
 public:
  explicit LightEstimator(const EstimatorSetup& setup)
      : sightings_(setup.inputs),
        tracker_(read_feature_options(setup.config)),
        innovations_(innovation_topic(setup.recorder, "camera")),
        events_(setup.events) {
    withdraw(Note("the camera has seen no fixed light"));
  }

  const Estimate& update(Time now) final {
    sightings_.collect();
    while (const std::optional<Sighting> sighting = sightings_.next()) {
      tracker_.update(sighting->world_T_camera.linear(), {sighting->bearings.data(), sighting->bearings.size()});
      const FeatureTracker::Candidate* const light = tracker_.leader();
      if (light == nullptr) {
        light_id_ = 0;
        withdraw(Note("the camera has seen no fixed light"));
        continue;
      }
      const bool changed = light->id != light_id_;
      if (changed && estimate_.state == Estimate::State::tracking) {
        events_.report(Severity::warning, "estimator", Note("another spot fits a fixed light better, and is followed"));
      }
      light_id_ = light->id;
      take(*sighting, *light, changed);
    }
    estimate_.motion.time = now;
    return estimate_;
  }

 protected:
  void give(const estimation::FeatureEstimate& light) {
    estimate_.state = Estimate::State::tracking;
    estimate_.problem = {};
    estimate_.motion.pose.translation() = light.position_m;
    estimate_.covariance.topLeftCorner<3, 3>() = light.covariance_m2;
  }

  void withdraw(const Note& why) { estimate_ = {.problem = why}; }

  void publish(Time time, const estimation::BearingInnovation& innovation, bool fused) const {
    const double nis = std::min(innovation.nis, 1e30);
    innovations_.publish({.time = time,
                          .innovation = {innovation.error.x(), innovation.error.y()},
                          .variance = {innovation.covariance(0, 0), innovation.covariance(1, 1)},
                          .nis = nis,
                          .test_ratio = nis / FeatureTracker::kGate,
                          .fused = fused});
  }

 private:
  /// `changed` says that this candidate was not the light in the picture before.
  virtual void take(const Sighting& sighting, const FeatureTracker::Candidate& light, bool changed) = 0;

  Sightings sightings_;
  FeatureTracker tracker_;
  Topic<InnovationRecord> innovations_;
  Events& events_;
  std::uint64_t light_id_ = 0;
  Estimate estimate_;
};

class FitEstimator final : public LightEstimator {
 public:
  using LightEstimator::LightEstimator;

 private:
  void take(const Sighting& sighting, const FeatureTracker::Candidate& light, bool /*changed*/) override {
    if (light.match) publish(sighting.time, light.match->innovation, light.match->fused);
    if (light.estimate) {
      give(*light.estimate);
    } else {
      withdraw(Note("the light's range is not yet observable: the camera must move across its line of sight"));
    }
  }
};

class EkfEstimator final : public LightEstimator {
 public:
  explicit EkfEstimator(const EstimatorSetup& setup)
      : LightEstimator(setup), options_(read_feature_ekf_options(setup.config)) {}

 private:
  void take(const Sighting& sighting, const FeatureTracker::Candidate& light, bool changed) override {
    if (changed) start(sighting, light);
    if (!light.match || !due(sighting.time)) return;
    if (!light.match->fused) return publish(sighting.time, light.match->innovation, false);

    const auto innovation = filter_->update(sighting.world_T_camera, sighting.bearings[light.match->spot]);
    if (innovation) publish(sighting.time, *innovation, true);
    last_update_ = sighting.time;
    give(filter_->estimate());
  }

  void start(const Sighting& sighting, const FeatureTracker::Candidate& light) {
    // The arm may by now be nearer than the paper's first guess, so a change of light starts from what is known of it.
    if (light.estimate) {
      filter_.emplace(options_, light.estimate->position_m);
    } else {
      filter_.emplace(options_, sighting.world_T_camera);
    }
    last_update_.reset();
  }

  /// A tenth of slack, since three frames at 30 Hz may come to just under 0.1 s.
  [[nodiscard]] bool due(Time time) const {
    return !last_update_ || to_seconds(time - *last_update_) >= 0.9 * options_.period_s;
  }

  estimation::FeatureEkfOptions options_;
  std::optional<estimation::FeatureEkf> filter_;
  std::optional<Time> last_update_;
};

}  // namespace

EstimatorType feature_estimator() {
  return {.name = "feature",
          .summary = "A light's position by least squares over all its bearings, with no guess of the range",
          .make = [](const EstimatorSetup& setup) { return std::make_unique<FitEstimator>(setup); },
          .subject = "feature"};
}

EstimatorType feature_ekf_estimator() {
  return {.name = "feature-ekf",
          .summary = "A light's position by the extended Kalman filter of Huster and Rock",
          .make = [](const EstimatorSetup& setup) { return std::make_unique<EkfEstimator>(setup); },
          .subject = "feature"};
}

}  // namespace hil::tasks
