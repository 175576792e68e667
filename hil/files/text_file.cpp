#include "hil/files/text_file.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include <fmt/core.h>
#include <iconv.h>
#include <unistd.h>

#include "hil/base/error.h"
#include "hil/files/text_sink.h"

namespace hil {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const Origin origin{path.string()};
  const auto too_large = [&] {
    return InputError(origin, fmt::format("is larger than the limit of {} bytes", max_bytes));
  };
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError(origin, "is a folder, and a file is needed");
  if (const auto size = std::filesystem::file_size(path, error); !error && size > max_bytes) throw too_large();
  const File file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) throw InputError(origin, errno == ENOENT ? "no such file" : std::strerror(errno));

  // Read to the end rather than by size, so that a pipe works too.
  std::string bytes;
  std::string block(1U << 16U, '\0');
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block, 0, count);
    if (bytes.size() > max_bytes) throw too_large();
  }
  if (std::ferror(file.get()) != 0) throw InputError(origin, std::strerror(errno));
  return bytes;
}

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  const bool grows = std::string_view(encoding) != "UTF-8";
  std::string text(grows ? bytes.size() * 3 : bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// The five bytes that Windows-1252 leaves out are letters in other code pages. A title in one of those comes out
/// garbled, but the names and numbers below it are read.
std::optional<std::string> from_code_page(std::string& bytes) {
  constexpr std::string_view kLeftOut = "\x81\x8D\x8F\x90\x9D";
  if (bytes.starts_with(kByteOrderMark)) bytes.erase(0, kByteOrderMark.size());
  std::ranges::replace_if(bytes, [&](char byte) { return kLeftOut.find(byte) != std::string_view::npos; }, '?');
  return to_utf8(bytes, "WINDOWS-1252");
}

/// What a file is that is often given in place of text.
void refuse_other_formats(std::string_view bytes, const Origin& origin) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(origin,
                     "is not a text file, but a workbook, a document or an archive; save it as CSV or plain text");
  }
  if (bytes.starts_with("\x1F\x8B")) throw InputError(origin, "is not a text file, but is compressed; gunzip it first");
  if (bytes.starts_with("{\\rtf")) throw InputError(origin, "is rich text; save it as plain text");
}

std::optional<std::string> decode(std::string bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return to_utf8(bytes, "UTF-32");
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return to_utf8(bytes, "UTF-16");
  // Without a mark, UTF-16 still shows itself: our files begin with an ASCII letter, half of which is zero.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return to_utf8(bytes, bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE");
  if (auto text = to_utf8(bytes, "UTF-8")) return text;
  return from_code_page(bytes);
}

/// Also drops a byte-order mark from the start of any line, where joining two files leaves one.
void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((kept == 0 || text[kept - 1] == '\n') && std::string_view(text).substr(i).starts_with(kByteOrderMark)) {
      i += kByteOrderMark.size() - 1;
      continue;
    }
    const bool before_newline = text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n';
    if (!before_newline) text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::string bytes = read_bytes(path, max_bytes);
  refuse_other_formats(bytes, {path.string()});
  std::optional<std::string> text = decode(std::move(bytes));
  if (!text || text->find('\0') != std::string::npos)
    throw InputError({path.string()}, "is not a text file in UTF-8, UTF-16 or Windows-1252");
  unify_line_ends(*text);
  return std::move(*text);
}

void write_file_in_parts(const std::filesystem::path& path, const std::function<void(const TextSink&)>& write) {
  const std::string partial = fmt::format("{}.{}.partial", path.string(), getpid());
  const auto require = [&](bool done) {
    if (!done) throw InputError({path.string()}, fmt::format("cannot write this file: {}", std::strerror(errno)));
  };
  try {
    File file(std::fopen(partial.c_str(), "wbe"), std::fclose);
    require(file != nullptr);
    write([&](std::string_view part) { require(std::fwrite(part.data(), 1, part.size(), file.get()) == part.size()); });
    require(std::fclose(file.release()) == 0 && std::rename(partial.c_str(), path.c_str()) == 0);
  } catch (...) {
    std::remove(partial.c_str());
    throw;
  }
}

void write_file(const std::filesystem::path& path, std::string_view contents) {
  write_file_in_parts(path, [&](const TextSink& sink) { sink(contents); });
}

}  // namespace hil
