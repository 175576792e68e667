#include "hil/console/web_server.h"

#include <array>
#include <list>

#include <arpa/inet.h>
#include <doctest/doctest.h>
#include <sys/socket.h>
#include <unistd.h>

#include "hil/base/error.h"

// Server and clients share the test's thread, so a server that waited for a client would hang the test.

namespace hil::console {
namespace {

constexpr std::string_view kPlainRequest = "GET /a?b=c HTTP/1.1\r\nHost: localhost\r\n\r\n";
constexpr std::string_view kUpgrade =
    "GET / HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n";

class EchoSite final : public Site {
 public:
  std::optional<Response> respond(const Request& request) override {
    if (request.wants_socket) return std::nullopt;
    return Response::text(200, request.path + " " + request.parameter("b"));
  }
  [[nodiscard]] std::string subprotocol(const Request& /*request*/) const override { return "echo"; }
  void opened(Socket& opened_socket) override { socket = &opened_socket; }
  void received(Socket& /*socket*/, std::string_view /*text*/) override {}
  void closed(Socket& /*socket*/) override { socket = nullptr; }

  Socket* socket = nullptr;
};

class Client {
 public:
  Client(WebServer& server, std::string_view request) : server_(server) {
    const sockaddr_in address{
        .sin_family = AF_INET, .sin_port = htons(server.port()), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    REQUIRE(connect(descriptor_, reinterpret_cast<const sockaddr*>(&address), sizeof(address)) == 0);
    send(descriptor_, request.data(), request.size(), MSG_NOSIGNAL);
  }
  Client(const Client&) = delete;
  Client& operator=(const Client&) = delete;
  ~Client() { close(descriptor_); }

  /// What arrives until `ending` has.
  std::string read_until(std::string_view ending) {
    std::string text;
    std::array<char, 1U << 16U> buffer{};
    for (int idle = 0; idle < 5000 && !text.ends_with(ending);) {
      const ssize_t size = recv(descriptor_, buffer.data(), buffer.size(), MSG_DONTWAIT);
      if (size > 0) {
        text.append(buffer.data(), static_cast<std::size_t>(size));
      } else {
        server_.serve_for(1ms);
        ++idle;
      }
    }
    return text;
  }

 private:
  WebServer& server_;
  int descriptor_ = socket(AF_INET, SOCK_STREAM, 0);
};

TEST_CASE("a client that never reads loses messages, and holds up nobody") {
  EchoSite site;
  WebServer server("127.0.0.1", 0, site);
  Client stuck(server, kUpgrade);
  CHECK(stuck.read_until("\r\n\r\n").starts_with("HTTP/1.1 101"));
  while (site.socket == nullptr) server.serve_for(1ms);
  for (int megabytes = 0; megabytes < 100; ++megabytes) {
    site.socket->offer_binary(std::string(1U << 20U, 'x'));
    server.serve_for(100us);
  }
  CHECK(Client(server, kPlainRequest).read_until("/a c\n").starts_with("HTTP/1.1 200"));

  site.socket->send_text("the end");
  const std::string kept = stuck.read_until("the end");
  CHECK(kept.ends_with("the end"));
  CHECK(kept.size() < (32U << 20U));
}

TEST_CASE("connections that are left open cannot keep a new one out") {
  EchoSite site;
  WebServer server("127.0.0.1", 0, site);
  std::list<Client> idle;
  for (int i = 0; i < 150; ++i) {
    idle.emplace_back(server, i % 2 == 0 ? kUpgrade : "GET / HT");
    server.serve_for(100us);
  }
  CHECK(Client(server, kPlainRequest).read_until("/a c\n").starts_with("HTTP/1.1 200"));
}

TEST_CASE("a body that is too large, and a port that is taken, are named") {
  EchoSite site;
  WebServer server("127.0.0.1", 0, site);
  Client large(server, "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999999\r\n\r\n");
  CHECK(large.read_until("too large\n").starts_with("HTTP/1.1 413"));
  CHECK_THROWS_WITH_AS(WebServer("127.0.0.1", server.port(), site), doctest::Contains("Address already in use"),
                       InputError);
}

}  // namespace
}  // namespace hil::console
