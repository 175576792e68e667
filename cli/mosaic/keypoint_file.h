#pragma once

#include <cstdio>
#include <filesystem>
#include <map>
#include <memory>

#include "estimation/mosaic/layout/web.h"

namespace hil::cli {

/// Keeps keypoints in a file that has no name, and so is gone however the program ends.
class KeypointFile final : public estimation::mosaic::KeypointStore {
 public:
  /// The file takes its room from `folder`, since /tmp is often memory. All members throw an InputError.
  explicit KeypointFile(std::filesystem::path folder);

  void put(int number, const estimation::mosaic::Keypoints& keypoints) override;
  [[nodiscard]] estimation::mosaic::Keypoints get(int number) const override;

 private:
  struct Entry {
    long offset = 0;
    std::size_t count = 0;
    Eigen::AlignedBox2d field;
    double pixel = 0.0;
  };

  void require(bool done) const;

  std::filesystem::path folder_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  std::map<int, Entry> entries_;
};

}  // namespace hil::cli
