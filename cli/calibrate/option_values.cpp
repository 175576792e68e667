#include "cli/calibrate/option_values.h"

#include <algorithm>

#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/base/suggestion.h"

namespace hil::cli {

std::vector<std::string> comma_separated(const std::string& text) {
  std::vector<std::string> words;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t comma = std::min(text.find(',', from), text.size());
    const std::size_t first = std::min(text.find_first_not_of(' ', from), comma);
    std::string& word = words.emplace_back(text, first, comma - first);
    word.erase(word.find_last_not_of(' ') + 1);
    from = comma + 1;
  }
  return words;
}

std::size_t choice_among(const char* option, const std::string& word, const std::vector<std::string>& known) {
  const auto found = std::ranges::find(known, word);
  if (found == known.end()) throw InputError({option}, fmt::format("'{}' is unknown{}", word, suggestion(word, known)));
  return found - known.begin();
}

}  // namespace hil::cli
