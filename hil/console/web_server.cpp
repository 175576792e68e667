#include "hil/console/web_server.h"

#include <deque>
#include <list>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <fmt/core.h>

#include "hil/base/error.h"
#include "hil/base/letter_case.h"

namespace hil::console {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using Tcp = asio::ip::tcp;
using boost::system::error_code;
/// One type for every handler, so that Beast's operations are compiled once.
using Completion = std::function<void(const error_code&, std::size_t)>;

constexpr std::size_t kMostConnections = 64;
constexpr std::size_t kLargestBody = 16U << 10U;
constexpr std::size_t kLargestMessage = 64U << 10U;
constexpr std::size_t kDropAboveBytes = 4U << 20U;
constexpr std::size_t kCloseAboveBytes = 16U << 20U;

/// The page may load nothing from elsewhere, and no other page may frame it.
constexpr const char* kContentPolicy =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

Request request_of(const http::request<http::string_body>& message, const Tcp::socket& socket) {
  const std::string target(message.target());
  const std::size_t mark = std::min(target.find('?'), target.size());
  error_code ignored;
  std::string local = socket.local_endpoint(ignored).address().to_string();
  if (constexpr std::string_view kMapped = "::ffff:"; local.starts_with(kMapped)) local.erase(0, kMapped.size());
  Request request{.method = std::string(message.method_string()),
                  .path = target.substr(0, mark),
                  .query = target.substr(std::min(mark + 1, target.size())),
                  .body = message.body(),
                  .local_address = local,
                  .wants_socket = websocket::is_upgrade(message)};
  for (const auto& field : message) {
    const std::string name = lower_case(std::string(field.name_string()));
    // Joined, so that a repeated Host or Origin matches nothing.
    const std::string value(field.value());
    const auto [header, is_new] = request.headers.try_emplace(name, value);
    if (!is_new) header->second.append(", ").append(value);
  }
  return request;
}

/// Requests and their responses in turn, until one of them makes it a WebSocket.
class Connection final : public Socket, public std::enable_shared_from_this<Connection> {
 public:
  Connection(Tcp::socket socket, Site& site) : stream_(std::move(socket)), site_(site) {}

  [[nodiscard]] bool is_socket() const { return is_socket_; }
  [[nodiscard]] bool ended() const { return !stream_.next_layer().is_open(); }

  void read_request() {
    parser_.emplace();
    parser_->body_limit(kLargestBody);
    http::async_read(
        stream_.next_layer(), buffer_, *parser_,
        Completion([self = shared_from_this()](const error_code& error, std::size_t) { self->take_request(error); }));
  }

  void end() {
    error_code ignored;
    std::ignore = stream_.next_layer().close(ignored);
    if (std::exchange(is_socket_, false)) site_.closed(*this);
  }

  void send_text(std::string text) override {
    if (queued_bytes_ > kCloseAboveBytes) {
      error_code ignored;
      std::ignore = stream_.next_layer().close(ignored);  // The site is told when the pending read fails.
      return;
    }
    enqueue({std::move(text), true});
  }

  void offer_binary(std::string bytes) override {
    if (queued_bytes_ < kDropAboveBytes) enqueue({std::move(bytes), false});
  }

 private:
  struct Frame {
    std::string bytes;
    bool is_text;
  };

  /// Takes `step` when the operation has succeeded, and otherwise ends the connection.
  Completion then(void (Connection::*step)()) {
    return [self = shared_from_this(), step](const error_code& error, std::size_t) {
      if (error || self->ended()) return self->end();
      (*self.*step)();
    };
  }

  void take_request(const error_code& error) {
    if (error == http::error::body_limit) return write_response(Response::text(413, "the request is too large"), false);
    if (error) return end();
    const Request request = request_of(parser_->get(), stream_.next_layer());
    if (const auto response = site_.respond(request)) return write_response(*response, parser_->get().keep_alive());

    stream_.set_option(websocket::stream_base::decorator(
        [name = site_.subprotocol(request)](auto& answer) { answer.set(http::field::sec_websocket_protocol, name); }));
    stream_.read_message_max(kLargestMessage);
    stream_.async_accept(parser_->get(),
                         [next = then(&Connection::open_socket)](const error_code& refused) { next(refused, 0); });
  }

