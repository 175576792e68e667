#include "hil/console/foxglove.h"

#include <numeric>
#include <sstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/base/version.h"
#include "hil/console/json_text.h"
#include "hil/log/topics.h"

namespace hil::console {
namespace {

constexpr char kMessageData = 1;
constexpr char kTime = 2;
constexpr int kWarningLevel = 1;

template <class Number>
void append_little_endian(std::string& bytes, Number value) {
  for (std::size_t i = 0; i < sizeof(value); ++i) bytes += static_cast<char>(value >> (8 * i));
}

void append_time(std::string& bytes, Time time) {
  append_little_endian(bytes, static_cast<std::uint64_t>(time.time_since_epoch().count()));
}

std::string message_frame(std::uint32_t subscription, Time log_time, std::string_view data) {
  std::string frame(1, kMessageData);
  append_little_endian(frame, subscription);
  append_time(frame, log_time);
  frame += data;
  return frame;
}

void complain(Socket& socket, std::string_view text) {
  socket.send_text(json_text({{"op", "status"}, {"level", kWarningLevel}, {"message", text}}));
}

}  // namespace

std::string Foxglove::subprotocol(const Request& request) {
  std::string offered = request.header("sec-websocket-protocol");
  std::ranges::replace(offered, ',', ' ');
  std::istringstream names(offered);
  for (std::string name; names >> name;) {
    if (name == "foxglove.websocket.v1" || name == "foxglove.sdk.v1") return name;
  }
  return {};
}

void Foxglove::advertise(const std::vector<LogChannel>& channels) {
  std::vector<std::size_t> withdrawn(channels_.size());
  std::iota(withdrawn.begin(), withdrawn.end(), first_id_);
  first_id_ += channels_.size();
  channels_.clear();
  for (const LogChannel& channel : channels) channels_.push_back({channel});
  for (auto& [socket, subscriptions] : clients_) {
    subscriptions.clear();
    if (!withdrawn.empty()) socket->send_text(json_text({{"op", "unadvertise"}, {"channelIds", withdrawn}}));
    socket->send_text(advertisement());
  }
}

std::string Foxglove::advertisement() const {
  nlohmann::json list = nlohmann::json::array();
  for (const auto& [channel, latched] : channels_) {
    list.push_back({{"id", first_id_ + list.size()},
                    {"topic", channel.topic},
                    {"encoding", channel.encoding},
                    {"schemaName", channel.type.name},
                    {"schema", channel.type.definition},
                    {"schemaEncoding", channel.type_encoding}});
  }
  return json_text({{"op", "advertise"}, {"channels", list}});
}

void Foxglove::publish(std::size_t channel, const LogMessage& message) {
  const std::string& topic = message.channel->topic;
  if (topic == topics::kPhase) channels_[channel].latched.clear();
  if (topic == topics::kPhase || topic == topics::kOutline) {
    channels_[channel].latched.push_back({message.log_time, std::string(as_text(message.data))});
  }
  for (const auto& [socket, subscriptions] : clients_) {
    if (const auto wanted = subscriptions.find(channel); wanted != subscriptions.end()) {
      socket->offer_binary(message_frame(wanted->second, message.log_time, as_text(message.data)));
    }
  }
}

void Foxglove::tell_time(Time now) {
  std::string frame(1, kTime);
  append_time(frame, now);
  for (const auto& [socket, subscriptions] : clients_) socket->offer_binary(frame);
}

void Foxglove::opened(Socket& socket) {
  clients_[&socket] = {};
  socket.send_text(json_text({{"op", "serverInfo"},
                              {"name", fmt::format("hil {}", program_version())},
                              {"capabilities", nlohmann::json::array({"time"})},
                              {"supportedEncodings", nlohmann::json::array()},
                              {"metadata", nlohmann::json::object()}}));
  if (!channels_.empty()) socket.send_text(advertisement());
}

void Foxglove::received(Socket& socket, std::string_view text) {
  try {
    obey(socket, nlohmann::json::parse(text));
  } catch (const nlohmann::json::exception& error) {
    complain(socket, fmt::format("not a request of the Foxglove protocol: {}", error.what()));
  }
}

void Foxglove::obey(Socket& socket, const nlohmann::json& request) {
  const auto operation = request.at("op").get<std::string>();
  if (operation == "subscribe") {
    for (const auto& item : request.at("subscriptions")) subscribe(socket, item.at("id"), item.at("channelId"));
  } else if (operation == "unsubscribe") {
    for (const std::uint32_t id : request.at("subscriptionIds")) {
      std::erase_if(clients_[&socket], [id](const auto& subscription) { return subscription.second == id; });
    }
  } else {
    complain(socket, "hil is read-only here: it takes 'subscribe' and 'unsubscribe'");
  }
}

void Foxglove::subscribe(Socket& socket, std::uint32_t id, std::size_t channel_id) {
  const std::size_t channel = channel_id - first_id_;
  if (channel >= channels_.size()) return complain(socket, fmt::format("there is no channel {}", channel_id));
  if (!clients_[&socket].try_emplace(channel, id).second) {
    return complain(socket, fmt::format("channel {} has a subscription already", channel_id));
  }
  for (const auto& [log_time, data] : channels_[channel].latched)
    socket.offer_binary(message_frame(id, log_time, data));
}

}  // namespace hil::console
