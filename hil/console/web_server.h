#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "hil/base/time.h"
#include "hil/console/web.h"

namespace hil::console {

/// HTTP and WebSocket on one port. It has no thread: `site` is called from within `serve_for`.
/// No client can make it wait, or hold more than a bounded amount of its memory.
class WebServer {
 public:
  /// Throws an InputError that names the cause where it cannot listen.
  WebServer(const std::string& address, std::uint16_t port, Site& site);
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;
  ~WebServer();

  [[nodiscard]] std::uint16_t port() const;
  void serve_for(Duration duration);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil::console
