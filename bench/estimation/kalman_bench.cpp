#include <Eigen/Geometry>
#include <benchmark/benchmark.h>
#include <opencv2/video/tracking.hpp>

#include "estimation/kalman/kalman_filter.h"
#include "hil/base/random.h"

// OpenCV wants this after Eigen.
#include <opencv2/core/eigen.hpp>

namespace hil::estimation {
namespace {

/// A linear model with the pattern of a real one. Six states are a position and a velocity, of which the position is
/// measured. Fifteen add the attitude, which is measured too, and the biases of an IMU.
template <int N>
struct StepModel {
  static constexpr int kRows = N == 6 ? 3 : 6;
  using Reading = Eigen::Matrix<double, kRows, 1>;

  StepModel() {
    constexpr double kDt = 0.01;
    transition.template block<3, 3>(0, 3).diagonal().setConstant(kDt);
    observation.template topLeftCorner<3, 3>().setIdentity();
    if constexpr (N == 15) {
      const Eigen::Matrix3d turn = Eigen::AngleAxisd(0.7, Eigen::Vector3d(1, 2, 3).normalized()).toRotationMatrix();
      transition.template block<3, 3>(3, 6) = kDt * Eigen::Matrix3d{{0, 9.8, -0.2}, {-9.8, 0, 0.4}, {0.2, -0.4, 0}};
      transition.template block<3, 3>(3, 9) = transition.template block<3, 3>(6, 12) = -kDt * turn;
      observation.template block<3, 3>(3, 6).setIdentity();
    }
    Random random(1);
    for (Reading& reading : readings) {
      for (double& value : reading) value = random.normal(0.1);
    }
  }

  Eigen::Matrix<double, N, N> transition = Eigen::Matrix<double, N, N>::Identity();
  Eigen::Matrix<double, kRows, N> observation = Eigen::Matrix<double, kRows, N>::Zero();
  double process_variance = 1e-4;
  double reading_variance = 1e-2;
  std::array<Reading, 64> readings;
};

template <int N>
class OurFilter {
 public:
  using Filter = KalmanFilter<N>;
  static constexpr int kRows = StepModel<N>::kRows;

  explicit OurFilter(const StepModel<N>& model) {
    transition_.jacobian = model.transition;
    transition_.noise.diagonal().setConstant(model.process_variance);
    measurement_.jacobian.template topRows<kRows>() = model.observation;
    measurement_.noise.diagonal().template head<kRows>().setConstant(model.reading_variance);
  }

  void step(const typename StepModel<N>::Reading& reading) {
    transition_.state = transition_.jacobian.lazyProduct(state());
    filter_.predict(transition_);
    measurement_.residual.template head<kRows>() =
        reading - measurement_.jacobian.template topRows<kRows>().lazyProduct(state());
    filter_.update(measurement_);
  }
  [[nodiscard]] const typename Filter::Vector& state() const { return filter_.state(); }

 private:
  Filter filter_;
  typename Filter::Transition transition_;
  typename Filter::Measurement measurement_{.rows = kRows};
};

template <int N>
class OpenCvFilter {
 public:
  explicit OpenCvFilter(const StepModel<N>& model) {
    cv::eigen2cv(model.transition, filter_.transitionMatrix);
    cv::eigen2cv(model.observation, filter_.measurementMatrix);
    cv::setIdentity(filter_.processNoiseCov, model.process_variance);
    cv::setIdentity(filter_.measurementNoiseCov, model.reading_variance);
    cv::setIdentity(filter_.errorCovPost);
  }

  void step(const typename StepModel<N>::Reading& reading) {
    std::copy(reading.begin(), reading.end(), reading_.template ptr<double>());
    filter_.predict();
    filter_.correct(reading_);
  }
  [[nodiscard]] auto state() const { return Eigen::Matrix<double, N, 1>(filter_.statePost.template ptr<double>()); }

 private:
  cv::KalmanFilter filter_{N, StepModel<N>::kRows, 0, CV_64F};
  cv::Mat reading_ = cv::Mat::zeros(StepModel<N>::kRows, 1, CV_64F);
};

template <int N>
bool both_agree(const StepModel<N>& model) {
  OurFilter<N> ours(model);
  OpenCvFilter<N> theirs(model);
  for (const auto& reading : model.readings) {
    ours.step(reading);
    theirs.step(reading);
  }
  return (ours.state() - theirs.state()).norm() < 1e-9;
}

template <template <int> class Filter, int N>
void kalman_step(benchmark::State& state) {
  const StepModel<N> model;
  if (!both_agree(model)) return state.SkipWithError("the two filters give different estimates");
  Filter<N> filter(model);
  std::size_t step = 0;
  for ([[maybe_unused]] auto iteration : state) filter.step(model.readings[step++ % model.readings.size()]);
  benchmark::DoNotOptimize(filter.state().sum());
}

BENCHMARK(kalman_step<OurFilter, 6>)->Name("kalman_step_6_states/hil");
BENCHMARK(kalman_step<OpenCvFilter, 6>)->Name("kalman_step_6_states/opencv");
BENCHMARK(kalman_step<OurFilter, 15>)->Name("kalman_step_15_states/hil");
BENCHMARK(kalman_step<OpenCvFilter, 15>)->Name("kalman_step_15_states/opencv");

}  // namespace
}  // namespace hil::estimation
