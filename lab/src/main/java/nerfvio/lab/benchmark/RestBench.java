package nerfvio.lab.benchmark;

import static nerfvio.estimator.BadInputException.require;

import java.util.Locale;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.run.Run;
import nerfvio.device.run.RunOptions;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import org.jspecify.annotations.Nullable;

/** A simulated robot that stands still with no map, tracking real images. */
public final class RestBench {
  private static final int DOWNSAMPLING = 2;

  private final Simulation trip;
  private @Nullable Se3 first;
  private double lastM;
  private double worstM;
  private double worstRad;
  private int resets;

  public RestBench(double minutes) {
    trip = new Simulation(Scenario.of(Trip.ROBOT, 60 * minutes).withDownsampling(DOWNSAMPLING));
  }

  /** Returns a Markdown table of how far the pose strayed from the first one. */
  public String run(Settings settings) throws InterruptedException {
    try (SensorSource source = trip.openParked();
        Run run =
            new Run(
                source,
                settings,
                RunOptions.of(Pace.LOCKSTEP),
                Subscriber.toEstimates(this::accept))) {
      run.toEnd();
    }
    require(first != null, "odometry never started");
    return "| At the end, mm | Worst, mm | Worst, degrees | Resets |\n|---|---|---|---|\n"
        + String.format(
            Locale.ROOT,
            "| %.1f | %.1f | %.2f | %d |",
            1000 * lastM,
            1000 * worstM,
            Math.toDegrees(worstRad),
            resets);
  }

  private void accept(FrameEstimate estimate) {
    estimate.odom().ifPresent(this::evaluate);
  }

  private void evaluate(PoseEstimate pose) {
    if (first == null) {
      first = pose.parentFromChild();
    }
    lastM = first.distanceTo(pose.parentFromChild());
    worstM = Math.max(worstM, lastM);
    worstRad = Math.max(worstRad, first.angleToRad(pose.parentFromChild()));
    resets = pose.resetCounter();
  }
}
