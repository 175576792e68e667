#include "cli/trials/campaign_section.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include <fmt/core.h>

#include "hil/base/suggestion.h"
#include "hil/config/node.h"

namespace hil::cli {
namespace {

/// One line of YAML for the node.
std::string flow_text(const ConfigNode& node) {
  const auto word = [](const std::string& text) {
    const auto is_plain = [](unsigned char letter) {
      return std::isalnum(letter) != 0 || letter == '_' || letter == '.' || letter == '/' || letter == '-' ||
             letter == '+';
    };
    return !text.empty() && text != "-" && text != "null" && std::ranges::all_of(text, is_plain) ? text
                                                                                                 : yaml_quoted(text);
  };
  if (node.kind == ConfigNode::Kind::empty) return "null";
  if (node.kind == ConfigNode::Kind::scalar) return word(node.scalar);
  const bool is_map = node.kind == ConfigNode::Kind::map;
  std::vector<std::string> items;
  for (const ConfigNode& child : node.children) {
    items.push_back(is_map ? fmt::format("{}: {}", word(child.key), flow_text(child)) : flow_text(child));
  }
  return is_map ? fmt::format("{{{}}}", listed(items)) : fmt::format("[{}]", listed(items));
}

/// A factor's entry, both to be read by key and, since its values may be any YAML, as it stands.
struct FactorEntry {
  Section parent;
  std::string name;
  ConfigNode* node = nullptr;

  [[nodiscard]] bool is(ConfigNode::Kind kind) const { return node != nullptr && node->kind == kind; }
  [[noreturn]] void fail(const std::string& cause) const { parent.fail(name, cause); }

  [[nodiscard]] std::vector<std::string> values() const {
    if (!is(ConfigNode::Kind::list) || node->children.empty()) fail("expected a list of values, such as [1, 2]");
    parent.skip(name);
    std::vector<std::string> texts;
    for (const ConfigNode& item : node->children) texts.push_back(flow_text(item));
    return texts;
  }
};

std::vector<std::string> evenly_spaced(const Section& range) {
  const double from = range.number("from");
  const double to = range.number("to");
  const std::int64_t count = range.integer("count", {2, 1e4});
  const bool logarithmic = range.choice("spacing", {"linear", "log"}, 0) == 1;
  if (logarithmic && std::min(from, to) <= 0.0) range.fail("spacing", "with log spacing, both ends must be above 0");
  std::vector<std::string> values;
  for (std::int64_t i = 0; i < count; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(count - 1);
    double value = logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share);
    if (!logarithmic && std::abs(value) < 1e-12 * std::abs(to - from)) value = 0.0;
    values.push_back(fmt::format("{:.9g}", value));
  }
  return values;
}

Factor read_sweep(const std::string& key, const FactorEntry& entry) {
  if (entry.is(ConfigNode::Kind::map) && entry.node->child("from") == nullptr && entry.node->child("to") == nullptr) {
    entry.fail(
        fmt::format("'{}' needs a list of values, or 'from', 'to' and 'count'; write a key within it with dots, "
                    "as in 'task.duration_s: [20, 30]', or give --sweep",
                    key));
  }
  Factor factor{
      .key = key,
      .values = entry.is(ConfigNode::Kind::map) ? evenly_spaced(entry.parent.section(entry.name)) : entry.values()};
  std::set<std::string> seen;
  for (const std::string& value : factor.values) {
    if (!seen.insert(point_identity({{key, value}})).second) {
      entry.fail(fmt::format("the sweep of '{}' has the value {} twice", key, value));
    }
  }
  return factor;
}

Factor read_normal(const std::string& key, const Section& normal) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  Factor factor{.key = key,
                .kind = Factor::Kind::normal,
                .low = normal.has("min") ? normal.number("min") : -kInfinity,
                .high = normal.has("max") ? normal.number("max") : kInfinity,
                .mean = normal.number("mean"),
                .sigma = normal.number("sigma", kPositive)};
  // Values outside are drawn again, which must not take for ever.
  if (factor.mean < factor.low || factor.mean > factor.high || factor.high - factor.low < 0.01 * factor.sigma) {
    normal.fail({}, "'min' and 'max' must enclose 'mean', and lie at least a hundredth of 'sigma' apart");
  }
  return factor;
}

Factor read_draw(const std::string& key, const FactorEntry& entry) {
  const std::vector<std::string> kinds{"choice", "uniform", "log_uniform", "integer", "normal"};
  if (!entry.is(ConfigNode::Kind::map) || entry.node->children.size() != 1) {
    entry.fail(fmt::format("'{}' needs one distribution, such as {{uniform: [1, 2]}}; known: {}", key, listed(kinds)));
  }
  const Section how = entry.parent.section(entry.name);
  const std::string& name = entry.node->children.front().key;
  const auto known = std::ranges::find(kinds, name);
  if (known == kinds.end()) how.fail(name, fmt::format("unknown distribution '{}'{}", name, suggestion(name, kinds)));
  const auto kind = static_cast<Factor::Kind>(static_cast<int>(Factor::Kind::choice) + (known - kinds.begin()));

  if (kind == Factor::Kind::normal) return read_normal(key, how.section(name));
  if (kind == Factor::Kind::choice) return {key, kind, FactorEntry{how, name, entry.node->child(name)}.values()};
  const std::vector<double> ends = how.numbers(name, 2, kind == Factor::Kind::log_uniform ? kPositive : Range{});
  if (ends[0] > ends[1]) how.fail(name, fmt::format("'{}' needs the lower end first", name));
  if (kind == Factor::Kind::integer && (ends[0] != std::floor(ends[0]) || ends[1] != std::floor(ends[1]))) {
    how.fail(name, "'integer' needs whole numbers");
  }
  return {.key = key, .kind = kind, .low = ends[0], .high = ends[1]};
}

