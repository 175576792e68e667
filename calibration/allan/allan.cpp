#include "calibration/allan/allan.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "calibration/robust.h"
#include "estimation/batch/least_squares.h"

namespace hil::calibration {
namespace {

using Eigen::Vector3d;
using estimation::LeastSquares;

/// Neighbouring octaves share most of their data, so each says about half of what it would alone.
constexpr double kOctaveOverlap = 2.0;

struct Octave {
  double tau_s;
  double deviation;
  double freedom;
};

/// Below a tenth of a second, a sensor's own filter shapes the curve. Above a fifth of the record, little is known.
std::vector<Octave> octaves_of(std::span<const double> samples, double rate_hz) {
  const auto count = static_cast<double>(samples.size());
  std::vector<std::size_t> factors = octaves_to(samples.size() / 5);
  std::erase_if(
      factors, [&](std::size_t factor) { return static_cast<double>(factor) < std::min(0.1 * rate_hz, count / 1000); });
  const std::vector<double> deviations = allan_deviation(samples, factors);
  std::vector<Octave> octaves;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const auto factor = static_cast<double>(factors[i]);
    const double freedom = std::min(count / factor - 1.0, 2.0 * count / 3.0) / kOctaveOverlap;
    if (deviations[i] > 0.0) octaves.push_back({factor / rate_hz, deviations[i], freedom});
  }
  return octaves;
}

NoiseModel as_model(const Vector3d& terms) { return {std::abs(terms[0]), std::abs(terms[1]), std::abs(terms[2])}; }

/// A measured variance is the model's times chi-square over its freedom. Twice the negative log-likelihood is then
///   freedom (ratio - 1 - ln ratio),  with ratio = measured / model.
class NoiseProblem {
 public:
  explicit NoiseProblem(const std::vector<Octave>& octaves) {
    const Octave& first = octaves.front();
    const Octave& last = octaves.back();
    const double lowest = std::ranges::min(octaves, {}, &Octave::deviation).deviation;
    sizes_ = {first.deviation * std::sqrt(first.tau_s), lowest, last.deviation / std::sqrt(last.tau_s)};
    terms_ = problem_.add_block(sizes_, sizes_);
    for (const Octave& octave : octaves) {
      problem_.add_residual(1, {terms_}, [octave](const LeastSquares::Values& values, LeastSquares::Residual residual) {
        const double log_ratio = 2.0 * std::log(octave.deviation / as_model(values[0]).deviation_at(octave.tau_s));
        residual[0] =
            std::copysign(std::sqrt(octave.freedom * std::max(0.0, std::expm1(log_ratio) - log_ratio)), log_ratio);
      });
    }
    least_cost_ = problem_.solve({.cost_tolerance = 1e-7}).cost;
    best_ = problem_.value(terms_).cwiseAbs();
    misfit_ = kOctaveOverlap * least_cost_ / std::max(1.0, static_cast<double>(octaves.size()) - 3.0);
  }

  [[nodiscard]] const Vector3d& best() const { return best_; }
  [[nodiscard]] double misfit() const { return misfit_; }

  /// Whether the data allow a term this value, within three sigma, when the others are fitted anew.
  bool allows(int term, double value) {
    Vector3d start = best_.cwiseMax(0.1 * sizes_);  // At zero, a term has no slope to leave by.
    start[term] = value;
    problem_.set_value(terms_, start);
    problem_.hold(terms_, false);
    problem_.hold_parameter(terms_, term);
    const estimation::LeastSquaresSummary summary = problem_.solve({.max_iterations = 25, .cost_tolerance = 1e-3});
    return summary.usable && summary.cost - least_cost_ < 9.0 * std::max(1.0, misfit_ / kOctaveOverlap);
  }

  double sigma(int term) {
    double near = 1e-4 * sizes_[term];
    double far = 1e2 * sizes_[term];
    for (int halving = 0; halving < 9; ++halving) {
      const double step = std::sqrt(near * far);
      const bool allowed =
          allows(term, best_[term] + step) || (step <= best_[term] && allows(term, best_[term] - step));
      (allowed ? near : far) = step;
    }
    return far / 3.0;
  }

 private:
  LeastSquares problem_;
  LeastSquares::Block terms_{};
  Vector3d sizes_;
  Vector3d best_;
  double least_cost_ = 0.0;
  double misfit_ = 0.0;
};

/// Over the octaves that are themselves known to about a fifth.
double relative_error(const NoiseModel& model, const std::vector<Octave>& octaves) {
  std::vector<double> errors;
  for (const Octave& octave : octaves) {
    if (octave.freedom > 6.0) errors.push_back(model.deviation_at(octave.tau_s) / octave.deviation - 1.0);
  }
  return rms_of(errors);
}

}  // namespace

// With x the running sum of the samples:  variance = mean of (x[i + 2m] - 2 x[i + m] + x[i])^2 / (2 m^2).
std::vector<double> allan_deviation(std::span<const double> samples, std::span<const std::size_t> factors) {
  // Without its mean the sum stays small, and loses no digits.
  const double mean = std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
  std::vector<double> sums{0.0};
  sums.reserve(samples.size() + 1);
  for (const double sample : samples) sums.push_back(sums.back() + (sample - mean));

  std::vector<double> deviations;
  for (const std::size_t m : factors) {
    const std::size_t count = sums.size() - 2 * m;
    double squares = 0.0;
    for (std::size_t i = 0; i < count; ++i) {
      const double bend = sums[i + 2 * m] - 2.0 * sums[i + m] + sums[i];
      squares += bend * bend;
    }
    deviations.push_back(std::sqrt(squares / (2.0 * static_cast<double>(count))) / static_cast<double>(m));
  }
  return deviations;
}

std::vector<std::size_t> octaves_to(std::size_t most) {
  std::vector<std::size_t> factors;
  for (std::size_t factor = 1; factor <= most; factor *= 2) factors.push_back(factor);
  return factors;
}

double NoiseModel::deviation_at(double tau_s) const {
  constexpr double kFlicker = 2.0 * std::numbers::ln2 / std::numbers::pi;
  return std::sqrt(density * density / tau_s + kFlicker * instability * instability + walk * walk * tau_s / 3.0);
}

NoiseFit fit_noise(std::span<const double> samples, double rate_hz) {
  const auto [lowest, highest] = std::ranges::minmax(samples);
  const std::vector<Octave> octaves = lowest < highest ? octaves_of(samples, rate_hz) : std::vector<Octave>();
  if (octaves.size() < 3) return {.error = NAN, .held_out = NAN};
  NoiseProblem problem(octaves);
  NoiseFit fit{.model = as_model(problem.best()),
               .sigma = {problem.sigma(0), problem.sigma(1), problem.sigma(2)},
               .walk_seen = !problem.allows(2, 0.0),
               .misfit = problem.misfit(),
               .held_out = NAN};
  fit.error = relative_error(fit.model, octaves);
  const std::size_t half = samples.size() / 2;
  if (const std::vector<Octave> first = octaves_of(samples.first(half), rate_hz); first.size() >= 3) {
    fit.held_out = relative_error(as_model(NoiseProblem(first).best()), octaves_of(samples.last(half), rate_hz));
  }
  return fit;
}

}  // namespace hil::calibration
