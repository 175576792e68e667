#include "hil/log/live_feed.h"

#include "hil/log/envelope.h"
#include "hil/log/mcap/fields.h"

namespace hil {

LiveFeed::LiveFeed(std::vector<LogChannel> channels) : channels_(std::move(channels)), ring_(8U << 20U, 4U << 20U) {}

bool LiveFeed::read_tick(const std::function<void(const LogMessage&)>& take) {
  const std::optional<Bytes> tick = ring_.pop();
  if (!tick) return false;
  for (mcap::FieldReader in(*tick); !in.rest().empty();) {
    const auto [time_ns, size, channel_id] = in.number<Envelope>();
    if (channel_id != 0) take({&channels_[channel_id - 1], Time(Duration(time_ns)), in.raw(size)});
  }
  return true;
}

}  // namespace hil
