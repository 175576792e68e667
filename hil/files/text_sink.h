#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

namespace hil {

/// Takes a text part by part, so that the whole need never be in memory.
using TextSink = std::function<void(std::string_view)>;

/// As `write_file`, with whatever `write` gives to the sink.
void write_file_in_parts(const std::filesystem::path& path, const std::function<void(const TextSink&)>& write);

}  // namespace hil
