#pragma once

#include <optional>

#include "estimation/mosaic/layout/web.h"

namespace hil::estimation::mosaic {

struct RecordedPicture {
  int number = 0;
  Image image;
  Intrinsics intrinsics;
  std::optional<Altitude> altitude;
};

/// Takes the pictures of a recording one by one, chooses key frames, and links each to one just before it.
/// It holds the pixels of one picture.
class Sequence {
 public:
  enum class Kind {
    stills,
    video,  ///< Most frames show little that is new, so they are followed with the fast keypoints.
  };

  Sequence(Linker& linker, Kind kind) : linker_(linker), kind_(kind) {}

  /// False, and nothing is kept, if the picture is blank.
  bool add(RecordedPicture picture);
  /// Call it once, after the last picture.
  Web finish();

 private:
  struct Seen {
    RecordedPicture picture;
    Keypoints keypoints;
  };

  [[nodiscard]] bool far_from_key(const Displacement& displacement) const;
  bool make_key(const Seen& seen);
  void make_held_key();

  Linker& linker_;
  Kind kind_;
  Web web_;
  Keypoints key_;             ///< Of the newest key frame, as they are used for following.
  std::optional<Seen> held_;  ///< Its newest follower, which becomes a key frame if the next picture is lost.
};

/// Where the chain broke, looks for any two pictures that join its parts, beginning with those nearest in time.
void join_parts(Web& web, Linker& linker, const StepObserver& observe);

}  // namespace hil::estimation::mosaic
