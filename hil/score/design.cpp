#include "hil/score/design.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "hil/base/random.h"
#include "hil/base/suggestion.h"
#include "hil/files/numerals.h"

namespace hil {
namespace {

double draw_number(const Factor& factor, Random& random) {
  if (factor.kind == Factor::Kind::uniform) return random.uniform(factor.low, factor.high);
  if (factor.kind == Factor::Kind::integer) return std::floor(random.uniform(factor.low, factor.high + 1.0));
  if (factor.kind == Factor::Kind::log_uniform) {
    return std::exp(random.uniform(std::log(factor.low), std::log(factor.high)));
  }
  while (true) {
    const double value = factor.mean + random.normal(factor.sigma);
    if (value >= factor.low && value <= factor.high) return value;
  }
}

}  // namespace

std::string settings_text(const KeySettings& settings) {
  std::vector<std::string> words;
  for (const auto& [key, value] : settings) words.push_back(fmt::format("{}={}", key, value));
  return listed(words);
}

bool Factor::numeric() const {
  return std::ranges::all_of(values, [](const std::string& value) { return parse_number(value).has_value(); });
}

std::string Factor::draw(std::uint64_t seed) const {
  Random random(seed, fmt::format("campaign {}", key));
  if (!values.empty()) return values[random() % values.size()];
  // Rounded, so that machines whose exp and log differ in the last bit still make the same run.
  return fmt::format("{:.9g}", draw_number(*this, random));
}

std::string Factor::description() const {
  if (kind == Kind::swept) return listed(values);
  if (kind == Kind::choice) return fmt::format("one of {}", listed(values));
  if (kind == Kind::normal) {
    return fmt::format("normal with mean {} and sigma {}{}{}", mean, sigma,
                       std::isfinite(low) ? fmt::format(", at least {}", low) : "",
                       std::isfinite(high) ? fmt::format(", at most {}", high) : "");
  }
  if (kind == Kind::integer) return fmt::format("a whole number from {} to {}", low, high);
  return fmt::format("{}uniform from {} to {}", kind == Kind::log_uniform ? "log-" : "", low, high);
}

std::size_t Design::points() const {
  std::size_t product = 1;
  for (const Factor& factor : factors) product *= factor.swept() ? factor.values.size() : 1;
  return product;
}

std::size_t Design::stride(std::size_t factor) const {
  std::size_t product = 1;
  for (std::size_t i = factor + 1; i < factors.size(); ++i)
    product *= factors[i].swept() ? factors[i].values.size() : 1;
  return product;
}

std::size_t Design::level(std::size_t factor, std::size_t run) const {
  return point_of(run) / stride(factor) % factors[factor].values.size();
}

std::string Design::value(std::size_t factor, std::size_t run) const {
  return factors[factor].swept() ? factors[factor].values[level(factor, run)] : factors[factor].draw(seed_of(run));
}

KeySettings Design::swept_at(std::size_t point) const {
  KeySettings settings;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (factors[i].swept()) settings.push_back({factors[i].key, value(i, point + 1)});
  }
  return settings;
}

KeySettings Design::drawn_for(std::size_t run) const {
  KeySettings settings;
  for (const Factor& factor : factors) {
    if (!factor.swept()) settings.push_back({factor.key, factor.draw(seed_of(run))});
  }
  return settings;
}

KeySettings Design::settings_of(std::size_t run) const {
  KeySettings settings;
  for (std::size_t i = 0; i < factors.size(); ++i) settings.push_back({factors[i].key, value(i, run)});
  return settings;
}

}  // namespace hil
