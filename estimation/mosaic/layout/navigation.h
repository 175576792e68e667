#pragma once

#include <vector>

#include "estimation/mosaic/layout/shape.h"

namespace hil::estimation::mosaic {

/// Where a key frame was taken. The frame is that of the first picture; lengths are in the unit of the altitudes, or
/// else in altitudes of the first picture.
struct Fix {
  ImagePose chained;   ///< From picture to picture alone.
  ImagePose live;      ///< As the filter had it when the picture came.
  ImagePose smoothed;  ///< As it had it in the end.
};

struct Navigation {
  std::vector<Fix> fixes;
  std::vector<Link> refused;  ///< Registered, but where the filter's covariance rules it out.
};

/// Runs the filter along a web whose links are a tree, and adds the links that its covariance leads to.
Navigation navigate(Web& web, const Mounting& mounting, Linker& linker, const StepObserver& observe);

}  // namespace hil::estimation::mosaic
