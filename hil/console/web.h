#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "hil/base/interface.h"

// What a site and its server say to each other, with none of the server's library in it.

namespace hil::console {

struct Request {
  std::string method;
  std::string path;
  std::string query;                           ///< What follows the "?".
  std::map<std::string, std::string> headers;  ///< By their names in lower case.
  std::string body;
  std::string local_address;  ///< At which it arrived.
  bool wants_socket = false;

  /// Empty where it is absent.
  [[nodiscard]] std::string header(const std::string& name) const;
  /// From the query, as it stands there. Empty where it is absent.
  [[nodiscard]] std::string parameter(std::string_view name) const;
};

struct Response {
  unsigned status = 200;
  std::string media_type;
  std::string body;

  static Response text(unsigned status, std::string_view line);
};

/// The server's end of a WebSocket. Sending never waits.
class Socket : public Interface {
 public:
  /// Always delivered, unless the connection ends.
  virtual void send_text(std::string text) = 0;
  /// Dropped while the client is far behind.
  virtual void offer_binary(std::string bytes) = 0;
};

class Site : public Interface {
 public:
  /// Nothing accepts a request for a WebSocket.
  virtual std::optional<Response> respond(const Request& request) = 0;
  /// The subprotocol with which to accept such a request.
  [[nodiscard]] virtual std::string subprotocol(const Request& request) const = 0;

  /// `socket` is valid until `closed`.
  virtual void opened(Socket& socket) = 0;
  virtual void received(Socket& socket, std::string_view text) = 0;
  virtual void closed(Socket& socket) = 0;
};

}  // namespace hil::console
