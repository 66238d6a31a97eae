package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseEstimate;

/** The box's recent positions, since its pose last jumped. One thread adds; any thread may read. */
final class Trail {
  private static final int MAX_POINTS = 600;
  private static final double SPACING_M = 0.05;

  private final Deque<Vec3> pointsM = new ConcurrentLinkedDeque<>();
  private int count;
  private int resetCounter;

  void add(PoseEstimate pose) {
    if (pose.resetCounter() != resetCounter) {
      resetCounter = pose.resetCounter();
      clear();
    }
    Vec3 placeM = pose.parentFromChild().translation();
    if (count == 0 || placeM.minus(pointsM.getLast()).norm() >= SPACING_M) {
      pointsM.add(placeM);
      if (count == MAX_POINTS) {
        pointsM.removeFirst();
      } else {
        count++;
      }
    }
  }

  void clear() {
    pointsM.clear();
    count = 0;
  }

  void writeTo(ArrayNode points) {
    pointsM.forEach(placeM -> Replies.rounded(points.addArray(), placeM.toArray()));
  }
}
