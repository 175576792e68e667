#pragma once

#include <vector>

namespace hil::estimation::mosaic {

/// A variable that is still to be eliminated.
struct Vertex {
  std::vector<int> neighbours;  ///< In any order; repeats and the vertex itself are ignored.
  int height = 0;               ///< Of the tallest subtree that hangs on it.
  int postponement = 0;         ///< Those with more come later, whatever it costs.
};

/// Eliminates the vertices by least degree, which keeps fill small, and among equals by least height, which folds a
/// chain into a balanced tree. Returns the order, and leaves each vertex as it was when its turn came.
std::vector<int> eliminate_by_degree(std::vector<Vertex>& graph);

}  // namespace hil::estimation::mosaic
