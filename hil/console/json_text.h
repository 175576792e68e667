#pragma once

#include <string>

#include <nlohmann/json.hpp>

namespace hil::console {

/// Users' names and notes need not be valid UTF-8, and must not make a response fail.
inline std::string json_text(const nlohmann::json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace hil::console
