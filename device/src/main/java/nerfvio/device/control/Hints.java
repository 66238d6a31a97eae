package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicReference;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.ProcessedFrame;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import org.jspecify.annotations.Nullable;

/**
 * Passes a user's hints to the localizer, and reports what became of the last one. A hint outside
 * the map is passed on too, since release 1.0 took it.
 */
public final class Hints implements Subscriber {
  private final ActiveMap map;
  private final PipelineControl control;
  private final Optional<Se3> baseFromImu;
  private final AtomicReference<@Nullable Given> last = new AtomicReference<>();

  private record Given(Vec3 childInMapM, HintOutcome outcome) {}

  public Hints(ActiveMap map, PipelineControl control, Optional<Se3> baseFromImu) {
    this.map = map;
    this.control = control;
    this.baseFromImu = baseFromImu;
  }

  /** Takes the pose of the published child frame. */
  void giveForChild(Se3 mapFromChild) {
    give(baseFromImu.map(mapFromChild::times).orElse(mapFromChild));
  }

  public void give(Se3 mapFromImu) {
    require(map.isPresent(), "no map is loaded");
    Se3 mapFromChild =
        baseFromImu.map(mount -> mapFromImu.times(mount.inverse())).orElse(mapFromImu);
    // A server's map cannot be looked at, so no hint is known to be outside it.
    OptionalDouble toSurveyM =
        map.active().stream()
            .flatMap(active -> active.site().mapFromCameras().stream())
            .mapToDouble(mapFromImu::distanceTo)
            .min();
    last.set(
        new Given(
            mapFromChild.translation(), new HintOutcome(mapFromImu.translation(), toSurveyM)));
    control.hint(mapFromImu);
  }

  @Override
  public void onEvent(RunEvent event) {
    Given given = last.get();
    if (event instanceof RunEvent.MapAlignmentReset) {
      last.set(null);
    } else if (given != null && event instanceof ProcessedFrame processed) {
      given.outcome.accept(processed.frame().stampNs(), processed.estimate());
    }
  }

  /** Adds the field {@code hint} to a status or a reply. */
  public void describe(ObjectNode message) {
    Given given = last.get();
    if (given == null) {
      message.putNull("hint");
      return;
    }
    HintOutcome.Verdict verdict = given.outcome.verdict();
    ObjectNode hint =
        message
            .putObject("hint")
            .put("state", verdict.state().name().toLowerCase(Locale.ROOT))
            .put("x", rounded(given.childInMapM.x()))
            .put("y", rounded(given.childInMapM.y()))
            .putNull("distance_m");
    verdict.distanceM().ifPresent(distanceM -> hint.put("distance_m", rounded(distanceM)));
  }

  /** JSON has no infinity, which the distance to an absurd hint may be. */
  private static double rounded(double lengthM) {
    return Math.rint(1e3 * Math.max(-1e12, Math.min(1e12, lengthM))) / 1e3;
  }
}
