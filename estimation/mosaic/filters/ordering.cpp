#include "estimation/mosaic/filters/ordering.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <queue>

namespace hil::estimation::mosaic {

std::vector<int> eliminate_by_degree(std::vector<Vertex>& graph) {
  using Priority = std::array<int, 4>;
  const auto priority_of = [&graph](int index) {
    // The end of a chain counts as its middle does, or the chain would be eaten from the end and stay as tall.
    const Vertex& vertex = graph[index];
    return Priority{vertex.postponement, std::max(static_cast<int>(vertex.neighbours.size()), 2), vertex.height, index};
  };

  std::priority_queue<Priority, std::vector<Priority>, std::greater<>> queue;
  for (int index = 0; index < std::ssize(graph); ++index) {
    std::vector<int>& neighbours = graph[index].neighbours;
    std::ranges::sort(neighbours);
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
    std::erase(neighbours, index);
    queue.push(priority_of(index));
  }

  std::vector<int> order;
  std::vector<bool> gone(graph.size());
  std::vector<int> joined;
  while (order.size() < graph.size()) {
    const Priority next = queue.top();
    queue.pop();
    const int index = next.back();
    if (gone[index] || next != priority_of(index)) continue;
    gone[index] = true;
    order.push_back(index);
    for (const int other : graph[index].neighbours) {
      Vertex& neighbour = graph[other];
      joined.clear();
      std::ranges::set_union(neighbour.neighbours, graph[index].neighbours, std::back_inserter(joined));
      std::erase_if(joined, [&](int vertex) { return vertex == index || vertex == other; });
      neighbour.neighbours.swap(joined);
      neighbour.height = std::max(neighbour.height, graph[index].height + 1);
      queue.push(priority_of(other));
    }
  }
  return order;
}

}  // namespace hil::estimation::mosaic
