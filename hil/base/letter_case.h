#pragma once

#include <string>

namespace hil {

/// Of the ASCII letters; other bytes stay.
inline std::string lower_case(std::string text) {
  for (char& letter : text) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return text;
}

}  // namespace hil
