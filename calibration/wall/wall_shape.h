#pragma once

#include <array>
#include <optional>
#include <vector>

#include "estimation/wall/wall.h"

namespace hil::calibration {

/// A wall as numbers that a fit can move. Each curve is a part, and so is each vertex of a polyline.
class WallShape {
 public:
  /// A parabola has a, vertex x, vertex y. A sinusoid has amplitude, wavelength, origin x, origin y. A vertex has its
  /// steps from where it was drawn: along x and y at a corner, and elsewhere only across the wall.
  struct Part {
    Eigen::VectorXd value;
    Eigen::VectorXd scales;  ///< The standard deviations at which they would be of no use.
  };
  /// What a beam can hit: a curve, or the segment between two vertices.
  struct Face {
    enum class Kind { parabola, sinusoid, segment };

    Kind kind = Kind::segment;
    std::size_t part = 0;
    std::size_t other_part = 0;  ///< Of a segment.
  };
  struct Hit {
    Face face;
    estimation::SurfacePoint at;
    double share = 0.0;  ///< Of the way along a segment.
  };
  using Steps = Eigen::Matrix<double, 2, Eigen::Dynamic, 0, 2, 2>;

  explicit WallShape(const estimation::Wall::Pieces& drawn);

  /// The parabolas, the sinusoids, and then the vertices.
  std::vector<Part> parts;

  [[nodiscard]] std::size_t curves() const { return drawn_.parabolas.size() + drawn_.sinusoids.size(); }
  /// The parts that are each polyline's vertices. Polylines that meet share one.
  [[nodiscard]] const std::vector<std::vector<std::size_t>>& polylines() const { return polylines_; }
  /// The directions in which a vertex moves.
  [[nodiscard]] const Steps& steps_of(std::size_t part) const { return vertices_[part - curves()].steps; }

  [[nodiscard]] estimation::Wall::Pieces pieces() const;
  [[nodiscard]] std::optional<Hit> cast(const Eigen::Vector2d& origin, const Eigen::Vector2d& unit_direction) const;
  /// The signed distance of a point near a face, which is taken to have no ends, if its parts had these values.
  [[nodiscard]] double distance(const Face& face, const double* part, const double* other_part,
                                const Eigen::Vector2d& point) const;

 private:
  struct Vertex {
    Eigen::Vector2d drawn;
    Steps steps;
  };

  [[nodiscard]] estimation::Parabola parabola(std::size_t part) const;
  [[nodiscard]] estimation::Sinusoid sinusoid(std::size_t part) const;
  [[nodiscard]] Eigen::Vector2d vertex(std::size_t part, const double* value) const;
  [[nodiscard]] Eigen::Vector2d vertex(std::size_t part) const { return vertex(part, parts[part].value.data()); }

  estimation::Wall::Pieces drawn_;
  std::vector<Vertex> vertices_;
  std::vector<std::vector<std::size_t>> polylines_;
};

/// Every piece as a polyline with a vertex about every `spacing_m`, so that it can take any shape. Corners are kept.
estimation::Wall::Pieces subdivided(const estimation::Wall& wall, double spacing_m);

}  // namespace hil::calibration
