// The augmented-state Kalman filter of Garcia, Puig, Ridao and Cufi. Numbers in brackets are their equations.

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "estimation/geometry/pose2.h"
#include "estimation/mosaic/filters/measurements.h"
#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

using Eigen::Matrix4d;
using Eigen::Vector4d;

/// The state is made of blocks of four: the vehicle's pose, its velocity, and then the pose of each image (1).
class DenseFilter final : public Filter {
 public:
  explicit DenseFilter(FilterOptions options) : options_(std::move(options)) {}

  Innovation add(const Step& given) override {
    if (size() == kMaxDenseImages) {
      throw std::length_error(fmt::format("the dense filter holds {} images at most", kMaxDenseImages));
    }
    const Step step = screened(given, options_.frame, time_s_);
    Innovation altitude{.source = kAltitudeSource};
    if (time_s_) {
      predict(step.time_s - *time_s_);
      if (step.altitude) {
        const double spread = rows_[kPose][kPose](kZ, kZ) + step.altitude->sigma * step.altitude->sigma;
        altitude = judge_altitude(step.altitude->value - state_[kPose][kZ], spread, false);
      }
      update(adjacent_measurement(step));
    } else {
      start(first_pose(options_, step.altitude));
    }
    augment();
    time_s_ = step.time_s;
    return altitude;
  }

  /// The paper's test: the window of the newest image, its footprint widened by its variance, meets that of another.
  std::vector<Candidate> candidates() override {
    if (size() == 0) return {};
    const SearchOptions& search = options_.search;
    const int last = block_of(size() - 1);
    const auto window = [&](int block) -> Eigen::Array2d {
      return search.sigmas * rows_[block][block].diagonal().head<2>().array().sqrt();
    };
    const Eigen::Array2d own = window(last) + search.reach * state_[last][kZ];
    std::vector<std::pair<double, int>> found;
    for (int image = 0; image < size() - 1 - search.skip_recent; ++image) {
      const Eigen::Vector2d apart = (state_[last] - state_[block_of(image)]).head<2>();
      if ((apart.array().abs() <= own + window(block_of(image))).all()) found.emplace_back(apart.norm(), image);
    }
    std::ranges::sort(found);
    found.resize(std::min<std::size_t>(found.size(), search.max_candidates));
    std::vector<Candidate> result;
    result.reserve(found.size());
    for (const auto& [distance, image] : found) result.push_back({image, relative(image, size() - 1)});
    return result;
  }

  /// The paper stacks this under the adjacent measurement (8, 9). Their noises are independent (23), so fusing it
  /// afterwards is the same. It has no row for the altimeter, whose one reading has been used.
  Innovation cross(int from, int to, const Displacement& measured) override {
    require_image(from, size());
    require_image(to, size());
    const std::optional<Displacement> taken = screened(measured, options_.frame);
    if (!taken || from == to) return {.source = kCrossoverSource};
    return update({block_of(to), planar_rows(), block_of(from), -planar_rows(), in_mosaic_frame(from, *taken)});
  }

  [[nodiscard]] int size() const override { return std::max(0, static_cast<int>(state_.size()) - kFirstImage); }

  [[nodiscard]] ImagePose pose(int image) const override {
    require_image(image, size());
    return {wrapped(state_[block_of(image)]), rows_[block_of(image)].back()};
  }

  [[nodiscard]] std::vector<ImagePose> path() const override {
    std::vector<ImagePose> poses(size());
    for (int image = 0; image < size(); ++image) poses[image] = pose(image);
    return poses;
  }

  [[nodiscard]] Displacement relative(int from, int to) const override {
    require_image(from, size());
    require_image(to, size());
    const int i = block_of(from);
    const int j = block_of(to);
    Vector4d value = planar_rows() * (state_[j] - state_[i]);
    Matrix4d jacobian = planar_rows();
    if (options_.frame == Frame::camera) {
      value = displacement_between(state_[i], state_[j]);
      jacobian.topLeftCorner<2, 2>() = Pose2{.yaw = -state_[i][kYaw]}.rotation() / state_[i][kZ];
      jacobian(kZ, kZ) = 1.0 / state_[i][kZ];
    }
    return {wrapped(value), jacobian * (at(i, i) + at(j, j) - at(i, j) - at(j, i)) * jacobian.transpose()};
  }

  [[nodiscard]] Vector4d velocity() const override { return state_.empty() ? Vector4d::Zero() : state_[kVelocity]; }

 private:
  static constexpr int kPose = 0;
  static constexpr int kVelocity = 1;
  static constexpr int kFirstImage = 2;
  static int block_of(int image) { return kFirstImage + image; }

  /// measured = h_new x[block_new] + h_old x[block_old] + noise (7, 9)
  struct Measurement {
    int block_new;
    Matrix4d h_new;
    int block_old;
    Matrix4d h_old;
    Displacement measured;
  };

  [[nodiscard]] Matrix4d at(int row, int column) const {
    return row >= column ? rows_[row][column] : Matrix4d(rows_[column][row].transpose());
  }

  void start(const ImagePose& first) {
    state_ = {first.value, Vector4d::Zero()};
    rows_ = {{first.covariance}, {Matrix4d::Zero(), options_.start_velocity_sigma.cwiseAbs2().asDiagonal()}};
  }

