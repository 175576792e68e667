// How the findings are stored.

#include "tasks/mosaic/findings.h"

#include "hil/log/cdr_reader.h"
#include "hil/log/cdr_writer.h"
#include "hil/log/formats.h"

namespace hil {
namespace {

using estimation::mosaic::Displacement;

MessageType displacement_type() { return {"hil_msgs/Displacement", "float64[4] value\nfloat64[16] covariance"}; }

void write_displacement(const Displacement& displacement, CdrWriter& out) {
  out.array(std::span(displacement.value.data(), 4));
  out.array(std::span(displacement.covariance.data(), 16));
}

Displacement read_displacement(CdrReader& in) {
  Displacement displacement;
  in.array(displacement.value);
  in.array(displacement.covariance);
  return displacement;
}

}  // namespace

template <>
MessageType Format<tasks::PictureFindings>::type() {
  return message_type("hil_msgs/msg/PictureFindings",
                      "std_msgs/Header header\n"
                      "uint8 outcome\n"
                      "hil_msgs/Displacement from_key_frame",
                      {displacement_type()});
}

template <>
void Format<tasks::PictureFindings>::encode(const tasks::PictureFindings& message, std::string_view frame,
                                            CdrWriter& out) {
  out.header(message.time, frame);
  out.number<std::uint8_t>(static_cast<std::uint8_t>(message.outcome));
  write_displacement(message.from_key_frame, out);
}

template <>
tasks::PictureFindings Format<tasks::PictureFindings>::decode(Bytes data) {
  CdrReader in(data);
  return {.time = in.header(),
          .outcome = static_cast<tasks::PictureFindings::Outcome>(in.number<std::uint8_t>()),
          .from_key_frame = read_displacement(in)};
}

template <>
MessageType Format<tasks::CrossoverFindings>::type() {
  return message_type(
      "hil_msgs/msg/CrossoverFindings",
      "std_msgs/Header header\n"
      "hil_msgs/Crossover[] matches",
      {{"hil_msgs/Crossover", "int32 key_frame\nhil_msgs/Displacement displacement"}, displacement_type()});
}

template <>
void Format<tasks::CrossoverFindings>::encode(const tasks::CrossoverFindings& message, std::string_view frame,
                                              CdrWriter& out) {
  out.header(message.time, frame);
  out.count(message.matches.size());
  for (const tasks::CrossoverFindings::Match& match : message.matches) {
    out.number<std::int32_t>(match.from);
    write_displacement(match.displacement, out);
  }
}

template <>
tasks::CrossoverFindings Format<tasks::CrossoverFindings>::decode(Bytes data) {
  CdrReader in(data);
  tasks::CrossoverFindings message{.time = in.header()};
  for (std::size_t left = in.count(tasks::CrossoverFindings::kMost); left > 0; --left) {
    message.matches.push_back({in.number<std::int32_t>(), read_displacement(in)});
  }
  return message;
}

}  // namespace hil
