// Umeyama, "Least-squares estimation of transformation parameters between two point patterns". Eigen's own gives NaN
// for a path that stands still, and an arbitrary roll for one that runs straight.

#include "cli/compare/alignment.h"

#include <Eigen/SVD>

namespace hil::cli::compare {
namespace {

/// Means over the pairs.
struct Moments {
  Eigen::Vector3d truth = Eigen::Vector3d::Zero();
  Eigen::Vector3d estimate = Eigen::Vector3d::Zero();
  double truth_variance = 0.0;
  double estimate_variance = 0.0;
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d turn = Eigen::Matrix3d::Zero();  ///< R_truth R_estimate'

  explicit Moments(std::span<const PosePair> pairs)
      : truth(pairs[0].truth.position), estimate(pairs[0].estimate.position) {
    // Counted from the first, so that a path that stands still has no variance at all.
    const double share = 1.0 / static_cast<double>(pairs.size());
    Eigen::Vector3d truth_shift = Eigen::Vector3d::Zero();
    Eigen::Vector3d estimate_shift = Eigen::Vector3d::Zero();
    for (const PosePair& pair : pairs) {
      truth_shift += share * (pair.truth.position - truth);
      estimate_shift += share * (pair.estimate.position - estimate);
    }
    truth += truth_shift;
    estimate += estimate_shift;
    for (const PosePair& pair : pairs) {
      const Eigen::Vector3d a = pair.truth.position - truth;
      const Eigen::Vector3d b = pair.estimate.position - estimate;
      truth_variance += share * a.squaredNorm();
      estimate_variance += share * b.squaredNorm();
      covariance += share * a * b.transpose();
      turn += share * (pair.truth.rotation * pair.estimate.rotation.conjugate()).toRotationMatrix();
    }
  }
};

using Svd = Eigen::JacobiSVD<Eigen::Matrix3d>;

/// The R that maximises trace(R' `matrix`).
Eigen::Matrix3d nearest_rotation(const Eigen::Matrix3d& matrix) {
  const Svd svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = std::copysign(1.0, svd.matrixU().determinant() * svd.matrixV().determinant());
  return svd.matrixU() * Eigen::Vector3d(1.0, 1.0, handedness).asDiagonal() * svd.matrixV().transpose();
}

Eigen::Matrix3d nearest_yaw(const Eigen::Matrix3d& matrix) {
  const double angle = std::atan2(matrix(1, 0) - matrix(0, 1), matrix(0, 0) + matrix(1, 1));
  return Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()).toRotationMatrix();
}

}  // namespace

Pose Alignment::operator()(const Pose& pose) const {
  return {motion.position + scale * (motion.rotation * pose.position), motion.rotation * pose.rotation};
}

Alignment find_alignment(std::span<const PosePair> pairs, Align kind) {
  Alignment result;
  if (kind == Align::none) return result;
  if (kind == Align::origin) {
    result.motion.rotation = pairs[0].truth.rotation * pairs[0].estimate.rotation.conjugate();
    result.motion.position = pairs[0].truth.position - result.motion.rotation * pairs[0].estimate.position;
    return result;
  }

  // The orientations weigh too little to matter, except about an axis that the positions leave open.
  const Moments moments(pairs);
  const Eigen::Vector3d spread = Svd(moments.covariance).singularValues();
  const bool still = spread[0] == 0.0;
  const Eigen::Matrix3d both = moments.covariance + (still ? 1.0 : 1e-11 * spread[0]) * moments.turn;
  const Eigen::Matrix3d rotation = kind == Align::yaw ? nearest_yaw(both) : nearest_rotation(both);
  const double shared = rotation.cwiseProduct(moments.covariance).sum();
  if (kind == Align::sim3 && !still) result.scale = shared / moments.estimate_variance;
  result.motion = {moments.truth - result.scale * rotation * moments.estimate, Eigen::Quaterniond(rotation)};

  if (still) {
    result.doubt =
        "a path stands still, so the orientations alone give the alignment's rotation, and the scale stays 1";
  } else if (shared * shared < 0.5 * moments.truth_variance * moments.estimate_variance) {
    result.doubt = "the paths differ by as much as they move, so the alignment means little, and may hide the error";
  } else if (kind != Align::yaw && spread[1] < 1e-4 * spread[0]) {
    result.doubt = "a path runs straight, so the roll about it is hardly known, and nor is the absolute error in angle";
  }
  return result;
}

}  // namespace hil::cli::compare
