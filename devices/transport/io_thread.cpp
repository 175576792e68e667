#include "devices/transport/io_thread.h"

#include <future>
#include <vector>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>

#include "devices/transport/mailbox.h"
#include "devices/transport/open_serial.h"
#include "devices/transport/open_socket.h"
#include "devices/transport/system.h"
#include "hil/base/real_time.h"

namespace hil::devices {
namespace {

namespace asio = boost::asio;
using AsioDescriptor = asio::posix::stream_descriptor;

constexpr Duration kReconnectPause = 100ms;

/// One port, from its opening to its closing, through any number of connections. Once it has been made, everything
/// but the mailbox belongs to the I/O thread.
class Channel : public std::enable_shared_from_this<Channel> {
 public:
  Channel(asio::io_context& context, const RealClock& clock, const Port& port)
      : clock_(clock), port_(port), mailbox_(port.kind), stream_(context), bell_(context), timer_(context) {
    if (port.kind == Port::Kind::serial) {
      stream_.assign(open_serial(port).release());
    } else {
      auto [socket, peer, lock] = open_socket(port);
      stream_.assign(socket.release());
      peer_ = peer;
      lock_ = std::move(lock);
    }
    bell_.assign(fcntl(mailbox_.bell(), F_DUPFD_CLOEXEC, 0));
    mailbox_.deliver({.time = clock_.now(), .kind = LinkRecord::Kind::connected});
  }

  Mailbox& mailbox() { return mailbox_; }

  void begin() {
    connected_ = true;
    await_bytes();
    await_bell();
  }

  /// Sends what is left, and gives up the port for the caller to close.
  Descriptor end() {
    send_all();
    ++connection_;
    timer_.cancel();
    bell_.close();
    lock_ = {};
    return Descriptor(stream_.is_open() ? stream_.release() : -1);
  }

 private:
  using Step = void (Channel::*)();

  /// A handler that takes `step`, unless its wait was cancelled or the connection has ended since.
  auto handler(Step step) {
    return [self = shared_from_this(), connection = connection_, step](const boost::system::error_code& error) {
      if (error != asio::error::operation_aborted && connection == self->connection_) (*self.*step)();
    };
  }
  void after(Duration pause, Step step) {
    timer_.expires_after(pause);
    timer_.async_wait(handler(step));
  }
  void when(AsioDescriptor::wait_type event, Step step) { stream_.async_wait(event, handler(step)); }

  void await_bytes() { when(AsioDescriptor::wait_read, &Channel::read); }

  void await_bell() {
    bell_.async_wait(AsioDescriptor::wait_read, [self = shared_from_this()](const boost::system::error_code&) {
      if (!self->bell_.is_open()) return;
      eventfd_t rings = 0;
      eventfd_read(self->bell_.native_handle(), &rings);
      self->send_all();
      self->await_bell();
    });
  }

  /// Hands a record to the tick, then takes `next`. While the tick's queue is full, the port waits.
  void deliver(LinkRecord::Kind kind, Bytes bytes, Step next) {
    undelivered_ = {.time = clock_.now(), .kind = kind, .bytes = bytes};
    after_delivery_ = next;
    try_delivery();
  }
  void try_delivery() {
    if (mailbox_.deliver(undelivered_)) {
      (this->*after_delivery_)();
    } else {
      after(5ms, &Channel::try_delivery);
    }
  }

  void read() {
    const ssize_t size = ::read(stream_.native_handle(), buffer_.data(), buffer_.size());
    if (size > 0) {
      deliver(LinkRecord::Kind::bytes, Bytes(buffer_).first(static_cast<std::size_t>(size)), &Channel::await_bytes);
    } else if (port_.kind == Port::Kind::udp || (size < 0 && (errno == EAGAIN || errno == EINTR))) {
      await_bytes();  // Over UDP an error only says that nobody listens yet.
    } else if (port_.kind == Port::Kind::serial) {
      lose("the port has gone; was the device unplugged?");
    } else {
      lose(size == 0 ? "the device closed the connection" : error_text(errno));
    }
  }

  // A command that cannot go out now would be stale later, so none queues behind a blocked serial port.
  void send_all() {
    const std::size_t most_waiting = port_.kind == Port::Kind::tcp ? Mailbox::kLargestRecord : 0;
    while (const auto message = mailbox_.collect()) {
      if (!connected_ || unsent_.size() > most_waiting) continue;
      const bool blocked = !unsent_.empty();
      unsent_.insert(unsent_.end(), message->begin(), message->end());
      if (!blocked) write();
    }
  }

