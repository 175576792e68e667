#pragma once

#include <optional>
#include <vector>

#include "estimation/mosaic/layout/navigation.h"
#include "estimation/mosaic/layout/web.h"

namespace hil::estimation::mosaic {

struct Placement {
  int number = 0;
  Intrinsics intrinsics;
  Eigen::AlignedBox2d field;
  /// From focal lengths about the principal point, without distortion, to the frame of the fixes.
  Eigen::Matrix3d floor_T_view = Eigen::Matrix3d::Identity();
  std::optional<Fix> fix;  ///< Only a key frame has one.

  /// Where the optical axis meets the floor.
  [[nodiscard]] Eigen::Vector2d centre() const { return floor_T_view.col(2).hnormalized(); }
};

struct LinkSummary {
  enum class Kind {
    along,      ///< Within one pass of the vehicle.
    crossover,  ///< The vehicle went away between the two, and came back.
    refused,    ///< The pictures look alike, but the other links put them elsewhere.
  };

  int from = 0;  ///< The pictures' numbers.
  int to = 0;
  Kind kind = Kind::along;
  int matches = 0;
  double rms_px = 0.0;  ///< By how much the placements miss the matches, in pixels of `from`.
};

struct Layout {
  std::vector<Placement> placements;  ///< By number.
  std::vector<LinkSummary> links;
  /// The share of their radius by which the lens moves the pictures' corners, beyond what the intrinsics say.
  double distortion = 0.0;

  /// Nothing for a picture that it does not hold.
  [[nodiscard]] const Placement* find(int number) const;
};

/// Places the pictures of a web that hangs together: runs the filter to find the crossovers, and then refines all
/// placements at once.
///
///   Sequence sequence(linker, Sequence::Kind::stills);
///   for (...) sequence.add({number, image, intrinsics});
///   Web web = sequence.finish();
///   join_parts(web, linker, observe);
///   for (Web& part : split(std::move(web))) use(lay_out(std::move(part), linker, observe));
Layout lay_out(Web web, Linker& linker, const StepObserver& observe);

}  // namespace hil::estimation::mosaic
