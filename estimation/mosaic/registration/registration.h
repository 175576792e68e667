#pragma once

#include <string_view>
#include <vector>

#include "estimation/mosaic/displacement.h"
#include "estimation/mosaic/registration/keypoints.h"
#include "estimation/mosaic/registration/matches.h"

namespace hil::estimation::mosaic {

struct RegistrationOptions {
  int min_matches = 10;
  /// How far relief may move a point off the floor's plane, as a share of the picture's diagonal.
  double relief = 0.012;
  double max_scale = 2.5;  ///< The largest ratio of the two altitudes.
};

struct Registration {
  enum class Verdict {
    accepted,
    blank,      ///< One of the pictures shows too little.
    unrelated,  ///< Too few keypoints agree.
    patchy,     ///< They agree on one thing, and not on the floor around it: a look-alike, a fish or a caption.
    ambiguous,  ///< Another displacement fits about as well, as on tiles.
  };

  Verdict verdict = Verdict::unrelated;
  Displacement displacement;  ///< This and the matches are given only if it is accepted.
  std::vector<Match> matches;

  [[nodiscard]] bool accepted() const { return verdict == Verdict::accepted; }
};

std::string_view to_text(Registration::Verdict verdict);

/// Finds how the picture `to` lies in the picture `from`, at any heading and with no first guess. It draws no random
/// numbers and starts no thread. It allocates, so in a control loop it belongs to a worker.
///
///   const Keypoints newest = find_keypoints(image, camera, KeypointOptions::fast());
///   const Registration found = register_pair(last, newest);
///   if (found.accepted()) step.adjacent = found.displacement;
Registration register_pair(const Keypoints& from, const Keypoints& to, const RegistrationOptions& options = {});

}  // namespace hil::estimation::mosaic
