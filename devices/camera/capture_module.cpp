#include "devices/camera/capture_module.h"

#include <filesystem>
#include <stdexcept>

#include <dlfcn.h>
#include <fmt/core.h>

namespace hil::devices::camera {

// The build tree has the layout of an installation. The module is never unloaded, since OpenCV leaves threads behind.
void* module_symbol(const char* name) {
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  const std::filesystem::path path = program.parent_path().parent_path() / "lib/hil/hil_capture.so";
  // A user's own program lies elsewhere, and has the module's folder in its run path.
  void* const module = dlopen((exists(path) ? path : path.filename()).c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* const entry = module == nullptr ? nullptr : dlsym(module, name);
  if (entry == nullptr) throw std::runtime_error(fmt::format("the capture module does not load: {}", dlerror()));
  return entry;
}

}  // namespace hil::devices::camera
