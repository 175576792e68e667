#include "devices/modem/protocol.h"

#include <algorithm>
#include <charconv>
#include <functional>
#include <numeric>

#include <Eigen/Geometry>

#include "estimation/geometry/angles.h"

namespace hil::devices::modem {
namespace {

unsigned checksum_of(std::string_view body) {
  return std::accumulate(body.begin(), body.end(), 0U, std::bit_xor<>()) & 0xFFU;
}

/// What stands between '$' and '*', if the line is printable and its checksum holds.
std::optional<std::string_view> checked_body(std::string_view line) {
  line.remove_suffix(line.ends_with("\r\n") ? 2 : 1);
  const auto printable = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (line.size() < 4 || line[line.size() - 3] != '*' || !std::ranges::all_of(line, printable)) return std::nullopt;
  const std::string_view body = line.substr(1, line.size() - 4);
  const char* const end = line.data() + line.size();
  unsigned checksum = 0;
  if (std::from_chars(end - 2, end, checksum, 16).ptr != end || checksum != checksum_of(body)) return std::nullopt;
  return body;
}

/// Reads a sentence's fields in order, and remembers whether all were as they should be. Fields after the last one
/// read are ignored, so that a later version can add some.
class Fields {
 public:
  explicit Fields(std::string_view body) : rest_(body) {}

  std::string_view text() {
    if (!rest_) {
      valid_ = false;
      return {};
    }
    const std::size_t comma = rest_->find(',');
    const std::string_view field = rest_->substr(0, comma);
    rest_ = comma == std::string_view::npos ? std::nullopt : std::optional(rest_->substr(comma + 1));
    return field;
  }

  unsigned whole(unsigned most) { return parse(text(), 0U, most); }

  /// Nothing for an empty field.
  std::optional<double> number(double least, double most) {
    const std::string_view field = text();
    return field.empty() ? std::nullopt : std::optional(parse(field, least, most));
  }

  void require(bool condition) { valid_ = valid_ && condition; }
  [[nodiscard]] bool valid() const { return valid_; }

 private:
  template <class Number>
  Number parse(std::string_view field, Number least, Number most) {
    if (field.starts_with('+')) field.remove_prefix(1);
    Number value{};
    const auto [stop, error] = std::from_chars(field.data(), field.data() + field.size(), value);
    require(error == std::errc() && stop == field.data() + field.size() && value >= least && value <= most);
    return value;
  }

  std::optional<std::string_view> rest_;
  bool valid_ = true;
};

Call read_call(Fields& fields) { return {fields.whole(kLastAddress), fields.whole(kLongestPeriodMs)}; }

Acknowledgement read_acknowledgement(Fields& fields) {
  Acknowledgement answer{fields.whole(999), read_call(fields)};
  const std::string_view name = fields.text().substr(0, answer.name.capacity());
  answer.name.assign(name.begin(), name.end());
  return answer;
}

Fix read_fix(Fields& fields) {
  Fix fix{fields.whole(kLastAddress), fields.whole(kFixNumbers - 1), fields.whole(kLongestPeriodMs),
          fields.number(0.0, kLongestRangeM)};
  const std::optional<double> roll_deg = fields.number(-180.0, 180.0);
  const std::optional<double> pitch_deg = fields.number(-90.0, 90.0);
  const std::optional<double> heading_deg = fields.number(0.0, 360.0);
  if (roll_deg && pitch_deg && heading_deg) fix.angles = {*roll_deg, *pitch_deg, *heading_deg};
  fields.require(fix.angles || (!roll_deg && !pitch_deg && !heading_deg));
  return fix;
}

Note body_of(const Call& call) { return Note("PHILC,{},{}", call.address, call.period_ms); }

Note body_of(const Acknowledgement& answer) {
  return Note("PHILA,{},{},{},{}", answer.version, answer.call.address, answer.call.period_ms,
              std::string_view(answer.name.data(), answer.name.size()));
}

Note body_of(const Fix& fix) {
  const Note range = fix.range_m ? Note("{:.3f}", *fix.range_m) : Note();
  const Note angles =
      fix.angles ? Note("{:.2f},{:.2f},{:.2f}", fix.angles->roll_deg, fix.angles->pitch_deg, fix.angles->heading_deg)
                 : Note(",,");
  return Note("PHILR,{},{},{},{},{}", fix.address, fix.number, fix.age_ms, range.view(), angles.view());
}

}  // namespace

// world_R_vehicle = Rz(90 deg - heading) Ry(-pitch) Rx(roll)
MarineAngles MarineAngles::of(const Eigen::Matrix3d& attitude) {
  using estimation::degrees;
  return {degrees(std::atan2(attitude(2, 1), attitude(2, 2))),
          degrees(std::asin(std::clamp(attitude(2, 0), -1.0, 1.0))),
          std::fmod(360.0 + degrees(std::atan2(attitude(0, 0), attitude(1, 0))), 360.0)};
}

Eigen::Matrix3d MarineAngles::attitude() const {
  const auto about = [](int axis, double angle_deg) {
    return Eigen::AngleAxisd(estimation::radians(angle_deg), Eigen::Vector3d::Unit(axis));
  };
  return (about(2, 90.0 - heading_deg) * about(1, -pitch_deg) * about(0, roll_deg)).toRotationMatrix();
}

Note encode(const Sentence& sentence) {
  const Note body = std::visit([](const auto& kind) { return body_of(kind); }, sentence);
  return Note("${}*{:02X}\r\n", body.view(), checksum_of(body.view()));
}

std::optional<Parser::Found> Parser::next(Bytes& input) {
  while (!input.empty()) {
    const auto letter = static_cast<char>(input.front());
    input = input.subspan(1);
    if (!line_.empty() && (letter == '$' || line_.size() == line_.capacity())) reject_line();
    if (line_.empty() && letter != '$') {
      ++skipped_bytes_;
      continue;
    }
    line_.push_back(letter);
    if (letter != '\n') continue;
    if (auto found = end_line()) return found;
  }
  return std::nullopt;
}

std::optional<Parser::Found> Parser::end_line() {
  const std::optional<std::string_view> body = checked_body({line_.data(), line_.size()});
  Fields fields(body.value_or(""));
  const std::string_view kind = fields.text();
  std::optional<Found> found;
  if (kind == "PHILC") found = {read_call(fields), line_.size()};
  if (kind == "PHILA") found = {read_acknowledgement(fields), line_.size()};
  if (kind == "PHILR") found = {read_fix(fields), line_.size()};
  if (!body || !fields.valid()) {
    reject_line();
    return std::nullopt;
  }
  line_.clear();
  return found;
}

void Parser::reject_line() {
  ++bad_frames_;
  skipped_bytes_ += line_.size();
  line_.clear();
}

}  // namespace hil::devices::modem
