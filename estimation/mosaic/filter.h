#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <Eigen/Core>

#include "estimation/kalman/kalman_filter.h"
#include "estimation/mosaic/displacement.h"

namespace hil::estimation::mosaic {

enum class Method {
  sparse,  ///< The default: incremental, in information form.
  dense,   ///< The augmented-state Kalman filter of Garcia, Puig, Ridao and Cufi.
};

/// What the displacements given to a filter, and by it, mean.
enum class Frame {
  camera,  ///< As `Displacement` says.
  mosaic,  ///< The paper's linear model: plain differences of x, y and yaw. Row kZ is not used.
};

/// Where to look for crossovers.
struct SearchOptions {
  double reach = 0.5;    ///< Two pictures can be registered if their centres are within this many altitudes.
  double sigmas = 3.0;   ///< The window is this much wider.
  int skip_recent = 10;  ///< So many images before the newest are no crossover.
  int max_candidates = 3;
  double max_reaches = 8.0;  ///< The sparse filter looks no farther than this, however wide the window is.
};

struct FilterOptions {
  Method method = Method::sparse;
  Frame frame = Frame::camera;
  /// The first image. Its altitude is the altimeter's if it has one; with no altimeter at all, this altitude sets the
  /// unit of length. If readings may begin later, give the altitude an honest sigma.
  Eigen::Vector4d start{0.0, 0.0, 1.0, 0.0};
  Eigen::Vector4d start_sigma{1e-3, 1e-3, 1e-3, 1e-3};
  /// Of x, y, z and yaw, in the constant-velocity model. With `Frame::camera` the sparse filter uses that model only
  /// for a step that has no displacement.
  Eigen::Vector4d start_velocity_sigma{1.0, 1.0, 0.3, 0.5};
  Eigen::Vector4d acceleration_sigma{0.3, 0.3, 0.1, 0.3};
  SearchOptions search;
  /// Whether the sparse filter refuses what its covariance rules out. The paper's refuses nothing.
  bool gated = true;
};

struct Altitude {
  double value = 0.0;
  double sigma = 0.0;
};

/// A new key frame. A displacement or altitude that cannot be used counts as absent.
struct Step {
  double time_s = 0.0;
  std::optional<Displacement> adjacent;  ///< From the image before to this one; absent where registration failed.
  std::optional<Altitude> altitude;
};

/// An earlier image that the newest may overlap.
struct Candidate {
  int image = 0;
  Displacement expected;  ///< From that image to the newest.
};

/// Estimates the poses of all images of a mosaic, which are numbered from 0 as they come.
/// It allocates, and a crossover can take long: in a control loop it belongs to a worker. One thread at a time may
/// use it, even to read. The same calls give the same bits. An image that does not exist is a std::out_of_range.
class Filter {
 public:
  virtual ~Filter() = default;

  /// Adds an image, and says what became of its altitude (no rows if it had none).
  /// Throws std::invalid_argument, and changes nothing, unless it is later than the one before.
  virtual Innovation add(const Step& step) = 0;
  /// Where to look for a crossover of the newest image, the nearest first.
  [[nodiscard]] virtual std::vector<Candidate> candidates() = 0;
  /// Fuses the displacement between any two images, unless it is refused.
  virtual Innovation cross(int from, int to, const Displacement& measured) = 0;

  [[nodiscard]] virtual int size() const = 0;
  /// With its marginal covariance, given all measurements so far. Cheap for the newest; for all, use `path`.
  [[nodiscard]] virtual ImagePose pose(int image) const = 0;
  [[nodiscard]] ImagePose newest() const { return pose(size() - 1); }
  [[nodiscard]] virtual std::vector<ImagePose> path() const = 0;
  /// The displacement that is expected between two images. Its covariance leaves out the drift that they share.
  [[nodiscard]] virtual Displacement relative(int from, int to) const = 0;
  /// The rates of x, y, z and yaw at the newest image.
  [[nodiscard]] virtual Eigen::Vector4d velocity() const = 0;
};

/// The dense filter holds 64 bytes times the square of its images, and throws std::length_error past this many.
constexpr int kMaxDenseImages = 4000;

/// Throws std::invalid_argument for a bad option.
std::unique_ptr<Filter> make_filter(const FilterOptions& options = {});

}  // namespace hil::estimation::mosaic
