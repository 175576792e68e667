#pragma once

#include <string>
#include <vector>

namespace hil::cli {

/// The words between commas, without the spaces about them.
std::vector<std::string> comma_separated(const std::string& text);

/// The place of `word` among `known`. Throws an InputError that names the option, and the likeliest word.
std::size_t choice_among(const char* option, const std::string& word, const std::vector<std::string>& known);

}  // namespace hil::cli
