#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>

#include "estimation/camera/image.h"

namespace hil {

/// A camera's newest pictures, on their way from its link to a worker. The camera's driver posts it under its role.
/// It locks and allocates, so the tick never touches it; in replay it stays empty.
class PictureShelf {
 public:
  static constexpr std::size_t kCapacity = 16;

  /// The oldest gives way.
  void put(std::uint32_t id, estimation::Image picture);
  /// The picture of a PictureSample, or null where it has given way.
  [[nodiscard]] std::shared_ptr<const estimation::Image> find(std::uint32_t id) const;

 private:
  struct Entry {
    std::uint32_t id;
    std::shared_ptr<const estimation::Image> picture;
  };

  mutable std::mutex mutex_;
  std::deque<Entry> newest_first_;
};

}  // namespace hil
