#include "hil/console/access.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <random>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <unistd.h>

#include "hil/base/error.h"
#include "hil/base/letter_case.h"

namespace hil::console {
namespace {

constexpr const char* kTokenVariable = "HIL_CONSOLE_TOKEN";
constexpr std::size_t kShortestToken = 16;

bool is_address(int family, const std::string& text) {
  in6_addr ignored{};
  return inet_pton(family, text.c_str(), &ignored) == 1;
}

bool is_loopback(const std::string& host) {
  return host == "localhost" || host == "::1" || (host.starts_with("127.") && is_address(AF_INET, host));
}

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return lower_case(name.data());
}

struct HostAndPort {
  std::string host;
  std::string port;
};

/// "name", "name:80", "[::1]" or "[::1]:80"
HostAndPort split_port(const std::string& text) {
  const std::size_t colon = text.ends_with(']') ? std::string::npos : text.rfind(':');
  std::string host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return {lower_case(host), colon == std::string::npos ? "" : text.substr(colon + 1)};
}

std::string token_for(const std::string& address) {
  if (const char* const given = std::getenv(kTokenVariable); given != nullptr && *given != '\0') {
    const std::string_view token = given;
    const auto plain = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '-' || letter == '_'; };
    if (token.size() < kShortestToken || !std::ranges::all_of(token, plain)) {
      throw InputError({kTokenVariable}, fmt::format("must be at least {} letters, digits, - or _", kShortestToken));
    }
    return given;
  }
  if (is_loopback(address)) return {};
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

/// Takes as long wherever the two differ.
bool same_secret(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  unsigned difference = 0;
  for (std::size_t i = 0; i < a.size(); ++i) difference |= static_cast<unsigned char>(a[i] ^ b[i]);
  return difference == 0;
}

/// A site can point its own name at this machine, and then counts as the same origin. So only names that no site
/// controls are served. The port is free, since a tunnel changes it.
bool is_own_host(const Access& access, const Request& request) {
  const std::string host = split_port(request.header("host")).host;
  if (is_loopback(host)) return true;
  if (is_loopback(access.address)) return false;
  return host == request.local_address || host == machine_name() || host == machine_name() + ".local";
}

bool is_own_origin(const Access& access, const Request& request) {
  const std::string origin = lower_case(request.header("origin"));
  if (request.wants_socket && std::ranges::count(access.socket_origins, origin) > 0) return true;
  if (request.headers.contains("origin") && origin != "http://" + lower_case(request.header("host"))) return false;
  // A browser sends no Origin with a picture or a script that another site embeds.
  const std::string site = request.header("sec-fetch-site");
  const bool follows_link = request.method == "GET" && request.header("sec-fetch-dest") == "document";
  return site.empty() || site == "same-origin" || site == "none" || follows_link;
}

}  // namespace

Access Access::parse(const std::string& where, std::vector<std::string> socket_origins) {
  auto [host, port] = where.find(':') == std::string::npos ? HostAndPort{"127.0.0.1", where} : split_port(where);
  if (host == "localhost") host = "127.0.0.1";
  Access access{.address = host, .socket_origins = std::move(socket_origins)};
  const char* const last = std::to_address(port.end());
  const auto [end, error] = std::from_chars(port.data(), last, access.port);
  if (error != std::errc() || end != last) {
    throw InputError({"--serve"}, fmt::format("'{}' is not PORT or ADDRESS:PORT, with a port from 0 to 65535", where));
  }
  if (!is_address(AF_INET, host) && !is_address(AF_INET6, host)) {
    throw InputError({"--serve"}, fmt::format("'{}' is not an IP address; 0.0.0.0 stands for all of them", host));
  }
  for (std::string& origin : access.socket_origins) {
    origin = lower_case(origin);
    const std::size_t scheme = origin.find("://");
    if (scheme == std::string::npos) {
      throw InputError({"--allow-origin"}, fmt::format("'{}' is no origin, such as https://app.foxglove.dev", origin));
    }
    origin = origin.substr(0, origin.find('/', scheme + 3));
  }
  access.token = token_for(host);
  return access;
}

std::string Access::url(std::uint16_t bound_port) const {
  std::string host = address.find(':') == std::string::npos ? address : fmt::format("[{}]", address);
  if (address == "0.0.0.0" || address == "::") host = machine_name();
  return fmt::format("http://{}:{}/{}{}", host, bound_port, token.empty() ? "" : "?token=", token);
}

std::optional<Response> Access::refusal(const Request& request) const {
  if (!is_own_host(*this, request)) return Response::text(403, "refused: open the console by its own address");
  if (!is_own_origin(*this, request)) return Response::text(403, "refused: the request comes from another site");
  if (token.empty() || same_secret(request.parameter("token"), token) ||
      same_secret(request.header("authorization"), "Bearer " + token)) {
    return std::nullopt;
  }
  return Response::text(401, "refused: the token is missing or wrong; use the address that hil printed");
}

}  // namespace hil::console
