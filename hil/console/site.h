#pragma once

#include <functional>

#include "hil/console/access.h"
#include "hil/console/foxglove.h"
#include "hil/console/live_view.h"

namespace hil::console {

/// All that a browser can do to a run. Starting motion is not among it.
struct Controls {
  /// Gives the run's time at which the request arrived.
  std::function<Time()> stop;
  /// False where no log is open to take it.
  std::function<bool(std::string_view)> add_note;
};

constexpr std::size_t kLongestNoteBytes = 2000;

/// The console's routes (docs/console.md).
class ConsoleSite final : public Site {
 public:
  ConsoleSite(Access access, const std::optional<LiveView>& view, Foxglove& foxglove, Controls controls);

  std::optional<Response> respond(const Request& request) override;
  [[nodiscard]] std::string subprotocol(const Request& request) const override {
    return Foxglove::subprotocol(request);
  }
  void opened(Socket& socket) override { foxglove_.opened(socket); }
  void received(Socket& socket, std::string_view text) override { foxglove_.received(socket, text); }
  void closed(Socket& socket) override { foxglove_.closed(socket); }

 private:
  [[nodiscard]] Response state(const Request& request) const;
  [[nodiscard]] Response note(const Request& request) const;

  Access access_;
  const std::optional<LiveView>& view_;
  Foxglove& foxglove_;
  Controls controls_;
};

}  // namespace hil::console
