#include "hil/device/picture_shelf.h"

#include <algorithm>

namespace hil {

void PictureShelf::put(std::uint32_t id, GreyPicture picture) {
  const std::scoped_lock lock(mutex_);
  newest_first_.push_front({id, std::make_shared<const GreyPicture>(std::move(picture))});
  if (newest_first_.size() > kCapacity) newest_first_.pop_back();
}

std::shared_ptr<const GreyPicture> PictureShelf::find(std::uint32_t id) const {
  const std::scoped_lock lock(mutex_);
  const auto entry = std::ranges::find(newest_first_, id, &Entry::id);
  return entry == newest_first_.end() ? nullptr : entry->picture;
}

}  // namespace hil
