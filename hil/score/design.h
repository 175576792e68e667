#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace hil {

/// A key of the trial or the rig, and a value for it as one line of YAML.
struct KeySetting {
  std::string key;
  std::string value;
};
using KeySettings = std::vector<KeySetting>;

/// "estimator=wall, task.speed_m_s=0.2"
std::string settings_text(const KeySettings& settings);

/// A key that differs between the runs of a campaign.
struct Factor {
  enum class Kind { swept, choice, uniform, log_uniform, integer, normal };

  std::string key;
  Kind kind = Kind::swept;
  std::vector<std::string> values;  ///< Of a sweep or a choice.
  double low = 0.0;                 ///< Of the other kinds, ends included. A normal one's may be infinite.
  double high = 0.0;
  double mean = 0.0;
  double sigma = 0.0;

  [[nodiscard]] bool swept() const { return kind == Kind::swept; }
  [[nodiscard]] bool numeric() const;
  /// Depends on the seed and the key alone, so every point of a sweep meets the same draws.
  [[nodiscard]] std::string draw(std::uint64_t seed) const;
  /// "0.1, 0.2", "uniform from 1 to 2"
  [[nodiscard]] std::string description() const;
};

/// Which runs a campaign has: each seed at each point of the sweep, a point being one value of each swept key.
///
/// Runs count from 1 and go through all points before they take the next seed. So a campaign that is cut short is still
/// balanced, a rig's drift favours no point, and more seeds leave the earlier runs as they were.
struct Design {
  std::uint64_t first_seed = 1;
  std::size_t seeds = 1;
  std::vector<Factor> factors;

  [[nodiscard]] std::size_t points() const;
  [[nodiscard]] std::size_t runs() const { return seeds * points(); }
  [[nodiscard]] std::uint64_t seed_of(std::size_t run) const { return first_seed + (run - 1) / points(); }
  /// Points count from 0, and the last swept key changes fastest.
  [[nodiscard]] std::size_t point_of(std::size_t run) const { return (run - 1) % points(); }

  /// How many points lie between one value of a swept factor and its next.
  [[nodiscard]] std::size_t stride(std::size_t factor) const;
  /// The index of a swept factor's value.
  [[nodiscard]] std::size_t level(std::size_t factor, std::size_t run) const;
  [[nodiscard]] std::string value(std::size_t factor, std::size_t run) const;

  [[nodiscard]] KeySettings swept_at(std::size_t point) const;
  [[nodiscard]] KeySettings drawn_for(std::size_t run) const;
  /// Swept and drawn, in the order of `factors`.
  [[nodiscard]] KeySettings settings_of(std::size_t run) const;
};

/// One of `count` parts of a campaign, from 1. The runs are dealt out in turn.
struct Shard {
  std::size_t index = 1;
  std::size_t count = 1;

  [[nodiscard]] bool whole() const { return count == 1; }
  [[nodiscard]] bool holds(std::size_t run) const { return (run - 1) % count == index - 1; }
  [[nodiscard]] std::size_t share_of(std::size_t runs) const { return (runs + count - index) / count; }
  bool operator==(const Shard&) const = default;
};

}  // namespace hil
