// How a ModemSample is stored.

#include "hil/device/modem_sample.h"
#include "hil/log/cdr_reader.h"
#include "hil/log/cdr_writer.h"
#include "hil/log/formats.h"

namespace hil {

template <>
MessageType Format<ModemSample>::type() {
  return message_type("hil_msgs/msg/ModemFix",
                      "std_msgs/Header header\n"
                      "bool has_range\n"
                      "float64 range_m\n"
                      "bool has_attitude\n"
                      "geometry_msgs/Quaternion attitude");
}

template <>
void Format<ModemSample>::encode(const ModemSample& message, std::string_view frame, CdrWriter& out) {
  out.header(message.time, frame);
  out.number<bool>(message.range_m.has_value());
  out.number<double>(message.range_m.value_or(0.0));
  out.number<bool>(message.attitude.has_value());
  out.array(message.attitude.value_or(std::array{0.0, 0.0, 0.0, 1.0}));
}

template <>
ModemSample Format<ModemSample>::decode(Bytes data) {
  CdrReader in(data);
  ModemSample sample{.time = in.header()};
  const bool has_range = in.number<bool>();
  const auto range_m = in.number<double>();
  const bool has_attitude = in.number<bool>();
  std::array<double, 4> attitude{};
  in.array(attitude);
  if (has_range) sample.range_m = range_m;
  if (has_attitude) sample.attitude = attitude;
  return sample;
}

}  // namespace hil