  /// x <- A x,  P <- A P A' + Q (3, 4), with A = [I, dt I; 0, I] (17) and Q = [dt^4/4, dt^3/2; dt^3/2, dt^2] s^2 (18).
  void predict(double dt) {
    const Matrix4d noise = (dt * options_.acceleration_sigma).cwiseAbs2().asDiagonal();
    Matrix4d& mixed = rows_[kVelocity][kPose];
    Matrix4d& speed = rows_[kVelocity][kVelocity];
    state_[kPose] += dt * state_[kVelocity];
    rows_[kPose][kPose] += dt * (mixed + mixed.transpose()) + dt * dt * (speed + 0.25 * noise);
    mixed += dt * (speed + 0.5 * noise);
    speed += noise;
    for (std::size_t i = kFirstImage; i < rows_.size(); ++i) rows_[i][kPose] += dt * rows_[i][kVelocity];
  }

  /// The paper takes displacements in the mosaic's frame. So a camera's are turned and scaled by the estimate, as if
  /// that were exact.
  [[nodiscard]] Displacement in_mosaic_frame(int from, const Displacement& measured) const {
    if (options_.frame == Frame::mosaic) return measured;
    const Vector4d& origin = state_[block_of(from)];
    Matrix4d turn = Matrix4d::Identity();
    turn.topLeftCorner<2, 2>() = origin[kZ] * Pose2{.yaw = origin[kYaw]}.rotation();
    return without_scale({turn * measured.value, turn * measured.covariance * turn.transpose()});
  }

  /// z = (dx, dy, altitude, dyaw) (20 to 22). A row that was not measured has H = 0, and so no effect.
  [[nodiscard]] Measurement adjacent_measurement(const Step& step) const {
    Measurement result{
        kPose, Matrix4d::Zero(), block_of(size() - 1), Matrix4d::Zero(), {.covariance = Matrix4d::Identity()}};
    if (step.adjacent) {
      result.h_new = planar_rows();
      result.h_old = -planar_rows();
      result.measured = in_mosaic_frame(size() - 1, *step.adjacent);
    }
    if (step.altitude) {
      result.h_new(kZ, kZ) = 1.0;
      result.measured.value[kZ] = step.altitude->value;
      result.measured.covariance(kZ, kZ) = step.altitude->sigma * step.altitude->sigma;
    }
    return result;
  }

  Innovation update(const Measurement& m) {
    // r = z - H x (10),  C = P H',  S = H C + R (11),  K = C S^-1 (12),  x <- x + K r (13)
    const int blocks = static_cast<int>(state_.size());
    std::vector<Matrix4d> cross(blocks);
    for (int i = 0; i < blocks; ++i) {
      cross[i] = at(i, m.block_new) * m.h_new.transpose() + at(i, m.block_old) * m.h_old.transpose();
    }
    const Vector4d residual = wrapped(m.measured.value - m.h_new * state_[m.block_new] - m.h_old * state_[m.block_old]);
    const Matrix4d spread = m.h_new * cross[m.block_new] + m.h_old * cross[m.block_old] + m.measured.covariance;
    Innovation innovation = judge_crossover(residual, spread, 3, false);
    if (!innovation.accepted()) return innovation;
    const Matrix4d root = whitener(spread);
    const Matrix4d information = root.transpose() * root;

    // Joseph's form (14), multiplied out so that it costs n^2 and not n^3. It holds for any K:
    // (I - K H) P (I - K H)' + K R K' = P + K M' + M K',  with M = K S / 2 - C.
    std::vector<Matrix4d> gains_transposed(blocks);
    std::vector<Matrix4d> mates_transposed(blocks);
    for (int i = 0; i < blocks; ++i) {
      const Matrix4d gain = cross[i] * information;
      const Matrix4d mate = 0.5 * gain * spread - cross[i];
      gains_transposed[i] = gain.transpose();
      mates_transposed[i] = mate.transpose();
      state_[i] += gain * residual;
      Matrix4d* const row = rows_[i].data();
      for (int j = 0; j <= i; ++j) {
        row[j].noalias() += gain * mates_transposed[j];
        row[j].noalias() += mate * gains_transposed[j];
      }
      row[i] = (0.5 * (row[i] + row[i].transpose())).eval();
    }
    return innovation;
  }

  /// The new image is a copy of the vehicle's pose (24, 25).
  void augment() {
    std::vector<Matrix4d> row(rows_.size() + 1, rows_[kPose][kPose]);
    for (int j = 0; j < std::ssize(rows_); ++j) row[j] = at(kPose, j);
    rows_.push_back(std::move(row));
    state_.push_back(state_[kPose]);
  }

  FilterOptions options_;
  std::optional<double> time_s_;
  std::vector<Vector4d> state_;
  std::vector<std::vector<Matrix4d>> rows_;  ///< The lower triangle of P (2).
};

}  // namespace

std::unique_ptr<Filter> make_dense_filter(const FilterOptions& options) {
  return std::make_unique<DenseFilter>(options);
}

}  // namespace hil::estimation::mosaic
