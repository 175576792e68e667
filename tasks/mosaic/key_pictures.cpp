#include "tasks/mosaic/key_pictures.h"

namespace hil::tasks {

void KeyPictures::add(Picture picture) {
  const std::scoped_lock lock(mutex_);
  pictures_.emplace(added_++, std::move(picture));
  const int first_recent = added_ - static_cast<int>(most_ / 2);
  while (pictures_.size() > most_) {
    const auto is_spare = [&](const auto& entry) { return entry.first < first_recent && entry.first % stride_ != 0; };
    if (std::erase_if(pictures_, is_spare) == 0) stride_ *= 2;
  }
}

KeyPictures::Picture KeyPictures::find(int key_frame) const {
  const std::scoped_lock lock(mutex_);
  const auto entry = pictures_.find(key_frame);
  return entry == pictures_.end() ? nullptr : entry->second;
}

}  // namespace hil::tasks
