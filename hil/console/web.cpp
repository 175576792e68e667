#include "hil/console/web.h"

#include <fmt/core.h>

namespace hil::console {

std::string Request::header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? std::string() : found->second;
}

std::string Request::parameter(std::string_view name) const {
  const std::string fields = fmt::format("&{}&", query);
  const std::string key = fmt::format("&{}=", name);
  const std::size_t at = fields.find(key);
  if (at == std::string::npos) return {};
  const std::size_t start = at + key.size();
  return fields.substr(start, fields.find('&', start) - start);
}

Response Response::text(unsigned status, std::string_view line) {
  return {status, "text/plain; charset=utf-8", fmt::format("{}\n", line)};
}

}  // namespace hil::console
