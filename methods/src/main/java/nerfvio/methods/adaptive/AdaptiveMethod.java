package nerfvio.methods.adaptive;

import java.util.Map;
import java.util.Random;
import nerfvio.estimator.fusion.Estimator;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.tracking.CornerTracker;
import nerfvio.estimator.tracking.TrackerSettings;
import nerfvio.methods.smoother.Smoother;
import org.jspecify.annotations.Nullable;

/**
 * Odometry by Adaptive VIO: a network tracks the corners, another predicts the IMU's bias, and the
 * smoother's results become training samples for both.
 */
public final class AdaptiveMethod implements OdometryMethod {
  /** On average, so many corners of a frame give a training sample. */
  private static final int SAMPLES_PER_FRAME = 6;

  private final AdaptiveNetworks networks;
  private final Random random = new Random(0);
  private @Nullable Smoother smoother;

  public AdaptiveMethod(AdaptiveNetworks networks) {
    this.networks = networks;
  }

  @Override
  public Estimator newEstimator(Inputs inputs) {
    long startNs = inputs.initial().worldFromImu().endNs();
    smoother =
        new Smoother(
            inputs, noise -> new AdaptiveScheme(networks, inputs.correctedImu(), noise, startNs));
    return smoother;
  }

  @Override
  public CornerTracker newTracker(Camera camera, TrackerSettings settings) {
    return new CornerTracker(camera, settings, () -> new LearnedPointTracker(networks));
  }

  /**
   * Rejected corners give samples too, since the network learns its confidence from them above all.
   */
  @Override
  public void afterUpdate(CornerTracker tracker) {
    if (smoother == null || !networks.isLearning()) {
      return;
    }
    Camera camera = smoother.calibration().camera();
    Map<Long, Vec3> rays = smoother.optimisedRays();
    tracker
        .pointTrackersById()
        .forEach(
            (id, pointTracker) -> {
              Vec3 ray = rays.get(id);
              if (ray != null && random.nextInt(rays.size()) < SAMPLES_PER_FRAME) {
                ((LearnedPointTracker) pointTracker)
                    .trainingSample(camera.project(ray), random)
                    .ifPresent(networks::addSample);
              }
            });
  }
}
