package nerfvio.lab.benchmark;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * Shows that the accuracy comes from map fixes, and not from odometry with a good first pose. The
 * benchmark replays a recording twice. Half way through the second replay it moves the map by 3 cm,
 * which puts the estimate that far off. The two runs should soon differ by exactly that shift.
 */
public final class RecoveryBench {
  private static final Vec3 SHIFT_M = new Vec3(1, 1, 1).normalized().times(0.03);
  private static final double REMOVED_M = 0.01;

  private final Supplier<SensorSource> recording;
  private final SiteMap map;
  private final Settings settings;
  private final Optional<Se3> hint;

  private record Replay(Trajectory poses, RunStats.Totals totals) {}

  public RecoveryBench(
      Supplier<SensorSource> recording, SiteMap map, Settings settings, Optional<Se3> hint) {
    this.recording = recording;
    this.map = map;
    this.settings = settings;
    this.hint = hint;
  }

  public ObjectNode measure() throws InterruptedException {
    Replay plain = replay(Long.MAX_VALUE);
    long middleNs = plain.poses.startNs() / 2 + plain.poses.endNs() / 2;
    long removedNs = middleNs;
    DoubleSummaryStatistics squaresSinceM2 = new DoubleSummaryStatistics();
    for (TimedPose moved : replay(middleNs).poses.poses()) {
      Se3 before = plain.poses.at(moved.stampNs(), Nanos.ofSeconds(1)).orElse(null);
      if (before != null && moved.stampNs() > middleNs) {
        double leftM = moved.pose().translation().minus(before.translation()).minus(SHIFT_M).norm();
        squaresSinceM2.accept(leftM * leftM);
        if (leftM > REMOVED_M) {
          removedNs = moved.stampNs();
          squaresSinceM2 = new DoubleSummaryStatistics();
        }
      }
    }
    boolean isRemoved = squaresSinceM2.getCount() > 0;
    return JsonNodeFactory.instance
        .objectNode()
        .put("map_requests", plain.totals.mapRequests())
        .put("map_fixes", plain.totals.mapFixes())
        .put("under_1_cm_after_s", isRemoved ? Nanos.toSeconds(removedNs - middleNs) : null)
        .put("rms_left_m", isRemoved ? Math.sqrt(squaresSinceM2.getAverage()) : null);
  }

  private Replay replay(long movedFromNs) throws InterruptedException {
    PipelineControl control = new PipelineControl();
    control.useMap(
        new LoadedMap(
            "map",
            camera -> {
              FixSource before = source(map, camera);
              FixSource after = source(map.movedBy(new Se3(So3.IDENTITY, SHIFT_M)), camera);
              return request ->
                  (request.frame().stampNs() < movedFromNs ? before : after).answer(request);
            }));
    hint.ifPresent(control::hint);
    List<TimedPose> poses = new ArrayList<>();
    Subscriber sink =
        Subscriber.toEstimates(
            estimate ->
                estimate
                    .map()
                    .ifPresent(
                        pose -> poses.add(new TimedPose(pose.stampNs(), pose.parentFromChild()))));
    RunStats stats = new RunStats();
    try (SensorSource source = recording.get()) {
      new Pipeline(
              settings,
              Pace.LOCKSTEP,
              control,
              stats,
              Estimators.plugin(settings).newMethod(settings))
          .run(source, List.of(sink));
    }
    require(!poses.isEmpty(), "the recording was not found in the map");
    return new Replay(new Trajectory(poses), stats.totals());
  }

  private FixSource source(SiteMap site, Camera camera) {
    return Locators.source(site, Backend.CPU, camera, settings.map().matcher(), settings);
  }
}
