#include "hil/console/site.h"

#include <charconv>

#include <fmt/core.h>

#include "hil/base/embedded_file.h"
#include "hil/console/json_text.h"

namespace hil::console {

std::span<const EmbeddedFile> console_assets();

namespace {

constexpr const char* kJsonType = "application/json";

/// One file, so that the token is needed once.
std::string whole_page() {
  std::string page(find_file(console_assets(), "console.html")->contents);
  for (const EmbeddedFile& part : console_assets()) {
    const std::string mark = fmt::format("/* {} */", part.name);
    if (const std::size_t at = page.find(mark); at != std::string::npos) page.replace(at, mark.size(), part.contents);
  }
  return page;
}

/// 0 where it is absent or no number.
std::uint64_t whole_parameter(const Request& request, std::string_view name) {
  const std::string text = request.parameter(name);
  std::uint64_t value = 0;
  std::from_chars(text.data(), std::to_address(text.end()), value);
  return value;
}

}  // namespace

ConsoleSite::ConsoleSite(Access access, const std::optional<LiveView>& view, Foxglove& foxglove, Controls controls)
    : access_(std::move(access)), view_(view), foxglove_(foxglove), controls_(std::move(controls)) {}

std::optional<Response> ConsoleSite::respond(const Request& request) {
  if (auto refused = access_.refusal(request)) return refused;
  if (request.wants_socket) {
    if (!subprotocol(request).empty()) return std::nullopt;
    return Response::text(400, "the subprotocol must be foxglove.websocket.v1 or foxglove.sdk.v1");
  }
  const std::string& path = request.path;
  const bool reads = path == "/" || path == "/api/state";
  if (!reads && path != "/api/stop" && path != "/api/note") return Response::text(404, "there is no such page");
  const std::string_view method = reads ? "GET" : "POST";
  if (request.method != method) return Response::text(405, fmt::format("the method must be {}", method));

  if (path == "/api/stop") return Response{200, kJsonType, json_text({{"arrived_s", to_seconds(controls_.stop())}})};
  if (path == "/api/note") return note(request);
  if (path == "/api/state") return state(request);
  return Response{200, "text/html; charset=utf-8", whole_page()};
}

Response ConsoleSite::state(const Request& request) const {
  if (!view_) return Response::text(503, "the first run has not begun");
  const bool same_run = whole_parameter(request, "run") == view_->number();
  return {200, kJsonType, view_->state_json(same_run ? whole_parameter(request, "since") : 0)};
}

Response ConsoleSite::note(const Request& request) const {
  const std::string& text = request.body;
  if (text.find_first_not_of(" \t\r\n") == std::string::npos) return Response::text(400, "the note is empty");
  if (text.find('\0') != std::string::npos) return Response::text(400, "the note is not text: it holds a zero byte");
  if (text.size() > kLongestNoteBytes) {
    return Response::text(413, fmt::format("the note has {} bytes, and may have {}", text.size(), kLongestNoteBytes));
  }
  if (!controls_.add_note(text)) return Response::text(409, "no log is taking notes now");
  return {200, kJsonType, "{}"};
}

}  // namespace hil::console
