#include "hil/console/access.h"

#include <cstdlib>

#include <doctest/doctest.h>

#include "hil/base/error.h"

namespace hil::console {
namespace {

unsigned status_for(const Access& access, std::map<std::string, std::string> headers, const std::string& query = {},
                    bool wants_socket = false) {
  const auto refusal = access.refusal({.method = "POST",
                                       .path = "/api/stop",
                                       .query = query,
                                       .headers = std::move(headers),
                                       .local_address = "192.0.2.7",
                                       .wants_socket = wants_socket});
  return refusal ? refusal->status : 200;
}

TEST_CASE("a port alone means loopback, with no token") {
  const Access access = Access::parse("8080");
  CHECK(access.url(access.port) == "http://127.0.0.1:8080/");
  CHECK(Access::parse("[::1]:1").url(1) == "http://[::1]:1/");
  CHECK(Access::parse("LocalHost:0").address == "127.0.0.1");
  for (const char* host : {"127.0.0.1:8080", "localhost:9", "LOCALHOST", "[::1]:8080", "[::1]"}) {
    CHECK(status_for(access, {{"host", host}}) == 200);
  }
}

TEST_CASE("what is no address is refused with the cause") {
  for (const char* where : {"", "http", "-1", "65536", "80x", "127.0.0.1:", "::1", "127.0.0.1"}) {
    CHECK_THROWS_AS(Access::parse(where), InputError);
  }
  CHECK_THROWS_WITH(Access::parse("lab-pc:80"),
                    "--serve: 'lab-pc' is not an IP address; 0.0.0.0 stands for all of them");
  CHECK_THROWS_AS(Access::parse("80", {"*"}), InputError);
}

TEST_CASE("other hosts and other origins are refused") {
  const Access access = Access::parse("8080", {"HTTPS://app.example/view"});
  CHECK(status_for(access, {}) == 403);
  for (const char* host : {"other.example:8080", "127.0.0.1.other.example", "localhost.other.example", "192.0.2.7"}) {
    CHECK(status_for(access, {{"host", host}, {"origin", std::string("http://").append(host)}}) == 403);
  }
  const auto from = [&](const std::string& origin, bool wants_socket) {
    return status_for(access, {{"host", "localhost:8080"}, {"origin", origin}}, {}, wants_socket);
  };
  CHECK(from("http://localhost:8080", false) == 200);
  for (const char* origin : {"http://localhost:8081", "https://other.example", "null", ""}) {
    CHECK(from(origin, false) == 403);
    CHECK(from(origin, true) == 403);
  }
  CHECK(from("https://app.example", true) == 200);
  CHECK(from("https://app.example", false) == 403);
  CHECK(status_for(access, {{"host", "localhost"}, {"sec-fetch-site", "cross-site"}}) == 403);
}

TEST_CASE("off loopback a token is made, and needed") {
  const Access access = Access::parse("0.0.0.0:8080");
  REQUIRE(access.token.size() == 32);
  CHECK(access.token != Access::parse("0.0.0.0:8080").token);
  CHECK(access.url(8080).ends_with(":8080/?token=" + access.token));
  CHECK(status_for(access, {{"host", "192.0.2.7:8080"}}) == 401);
  CHECK(status_for(access, {{"host", "localhost"}}, "token=") == 401);
  CHECK(status_for(access, {{"host", "192.0.2.7"}}, "token=" + access.token.substr(1)) == 401);
  CHECK(status_for(access, {{"host", "192.0.2.7"}}, "a=1&token=" + access.token) == 200);
  CHECK(status_for(access, {{"host", "192.0.2.7"}, {"authorization", "Bearer " + access.token}}) == 200);
  CHECK(status_for(access, {{"host", "other.example"}}, "token=" + access.token) == 403);
}

TEST_CASE("a token from the environment holds on loopback too, and must be long") {
  setenv("HIL_CONSOLE_TOKEN", "short", 1);
  CHECK_THROWS_AS(Access::parse("0"), InputError);
  setenv("HIL_CONSOLE_TOKEN", "0123456789abcdef", 1);
  CHECK(status_for(Access::parse("0"), {{"host", "localhost"}}) == 401);
  unsetenv("HIL_CONSOLE_TOKEN");
}

}  // namespace
}  // namespace hil::console