  // Errors are left for `read` to find.
  void write() {
    const int number = stream_.native_handle();
    const ssize_t size = port_.kind == Port::Kind::serial
                             ? ::write(number, unsent_.data(), unsent_.size())
                             : ::send(number, unsent_.data(), unsent_.size(), MSG_NOSIGNAL);
    if (port_.kind == Port::Kind::udp || (size < 0 && errno != EAGAIN && errno != EINTR)) {
      unsent_.clear();
    } else if (size > 0) {
      unsent_.erase(unsent_.begin(), unsent_.begin() + size);
    }
    if (!unsent_.empty()) when(AsioDescriptor::wait_write, &Channel::write);
  }

  void lose(std::string cause) {
    cause_ = std::move(cause);
    disconnect();
    deliver(LinkRecord::Kind::lost, as_bytes(cause_), &Channel::pause_and_reconnect);
  }

  void disconnect() {
    ++connection_;
    connected_ = false;
    unsent_.clear();
    boost::system::error_code ignored;
    std::ignore = stream_.close(ignored);
  }

  void pause_and_reconnect() {
    disconnect();
    after(kReconnectPause, port_.kind == Port::Kind::serial ? &Channel::reopen : &Channel::redial);
  }

  void reopen() {
    try {
      stream_.assign(open_serial(port_).release());
    } catch (const std::runtime_error&) {
      pause_and_reconnect();
      return;
    }
    reconnected();
  }

  void redial() {
    Descriptor socket = begin_connecting(peer_);
    if (!socket) {
      pause_and_reconnect();
      return;
    }
    stream_.assign(socket.release());
    when(AsioDescriptor::wait_write, &Channel::answered);
    after(1s, &Channel::pause_and_reconnect);
  }

  void answered() {
    if (connection_error(stream_.native_handle()) == 0) {
      reconnected();
    } else {
      pause_and_reconnect();
    }
  }

  void reconnected() {
    ++connection_;  // Voids the time-out of the attempt.
    connected_ = true;
    deliver(LinkRecord::Kind::connected, {}, &Channel::await_bytes);
  }

  const RealClock& clock_;
  Port port_;
  Peer peer_;
  Descriptor lock_;
  Mailbox mailbox_;
  AsioDescriptor stream_;
  AsioDescriptor bell_;
  asio::steady_timer timer_;

  std::uint64_t connection_ = 0;
  bool connected_ = false;
  std::vector<std::uint8_t> buffer_ = std::vector<std::uint8_t>(Mailbox::kLargestRecord);
  std::vector<std::uint8_t> unsent_;
  std::string cause_;
  LinkRecord undelivered_;
  Step after_delivery_ = nullptr;
};

/// Gives the last commands a moment to leave. Closing a serial port that cannot drain would block for half a minute.
void close_when_drained(Descriptor port) {
  int waiting = 0;
  for (int tries = 0; tries < 40 && ioctl(port.get(), TIOCOUTQ, &waiting) == 0 && waiting > 0; ++tries) {
    std::this_thread::sleep_for(5ms);
  }
  if (waiting > 0) tcflush(port.get(), TCOFLUSH);
}

class PortLink final : public Link {
 public:
  PortLink(asio::io_context& context, std::shared_ptr<Channel> channel)
      : context_(context), channel_(std::move(channel)) {
    asio::post(context_, [shared = channel_] { shared->begin(); });
  }

  // It waits, so that the port is free for the next run as soon as this one is over.
  ~PortLink() override {
    std::promise<Descriptor> promise;
    auto port = promise.get_future();
    asio::post(context_, [shared = std::move(channel_), ended = std::move(promise)]() mutable {
      ended.set_value(shared->end());
    });
    close_when_drained(port.get());
  }

  std::optional<LinkRecord> receive(Time now) noexcept override { return channel_->mailbox().receive(now); }
  void send(Bytes bytes, Time /*now*/) noexcept override { channel_->mailbox().send(bytes); }

 private:
  asio::io_context& context_;
  std::shared_ptr<Channel> channel_;
};

}  // namespace

struct IoThread::State {
  const RealClock& clock;
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> work = asio::make_work_guard(context);
  std::thread thread = start_background_thread([this] { context.run(); });
};

IoThread::IoThread(const RealClock& clock) : state_(new State{.clock = clock}) {}

IoThread::~IoThread() {
  state_->context.stop();
  state_->thread.join();
}

void IoThread::hasten(int priority) { hil::hasten(state_->thread.native_handle(), priority); }

std::unique_ptr<Link> IoThread::open(const Port& port) {
  return std::make_unique<PortLink>(state_->context, std::make_shared<Channel>(state_->context, state_->clock, port));
}

}  // namespace hil::devices
