// How each sample of hil/device/floor_samples.h is stored.

#include "hil/device/floor_samples.h"
#include "hil/log/cdr_reader.h"
#include "hil/log/cdr_writer.h"
#include "hil/log/formats.h"

namespace hil {

template <>
MessageType Format<AltitudeSample>::type() {
  return message_type("hil_msgs/msg/Altitude",
                      "std_msgs/Header header\n"
                      "float64 distance_m\n"
                      "float64 confidence");
}

template <>
void Format<AltitudeSample>::encode(const AltitudeSample& message, std::string_view frame, CdrWriter& out) {
  out.header(message.time, frame);
  out.number<double>(message.distance_m);
  out.number<double>(message.confidence);
}

template <>
AltitudeSample Format<AltitudeSample>::decode(Bytes data) {
  CdrReader in(data);
  return {.time = in.header(), .distance_m = in.number<double>(), .confidence = in.number<double>()};
}

template <>
MessageType Format<PictureSample>::type() {
  return message_type("hil_msgs/msg/Picture",
                      "std_msgs/Header header\n"
                      "uint32 id");
}

template <>
void Format<PictureSample>::encode(const PictureSample& message, std::string_view frame, CdrWriter& out) {
  out.header(message.time, frame);
  out.number<std::uint32_t>(message.id);
}

template <>
PictureSample Format<PictureSample>::decode(Bytes data) {
  CdrReader in(data);
  return {.time = in.header(), .id = in.number<std::uint32_t>()};
}

}  // namespace hil
