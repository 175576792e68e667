#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

namespace hil {

/// 8-bit pixels, row after row with no padding.
struct GreyPicture {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> pixels;
};

/// A camera's newest pictures, on their way from its link to a worker. The camera's driver posts it under its role.
/// It locks and allocates, so the tick never touches it; in replay it stays empty.
class PictureShelf {
 public:
  static constexpr std::size_t kCapacity = 16;

  /// The oldest gives way.
  void put(std::uint32_t id, GreyPicture picture);
  /// The picture of a PictureSample, or null where it has given way.
  [[nodiscard]] std::shared_ptr<const GreyPicture> find(std::uint32_t id) const;

 private:
  struct Entry {
    std::uint32_t id;
    std::shared_ptr<const GreyPicture> picture;
  };

  mutable std::mutex mutex_;
  std::deque<Entry> newest_first_;
};

}  // namespace hil
