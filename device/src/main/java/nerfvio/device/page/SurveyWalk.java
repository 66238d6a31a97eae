package nerfvio.device.page;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.PoseEstimate;
import org.jspecify.annotations.Nullable;

/**
 * One survey's whole path in {@code odom}, what it has seen, and what its walker should do
 * differently. The frame thread adds; any thread may read.
 */
final class SurveyWalk {
  private static final int MAX_POINTS = 2000;
  private static final double FIRST_SPACING_M = 0.05;

  /**
   * Distance is summed in steps of this length, so that the estimate's noise adds nothing to it.
   */
  private static final double STEP_M = 0.2;

  // A loop is a walk of at least this length, whose end shares the start's view.
  private static final double LOOP_M = 5;
  private static final double CLOSING_M = 0.75;
  private static final double CLOSING_RAD = Math.toRadians(45);

  /** Odometry may drift by this share of the distance walked. */
  private static final double DRIFT_SHARE = 0.01;

  private record Ends(PoseEstimate first, PoseEstimate last, double walkedM) {
    /** After a restart, odometry no longer knows where the start is. */
    boolean closeLoop() {
      return walkedM >= LOOP_M
          && first.resetCounter() == last.resetCounter()
          && first.parentFromChild().distanceTo(last.parentFromChild())
              < CLOSING_M + DRIFT_SHARE * walkedM
          && first.parentFromChild().angleToRad(last.parentFromChild()) < CLOSING_RAD;
    }
  }

  private final Coverage coverage = new Coverage();
  private final WalkFaults faults = new WalkFaults();
  private volatile Optional<Ends> ends = Optional.empty();
  private volatile Queue<Vec3> pathM = new ConcurrentLinkedQueue<>();
  private int points;
  private double spacingM = FIRST_SPACING_M;
  private @Nullable Vec3 lastPointM;
  private @Nullable Vec3 lastStepM;

  void accept(ProcessedFrame processed) {
    faults.accept(processed.frame(), processed.estimate());
    processed.estimate().odom().ifPresent(odom -> accept(odom, processed.landmarksInOdom()));
  }

  void accept(PoseEstimate odom, List<Vec3> landmarksM) {
    Vec3 placeM = odom.parentFromChild().translation();
    coverage.add(placeM, landmarksM);
    addToPath(placeM);
    double stepM = lastStepM == null ? 0 : placeM.minus(lastStepM).norm();
    lastStepM = lastStepM == null || stepM >= STEP_M ? placeM : lastStepM;
    double walkedM = ends.map(Ends::walkedM).orElse(0.0) + (stepM >= STEP_M ? stepM : 0);
    ends = Optional.of(new Ends(ends.map(Ends::first).orElse(odom), odom, walkedM));
  }

  ObjectNode json() {
    Optional<Ends> now = ends;
    ObjectNode json = Replies.object();
    json.set("coverage", coverage.json());
    ArrayNode path = json.putArray("path");
    pathM.forEach(placeM -> Replies.rounded(path.addArray(), placeM.x(), placeM.y()));
    json.put("walked_m", now.map(Ends::walkedM).orElse(0.0));
    json.put("is_loop_closed", now.filter(Ends::closeLoop).isPresent());
    ArrayNode present = json.putArray("faults");
    faults.present().forEach(fault -> present.add(fault.name().toLowerCase(Locale.ROOT)));
    json.putNull("look_at");
    now.flatMap(known -> coverage.widestGap(known.last.parentFromChild().translation()))
        .ifPresent(gapM -> Replies.rounded(json.putArray("look_at"), gapM.x(), gapM.y()));
    return json;
  }

  /** A long path loses every other point, and never its start. */
  private void addToPath(Vec3 placeM) {
    if (lastPointM != null && placeM.minus(lastPointM).norm() < spacingM) {
      return;
    }
    if (points == MAX_POINTS) {
      List<Vec3> allM = new ArrayList<>(pathM);
      points /= 2;
      spacingM *= 2;
      pathM =
          new ConcurrentLinkedQueue<>(
              IntStream.range(0, points).mapToObj(i -> allM.get(2 * i)).toList());
    }
    pathM.add(placeM);
    points++;
    lastPointM = placeM;
  }
}
