#include "estimation/kalman/kalman_filter.h"

#include <algorithm>
#include <array>

// Stored logs replay bit for bit, so the order of each sum here is fixed. Functions are flattened because at -O2 most
// of the time would go into calls between the layers of Eigen.

namespace hil::estimation {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

/// Faster than Eigen's `allFinite`: zero times anything else is not zero.
template <class Matrix>
bool all_finite(const Matrix& matrix) {
  return (0.0 * matrix).sum() == 0.0;
}

bool is_covariance(const Matrix6d& noise) {
  for (int i = 0; i < noise.rows(); ++i) {
    if (!usable_variance(noise(i, i))) return false;
  }
  if (noise == Matrix6d(noise.diagonal().asDiagonal())) return true;
  // Singular is allowed, hence the margin.
  Matrix6d margin = noise;
  margin.diagonal() *= 1.0 + 1e-9;
  return all_finite(noise) && all_finite(cholesky_factor(margin));
}

/// Most measurements fill three rows at most, and the identity that pads them needs no factoring or inverting.
bool half_is_padding(const Matrix6d& lower) { return lower.bottomRows<3>() == Matrix6d::Identity().bottomRows<3>(); }

/// Eigen's LLT does the same sums, but through blocks of run-time size, which is much slower.
template <int Rows>
Matrix6d leading_factor(const Matrix6d& matrix) {
  Matrix6d factor = Matrix6d::Identity();
#pragma GCC unroll 6
  for (int column = 0; column < Rows; ++column) {
    const auto remainder = [&](int row) {
      if (column == 0) return matrix(row, 0);
      double explained = factor(row, 0) * factor(column, 0);
      for (int k = 1; k < column; ++k) explained += factor(row, k) * factor(column, k);
      return matrix(row, column) - explained;
    };
    const double pivot = remainder(column);
    if (pivot <= 0.0) return Matrix6d::Constant(kNotANumber);
    factor(column, column) = std::sqrt(pivot);
    for (int row = column + 1; row < Rows; ++row) factor(row, column) = remainder(row) / factor(column, column);
  }
  return factor;
}

template <int Rows>
Matrix6d leading_inverse(const Matrix6d& factor) {
  Matrix6d root = Matrix6d::Identity();
  for (int i = 0; i < Rows; ++i) {
    factor.topLeftCorner<Rows, Rows>().template triangularView<Eigen::Lower>().solveInPlace(root.col(i).head<Rows>());
  }
  return root;
}

Matrix6d inverse_from_factor(const Matrix6d& factor) {
  const Matrix6d root = half_is_padding(factor) ? leading_inverse<3>(factor) : leading_inverse<6>(factor);
  return root.transpose().lazyProduct(root);
}

/// `dense` times the transpose of `sparse`, passing over the zeros that make up most of a motion model's Jacobian.
template <int N>
Eigen::Matrix<double, N, N> times_transpose(const Eigen::Matrix<double, N, N>& dense,
                                            const Eigen::Matrix<double, N, N>& sparse) {
  Eigen::Matrix<double, N, N> product;
  for (int i = 0; i < N; ++i) {
    Eigen::Matrix<double, N, 1> column = sparse(i, i) * dense.col(i);
    for (int k = 0; k < N; ++k) {
      if (k != i && sparse(i, k) != 0.0) column += sparse(i, k) * dense.col(k);
    }
    product.col(i) = column;
  }
  return product;
}

}  // namespace

double chi_square_gate(int rows) {
  constexpr std::array kGates{15.14, 18.42, 21.11, 23.51, 25.74, 27.86};
  return kGates[std::clamp(rows, 1, kMaxMeasurementRows) - 1];
}

[[gnu::flatten]] Matrix6d cholesky_factor(const Matrix6d& matrix) {
  return half_is_padding(matrix) ? leading_factor<3>(matrix) : leading_factor<6>(matrix);
}

Matrix6d inverse_of_positive(const Matrix6d& matrix) { return inverse_from_factor(cholesky_factor(matrix)); }

template <int N>
bool KalmanFilter<N>::assign(const Vector& state, const Matrix& covariance) {
  if (!std::isfinite(2.0 * (state.sum() + covariance.sum())) || covariance.diagonal().minCoeff() < 0.0) return false;
  state_ = state;
  covariance_ = 0.5 * (covariance + covariance.transpose());
  return true;
}

template <int N>
[[gnu::flatten]] bool KalmanFilter<N>::predict(const Transition& transition) {
  if (transition.noise.diagonal().minCoeff() < 0.0) return false;
  // P <- F P F' + Q,  as (P F')' F' + Q since P is symmetric.
  const Matrix half = times_transpose<N>(covariance_, transition.jacobian).transpose();
  return assign(transition.state, times_transpose<N>(half, transition.jacobian) + transition.noise);
}

template <int N>
bool KalmanFilter<N>::widen(const Matrix& covariance) {
  return covariance.diagonal().minCoeff() >= 0.0 && assign(state_, covariance_ + covariance);
}

template <int N>
[[gnu::flatten]] Innovation KalmanFilter<N>::judge(const Measurement& measurement, Gain& gain) const {
  Innovation result{.source = measurement.source, .rows = measurement.rows};
  if (!all_finite(measurement.residual) || !all_finite(measurement.jacobian)) return result;

  // S = H P H' + R,  K = P H' S^-1
  const Gain cross = covariance_.lazyProduct(measurement.jacobian.transpose());
  const Matrix6d spread = measurement.jacobian.lazyProduct(cross) + measurement.noise;
  const Matrix6d factor = cholesky_factor(spread);
  if (!is_covariance(measurement.noise) || !all_finite(factor)) {
    result.verdict = Innovation::Verdict::bad_variance;
    return result;
  }
  const Matrix6d information = inverse_from_factor(factor);
  const double nis = measurement.residual.dot(information * measurement.residual);
  if (!std::isfinite(nis)) return result;

  gain = cross.lazyProduct(information);
  result.residual = measurement.residual;
  result.variance = spread.diagonal();
  result.nis = nis;
  result.test_ratio = nis / measurement.gate;
  result.log_likelihood = -0.5 * nis - std::log(factor.diagonal().prod());
  result.verdict = result.test_ratio <= 1.0 ? Innovation::Verdict::accepted : Innovation::Verdict::rejected;
  return result;
}

template <int N>
Innovation KalmanFilter<N>::test(const Measurement& measurement) const {
  Gain unused;
  return judge(measurement, unused);
}

template <int N>
[[gnu::flatten]] Innovation KalmanFilter<N>::update(const Measurement& measurement) {
  Gain gain;
  Innovation result = judge(measurement, gain);
  if (!result.accepted()) return result;

  // Joseph's form, P <- (I - K H) P (I - K H)' + K R K', stays positive whatever the rounding in K.
  const Matrix kept = Matrix::Identity() - gain.lazyProduct(measurement.jacobian);
  const Matrix kept_spread = kept.lazyProduct(covariance_);
  const Gain gained_noise = gain.lazyProduct(measurement.noise);
  const Matrix covariance = kept_spread.lazyProduct(kept.transpose()) + gained_noise.lazyProduct(gain.transpose());
  if (!assign(state_ + gain.lazyProduct(measurement.residual), covariance)) {
    result.verdict = Innovation::Verdict::bad_sample;
  }
  return result;
}

template class KalmanFilter<6>;
template class KalmanFilter<9>;
template class KalmanFilter<12>;
template class KalmanFilter<15>;

}  // namespace hil::estimation