  void write_response(const Response& response, bool keep_alive) {
    response_ = {static_cast<http::status>(response.status), 11, response.body};
    response_.set(http::field::content_type, response.media_type);
    response_.set(http::field::cache_control, "no-store");
    response_.set("Content-Security-Policy", kContentPolicy);
    response_.set("Referrer-Policy", "same-origin");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.keep_alive(keep_alive);
    response_.prepare_payload();
    http::async_write(stream_.next_layer(), response_, then(keep_alive ? &Connection::read_request : &Connection::end));
  }

  void open_socket() {
    is_socket_ = true;
    site_.opened(*this);
    read_message();
  }

  void read_message() {
    buffer_.clear();
    stream_.async_read(buffer_, then(&Connection::take_message));
  }

  void take_message() {
    if (stream_.got_text()) site_.received(*this, {static_cast<const char*>(buffer_.data().data()), buffer_.size()});
    read_message();
  }

  void enqueue(Frame frame) {
    queued_bytes_ += frame.bytes.size();
    queue_.push_back(std::move(frame));
    if (queue_.size() == 1) write_frame();
  }

  void write_frame() {
    stream_.text(queue_.front().is_text);
    stream_.async_write(asio::buffer(queue_.front().bytes), then(&Connection::frame_written));
  }

  void frame_written() {
    queued_bytes_ -= queue_.front().bytes.size();
    queue_.pop_front();
    if (!queue_.empty()) write_frame();
  }

  websocket::stream<Tcp::socket, false> stream_;
  Site& site_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  http::response<http::string_body> response_;
  bool is_socket_ = false;
  std::deque<Frame> queue_;
  std::size_t queued_bytes_ = 0;
};

}  // namespace

struct WebServer::State {
  void accept() {
    acceptor.async_accept([this](const error_code& error, Tcp::socket socket) {
      if (!error) {
        admit(std::move(socket));
        return accept();
      }
      // Out of descriptors, most likely; trying again at once would spin.
      pause.expires_after(100ms);
      pause.async_wait([this](const error_code&) { accept(); });
    });
  }

  /// A newcomer always gets in, since it may carry a Stop. The oldest of the more numerous kind makes room.
  void admit(Tcp::socket socket) {
    connections.remove_if([](const auto& connection) { return connection->ended(); });
    if (connections.size() >= kMostConnections) {
      const bool mostly_sockets =
          2 * std::ranges::count_if(connections, &Connection::is_socket) > std::ssize(connections);
      (*std::ranges::find(connections, mostly_sockets, &Connection::is_socket))->end();
    }
    error_code ignored;
    std::ignore = socket.set_option(Tcp::no_delay(true), ignored);
    connections.emplace_back(std::make_shared<Connection>(std::move(socket), site))->read_request();
  }

  Site& site;
  asio::io_context context{1};
  Tcp::acceptor acceptor{context};
  asio::steady_timer pause{context};
  std::list<std::shared_ptr<Connection>> connections;
};

WebServer::WebServer(const std::string& address, std::uint16_t port, Site& site) : state_(new State{.site = site}) {
  try {
    state_->acceptor = Tcp::acceptor(state_->context, {asio::ip::make_address(address), port});
  } catch (const boost::system::system_error& error) {
    throw InputError({"--serve"},
                     fmt::format("cannot listen on port {} of {}: {}", port, address, error.code().message()));
  }
  state_->accept();
}

WebServer::~WebServer() {
  for (const auto& connection : state_->connections) connection->end();
}

std::uint16_t WebServer::port() const { return state_->acceptor.local_endpoint().port(); }

void WebServer::serve_for(Duration duration) { state_->context.run_for(duration); }

}  // namespace hil::console
