package nerfvio.estimator.slam;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import nerfvio.estimator.geometry.Se3;

/**
 * A pose graph with edges from odometry and from loop closures. It predicts one pose from another
 * along the route with the smallest drift bound, so each closed loop tightens the test of the next.
 */
final class DriftGraph {
  private final List<List<Route>> edges = new ArrayList<>();

  /** A route from the start to a vertex, with its relative pose and summed drift bound. */
  record Route(int vertex, Se3 startFromVertex, DriftBound drift) {}

  int addVertex() {
    edges.add(new ArrayList<>());
    return edges.size() - 1;
  }

  void join(int first, int second, Se3 firstFromSecond, DriftBound drift) {
    edges.get(first).add(new Route(second, firstFromSecond, drift));
    edges.get(second).add(new Route(first, firstFromSecond.inverse(), drift));
  }

  /** Returns the route to every vertex that is connected to the start, by Dijkstra's algorithm. */
  List<Route> routesFrom(int start) {
    List<Route> routes = new ArrayList<>();
    BitSet reached = new BitSet();
    Queue<Route> open =
        new PriorityQueue<>(Comparator.comparingDouble(route -> route.drift().translationM()));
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
