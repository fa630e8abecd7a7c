// Cuts a list of stages into groups, and picks a way to run each, at the least estimated cost.
#include <limits>
#include <stdexcept>

#include "passes/build.hpp"

namespace jacket {
namespace {

const Way* const ways[] = {&register_way,  &walsh_column_way, &column_way,      &lane_way,
                           &twisted_way,   &diagonal_way,     &permutation_way, &short_fourier_way,
                           &four_step_way, &chirp_way,        &line_way};

/// No panel holds more stages than this, and the bound keeps the search linear.
constexpr std::size_t longest_group = 48;

/// Walsh stages can be cut anywhere, so they are scheduled level by level.
std::vector<Stage> split_levels(Stages stages) {
  std::vector<Stage> levels;
  for (const Stage& stage : stages) {
    if (stage.kind != Kind::walsh) {
      levels.push_back(stage);
      continue;
    }
    for (std::size_t stride = stage.stride; stride < stage.span(); stride *= 2) {
      levels.push_back({Kind::walsh, 2, stride, stage.data});
    }
  }
  return levels;
}

/// What it costs to fetch the data again, from the nearest cache that holds a span.
double sweep_cost(const Ring& ring, Stages stages) {
  const std::size_t size = Extent(stages).span * ring.kernels().element_size;
  if (size <= level1_block) return 0;
  if (size <= 2 * level1_block) return 0.3;
  if (size <= level2_block) return 1.5;
  return size <= level3_block ? 5.0 : 10.0;
}

/// The cheapest way to get through some first stages: its cost and its last group.
struct Route {
  double cost = std::numeric_limits<double>::infinity();
  std::size_t start = 0;
  const Way* way = nullptr;
};

std::vector<Route> cheapest_routes(const Ring& ring, Stages stages) {
  std::vector<Route> routes(stages.size() + 1);
  routes[0].cost = 0;
  for (std::size_t end = 1; end <= stages.size(); ++end) {
    // Of equal routes this keeps the one that does the most in the earlier, nearer passes.
    for (std::size_t start = end; start-- > end - std::min(end, longest_group);) {
      const Stages group = stages.subspan(start, end - start);
      const double reach = routes[start].cost + sweep_cost(ring, group);
      for (const Way* way : ways) {
        if (reach >= routes[end].cost) break;
        const Cost cost = way->cost(ring, group);
        if (cost && reach + *cost < routes[end].cost) routes[end] = {reach + *cost, start, way};
      }
    }
    if (routes[end].way == nullptr) throw std::logic_error("the engine has no pass for a stage");
  }
  return routes;
}

}  // namespace

double schedule_cost(const Ring& ring, Stages stages) {
  return cheapest_routes(ring, split_levels(stages)).back().cost;
}

PassPointer schedule(const Ring& ring, Stages stages) {
  const std::vector<Stage> levels = split_levels(stages);
  const std::vector<Route> routes = cheapest_routes(ring, levels);
  std::vector<std::size_t> ends;
  for (std::size_t end = levels.size(); end > 0; end = routes[end].start) ends.push_back(end);
  std::ranges::reverse(ends);
  Passes passes;
  for (const std::size_t end : ends) {
    const Route& route = routes[end];
    route.way->build(ring, Stages(levels).subspan(route.start, end - route.start), passes);
  }
  return nest(std::move(passes));
}

}  // namespace jacket
