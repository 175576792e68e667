#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "estimation/mosaic/registration/keypoints.h"

namespace hil::tasks {

/// The keypoints of the key frames, which one worker adds and the other reads. The tick never touches them.
class KeyPictures {
 public:
  using Picture = std::shared_ptr<const estimation::mosaic::Keypoints>;

  explicit KeyPictures(std::size_t most) : most_(most) {}

  /// Numbers it, from 0. When there are too many, the older ones are thinned out evenly.
  void add(Picture picture);
  /// Null for one that has been forgotten.
  [[nodiscard]] Picture find(int key_frame) const;

 private:
  std::size_t most_;
  mutable std::mutex mutex_;
  std::map<int, Picture> pictures_;
  int added_ = 0;
  int stride_ = 1;
};

}  // namespace hil::tasks
