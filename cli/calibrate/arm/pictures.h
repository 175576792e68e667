#pragma once

#include <functional>
#include <string>
#include <vector>

#include "estimation/camera/image.h"

namespace hil::cli {

/// A grey picture that is read when it is needed. Reading throws an InputError that names file and cause.
struct NamedPicture {
  std::string name;
  std::function<estimation::Image()> read;
};

/// The pictures in folders and files, or some that are evenly spread over one video.
std::vector<NamedPicture> list_pictures(const std::vector<std::string>& paths);

}  // namespace hil::cli
