#include "tests/devices/device_bench.h"

#include <algorithm>

#include "tests/support/allocations.h"

namespace hil::test {

Simulation simulate(const Subject& subject, const BenchOptions& options) {
  std::vector<Fault> faults;
  faults.reserve(options.faults.size());
  for (const std::string& fault : options.faults) faults.push_back(parse_fault(kRole + (":" + fault), {"test"}));
  const FaultPlan plan(faults);

  Simulation simulation{.seed = options.seed};
  simulation.plant = subject.make_plant(simulation.world);
  Document document(subject.yaml, "rig.yaml");
  const Section section = document.root();
  simulation.devices.push_back(
      {.role = kRole,
       .ports = DriverUnderTest(subject, options.may_move).driver().ports(),
       .emulator = subject.type.make_emulator(
           {kRole, section, section.section("emulator"), simulation.world, options.seed, plan, options.recording}),
       .faults = plan});
  return simulation;
}

DriverUnderTest::DriverUnderTest(const Subject& subject, bool may_move)
    : document_(subject.yaml, "rig.yaml"),
      driver_(subject.type.make_driver({.role = kRole,
                                        .config = document_.root(),
                                        .may_move = may_move,
                                        .board = board_,
                                        .recorder = recorder_,
                                        .output = *this,
                                        .streams = streams_})),
      make_link_(subject.type.make_link),
      ports_(driver_->ports()),
      connected_(ports_.size(), false) {}

void DriverUnderTest::connect(const std::function<std::unique_ptr<Link>(std::size_t, const Port&)>& open) {
  for (std::size_t index = 0; index < ports_.size(); ++index) {
    const auto open_plain = [&] { return open(index, ports_[index]); };
    links_.push_back(make_link_ ? make_link_({.role = kRole,
                                              .config = document_.root(),
                                              .port = ports_[index],
                                              .recorder = recorder_,
                                              .open_plain = open_plain,
                                              .board = &board_})
                                : open_plain());
  }
}

void DriverUnderTest::between_ticks(Time now) {
  for (const auto& link : links_) link->between_ticks(now);
}

void DriverUnderTest::tick(Time now) {
  now_ = now;
  for (AnyStream* stream : streams_) stream->next_tick();
  const auto all_connected = [this] {
    return std::find(connected_.begin(), connected_.end(), false) == connected_.end();
  };
  for (std::size_t port = 0; port < links_.size(); ++port) {
    while (const auto record = links_[port]->receive(now)) {
      if (record->kind == LinkRecord::Kind::bytes) {
        if (all_connected()) hand_over(port, *record);
        continue;
      }
      connected_[port] = record->kind == LinkRecord::Kind::connected;
      if (all_connected()) driver_->start(now);
    }
  }
  if (all_connected()) driver_->update(now);
}

void DriverUnderTest::hand_over(std::size_t port, const LinkRecord& record) {
  const bool splits = splitter && ports_[port].kind != Port::Kind::udp && !make_link_;
  for (Bytes bytes = record.bytes; !bytes.empty();) {
    const std::size_t size = splits ? 1 + (*splitter)() % bytes.size() : bytes.size();
    driver_->receive(port, bytes.first(size), record.time);
    bytes = bytes.subspan(size);
  }
}

void DriverUnderTest::send(std::size_t port, Bytes bytes) noexcept {
  if (port < links_.size()) links_[port]->send(bytes, now_);
}

DeviceBench::DeviceBench(Subject subject, BenchOptions options)
    : subject_(std::move(subject)),
      options_(std::move(options)),
      simulation_(simulate(subject_, options_)),
      bench_(simulation_) {
  replace_driver();
}

void DeviceBench::replace_driver() {
  host_.reset();
  host_ = std::make_unique<DriverUnderTest>(subject_, options_.may_move);
  host_->connect([this](std::size_t index, const Port&) { return bench_.link(kRole, index); });
}

void DeviceBench::run_without_driver(Duration duration) {
  host_.reset();
  bench_.advance(now_ += duration);
}

void DeviceBench::run(Duration duration, const std::function<void(Time)>& act) {
  auto* const actuator = host_->find<Actuator>();
  for (const Time end = now_ + duration; now_ < end;) {
    bench_.advance(now_ += options_.period);
    host_->between_ticks(now_);
    const AllocationCounter counter;
    host_->tick(now_);
    if (!act && actuator != nullptr) actuator->idle(now_);
    allocations_ += counter.count();
    if (act) act(now_);
  }
}

RawClient::RawClient(const Subject& subject, const BenchOptions& options)
    : simulation_(simulate(subject, options)), bench_(simulation_), link_(bench_.link(kRole, 0)) {}

std::string RawClient::ask(std::string_view request, Duration wait) {
  link_->send(as_bytes(request), now_);
  bench_.advance(now_ += wait);
  std::string answer;
  while (const auto record = link_->receive(now_)) {
    if (record->kind == LinkRecord::Kind::bytes) answer += as_text(record->bytes);
  }
  return answer;
}

bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

std::vector<std::string_view> pieces_of(std::string_view stream, const std::vector<unsigned>& cuts) {
  std::vector<std::string_view> pieces;
  for (const unsigned cut : cuts) {
    pieces.push_back(stream.substr(0, cut % (stream.size() / 4 + 1)));
    stream.remove_prefix(pieces.back().size());
  }
  pieces.push_back(stream);
  return pieces;
}

}  // namespace hil::test
