#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "hil/console/web.h"
#include "hil/log/log_reader.h"

namespace hil::console {

/// Serves a run's topics by the Foxglove WebSocket protocol. Clients can subscribe, and do nothing else.
class Foxglove {
 public:
  /// The first of the client's subprotocols that is spoken here; empty if there is none.
  static std::string subprotocol(const Request& request);

  /// Replaces the channels of the run before.
  void advertise(const std::vector<LogChannel>& channels);
  /// `channel` counts in what was last advertised.
  void publish(std::size_t channel, const LogMessage& message);
  void tell_time(Time now);

  void opened(Socket& socket);
  void received(Socket& socket, std::string_view text);
  void closed(Socket& socket) { clients_.erase(&socket); }

 private:
  struct Message {
    Time log_time;
    std::string data;
  };
  struct Channel {
    LogChannel description;
    /// What a late subscriber would otherwise never see.
    std::vector<Message> latched;
  };
  /// The client's id for each channel that it has subscribed to.
  using Subscriptions = std::map<std::size_t, std::uint32_t>;

  [[nodiscard]] std::string advertisement() const;
  void obey(Socket& socket, const nlohmann::json& request);
  void subscribe(Socket& socket, std::uint32_t id, std::size_t channel_id);

  std::vector<Channel> channels_;
  std::size_t first_id_ = 1;  ///< Ids are never used again, so a stale one cannot name a new channel.
  std::map<Socket*, Subscriptions> clients_;
};

}  // namespace hil::console
