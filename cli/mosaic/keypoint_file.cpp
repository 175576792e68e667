#include "cli/mosaic/keypoint_file.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include <fmt/core.h>
#include <unistd.h>

#include "hil/base/error.h"

namespace hil::cli {

using estimation::mosaic::Keypoint;
using estimation::mosaic::Keypoints;

KeypointFile::KeypointFile(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::string name = folder_ / ".keypoints-XXXXXX";
  const int descriptor = mkstemp(name.data());
  require(descriptor >= 0);
  unlink(name.c_str());
  file_.reset(fdopen(descriptor, "w+b"));
  require(file_ != nullptr);
}

void KeypointFile::put(int number, const Keypoints& keypoints) {
  const std::size_t count = keypoints.points.size();
  require(std::fseek(file_.get(), 0, SEEK_END) == 0);
  entries_[number] = {std::ftell(file_.get()), count, keypoints.field, keypoints.pixel};
  require(std::fwrite(keypoints.points.data(), sizeof(Keypoint), count, file_.get()) == count);
}

Keypoints KeypointFile::get(int number) const {
  const Entry& entry = entries_.at(number);
  Keypoints keypoints{std::vector<Keypoint>(entry.count), entry.field, entry.pixel};
  require(std::fseek(file_.get(), entry.offset, SEEK_SET) == 0 &&
          std::fread(keypoints.points.data(), sizeof(Keypoint), entry.count, file_.get()) == entry.count);
  return keypoints;
}

void KeypointFile::require(bool done) const {
  if (!done) throw InputError({folder_}, fmt::format("cannot keep a working file here: {}", std::strerror(errno)));
}

}  // namespace hil::cli
