#include "hil/report/picture_url.h"

#include <boost/beast/core/detail/base64.hpp>

namespace hil {

std::string picture_url(std::span<const std::uint8_t> file) {
  namespace base64 = boost::beast::detail::base64;
  const bool is_jpeg = !file.empty() && file.front() == 0xFF;
  std::string url = is_jpeg ? "data:image/jpeg;base64," : "data:image/png;base64,";
  const std::size_t head = url.size();
  url.resize(head + base64::encoded_size(file.size()));
  base64::encode(&url[head], file.data(), file.size());
  return url;
}

}  // namespace hil