GivenFactor read_factor(bool swept, const std::string& key, const FactorEntry& entry) {
  const std::set<std::string> fixed{"campaign", "criteria", "name", "summary", "version"};
  if (const std::string top = key.substr(0, key.find('.')); fixed.contains(top)) {
    entry.fail(fmt::format("'{}' belongs to the whole campaign, and cannot differ between its runs", top));
  }
  return {swept ? read_sweep(key, entry) : read_draw(key, entry), entry.parent.origin(entry.name)};
}

/// A percentage as a share. One of 1 or less is surely meant as a share itself.
double read_percent(const Section& item, std::string_view key, double least) {
  const double percent = item.number(key);
  if (percent <= least || percent >= 100.0) {
    item.fail(key, fmt::format("'{}' must be above {:g} and below 100, such as 95, not {:g}", key, least, percent));
  }
  return percent / 100.0;
}

Requirement read_requirement(const Section& item, CampaignSection& campaign) {
  Requirement requirement;
  if (item.has("confidence_percent")) requirement.confidence = read_percent(item, "confidence_percent", 50.0);
  if (item.has("mean_of")) {
    requirement.kind = Requirement::Kind::mean;
  } else {
    requirement.share = read_percent(item, "pass_percent", 1.0);
    if (!item.has("metric")) return requirement;
    requirement.kind = Requirement::Kind::share_within;
  }
  const std::string_view key = requirement.kind == Requirement::Kind::mean ? "mean_of" : "metric";
  Criterion& bounds = requirement.bounds;
  bounds.metric = item.text(key);
  campaign.metrics_named.emplace_back(bounds.metric, item.origin(key));
  if (item.has("min")) bounds.min = item.number("min");
  if (item.has("max")) bounds.max = item.number("max");
  if (!bounds.min && !bounds.max) item.fail({}, "a criterion on a metric needs 'min', 'max' or both");
  if (bounds.min && bounds.max && *bounds.min > *bounds.max) item.fail("min", "'min' is above 'max'");
  return requirement;
}

}  // namespace

CampaignSection read_campaign_section(Document trial) {
  const Section root = trial.root();
  for (const Section& item : root.sections("criteria")) {
    if (item.has("pass_percent") || item.has("mean_of")) {
      item.fail({}, "this criterion is of all runs together; put it under 'criteria' in the 'campaign' section");
    }
  }
  CampaignSection campaign{.present = root.has(CampaignSection::kKey)};
  if (!campaign.present) return campaign;
  const Section section = root.section(CampaignSection::kKey);
  campaign.seeds = section.integer("runs", 1, {1, 1e6});

  ConfigNode as_written = parse_yaml(trial.resolved(), {}, {});
  for (const std::string_view how : {"sweep", "draw"}) {
    const Section entries = section.section(how);
    ConfigNode& nodes = as_written.child_or_new(CampaignSection::kKey).child_or_new(how);
    for (const std::string& key : entries.keys()) {
      campaign.factors.push_back(read_factor(how == "sweep", key, {entries, key, nodes.child(key)}));
    }
  }
  for (const Section& item : section.sections("criteria"))
    campaign.requirements.push_back(read_requirement(item, campaign));

  const Section better = section.section("better");
  for (const std::string& metric : better.keys()) {
    const std::size_t kind = better.choice(metric, {"lower", "higher", "zero", "neither"});
    campaign.preferences.push_back({metric, static_cast<Preference::Kind>(kind)});
    campaign.metrics_named.emplace_back(metric, better.origin(metric));
  }
  if (section.has("between")) {
    (void)section.choice("between", {"home", "wait", "none"});
    campaign.between = section.text("between");
  }

  // The other keys are each run's to check.
  for (const std::string& key : root.keys()) {
    if (key != CampaignSection::kKey) root.skip(key);
  }
  trial.reject_unknown_keys();
  return campaign;
}

GivenFactor read_factor_option(const std::string& option, const std::string& assignment) {
  const bool swept = option == "--sweep";
  const Origin origin{fmt::format("{} {}", option, assignment.substr(0, 80))};
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) {
    throw InputError(origin, swept ? "expected KEY=A,B, such as estimator=wall,wall-pairs"
                                   : "expected KEY=HOW, such as 'task.duration_s={uniform: [20, 30]}'");
  }
  std::string yaml = assignment.substr(equals + 1);
  if (swept && !yaml.starts_with('[') && !yaml.starts_with('{')) yaml = fmt::format("[{}]", yaml);

  Document document("values:", option);
  document.set("values", yaml, origin);
  ConfigNode node = parse_yaml(yaml, origin, {});
  GivenFactor given = read_factor(swept, assignment.substr(0, equals), {document.root(), "values", &node});
  document.reject_unknown_keys();
  return given;
}

}  // namespace hil::cli
