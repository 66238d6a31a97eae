package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import nerfvio.estimator.geometry.Se3;

/**
 * Poses joined by odometry and by loops. It predicts one from another along the route that allows
 * the least drift, so each loop that closes narrows the test of the next.
 */
final class DriftGraph {
  private final List<List<Route>> edges = new ArrayList<>();

  /** The way to a vertex. */
  record Route(int vertex, Se3 startFromVertex, DriftBound drift) {}

  int addVertex() {
    edges.add(new ArrayList<>());
    return edges.size() - 1;
  }

  void join(int first, int second, Se3 firstFromSecond, DriftBound drift) {
    edges.get(first).add(new Route(second, firstFromSecond, drift));
    edges.get(second).add(new Route(first, firstFromSecond.inverse(), drift));
  }

  /** To every vertex that is joined to the start, by Dijkstra's method. */
  List<Route> routesFrom(int start) {
    List<Route> routes = new ArrayList<>();
    BitSet reached = new BitSet();
    Queue<Route> open =
        new PriorityQueue<>(Comparator.comparingDouble(route -> route.drift().shiftM()));
    for (Route route = new Route(start, Se3.IDENTITY, DriftBound.NONE);
        route != null;
        route = open.poll()) {
      if (reached.get(route.vertex())) {
        continue;
      }
      reached.set(route.vertex());
      routes.add(route);
      for (Route edge : edges.get(route.vertex())) {
        if (!reached.get(edge.vertex())) {
          open.add(
              new Route(
                  edge.vertex(),
                  route.startFromVertex().times(edge.startFromVertex()),
                  route.drift().plus(edge.drift())));
        }
      }
    }
    return routes;
  }
}
