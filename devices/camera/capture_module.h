#pragma once

namespace hil::devices::camera {

/// Loads the capture module if need be, and finds one of its entries. Throws std::runtime_error with the cause.
void* module_symbol(const char* name);

template <class Function>
Function* module_entry(const char* name) {
  return reinterpret_cast<Function*>(module_symbol(name));
}

}  // namespace hil::devices::camera
