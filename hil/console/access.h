#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hil/console/web.h"

namespace hil::console {

/// Where the console listens, and whom it answers.
struct Access {
  std::string address = "127.0.0.1";
  std::uint16_t port = 0;  ///< 0 leaves the choice to the system.
  std::string token;       ///< Empty where none is needed.
  /// Other sites, such as "https://app.foxglove.dev", that may open the WebSocket, which is read-only.
  std::vector<std::string> socket_origins;

  /// From "PORT" or "ADDRESS:PORT". The token is $HIL_CONSOLE_TOKEN, and otherwise random unless the address is
  /// loopback. Throws InputError.
  static Access parse(const std::string& where, std::vector<std::string> socket_origins = {});

  /// The page's address, with the token, once the port is known.
  [[nodiscard]] std::string url(std::uint16_t bound_port) const;
  /// The answer to a request that must not be served.
  [[nodiscard]] std::optional<Response> refusal(const Request& request) const;
};

}  // namespace hil::console
