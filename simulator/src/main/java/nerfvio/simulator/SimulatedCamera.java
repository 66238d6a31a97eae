package nerfvio.simulator;

import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.Nanos;

/** A D455's colour camera, in grey, with depth registered to it. Threads may share it. */
final class SimulatedCamera {
  static final Camera FULL_SIZE =
      new Camera(
          848,
          480,
          421.5,
          420.8,
          426.3,
          243.1,
          new Distortion.RadialTangential(-0.052, 0.041, 0.0006, -0.0004, 0));
  static final Se3 IMU_FROM_CAMERA =
      new Se3(So3.exp(new Vec3(0.004, -0.003, 0.002)), new Vec3(0.029, -0.007, 0.016));

  /** The noise has σ = DARK_SIGMA + SIGMA_PER_LEVEL × signal, in grey levels. */
  private static final float DARK_SIGMA = 1;

  private static final float SIGMA_PER_LEVEL = 0.007f;
  private static final float DEPTH_SIGMA_PER_M2 = 0.002f;
  private static final double VIGNETTING = 0.1;
  // The workshop's share of the light, and the bands that its lamps draw on a rolling shutter.
  private static final double DIM = 0.45;
  private static final double FLICKER = 0.12;
  private static final double BANDS = 5;

  private static final int NOISE_STARTS = 1 << 16;

  private final Scenario scenario;
  private final Camera camera;
  private final PixelRays rays;
  private final List<LitFace> room;
  private final float[] vignette;

  /** Each image row reads these samples from a random offset, since drawing new ones is slow. */
  private final float[] gaussians;

  SimulatedCamera(Scenario scenario, Camera camera, boolean changedRoom) {
    this.scenario = scenario;
    this.camera = camera;
    rays = new PixelRays(camera);
    room = LitFace.ofFloor(scenario, changedRoom);
    vignette = new float[camera.width() * camera.height()];
    for (int i = 0; i < vignette.length; i++) {
      double r2 = rays.centreX(i) * rays.centreX(i) + rays.centreY(i) * rays.centreY(i);
      double falloff = scenario.noisy() ? 1 + VIGNETTING * r2 : 1;
      vignette[i] = (float) (1 / (falloff * falloff));
    }
    gaussians = new float[NOISE_STARTS + camera.width()];
    Random random = new Random(scenario.noiseSeed(1));
    for (int i = 0; scenario.noisy() && i < gaussians.length; i++) {
      gaussians[i] = (float) random.nextGaussian();
    }
  }

  private SimulatedCamera(SimulatedCamera original, List<LitFace> room) {
    scenario = original.scenario;
    camera = original.camera;
    rays = original.rays;
    vignette = original.vignette;
    gaussians = original.gaussians;
    this.room = room;
  }

  SimulatedCamera withFurnitureMoved(Vec3 nearM, double reachM, Vec3 shiftM) {
    return new SimulatedCamera(
        this,
        room.stream()
            .map(face -> face.block().isFurnitureNear(nearM, reachM) ? face.movedBy(shiftM) : face)
            .toList());
  }

  SimulatedCamera withTags(List<HungTag> tags) {
    return new SimulatedCamera(
        this,
        Stream.concat(room.stream(), tags.stream().flatMap(tag -> tag.faces().stream())).toList());
  }

  Rendering render(Se3 mapFromCamera) {
    return new Rendering(room, camera, rays, mapFromCamera);
  }

  GreyImage image(Rendering rendering, double timeS) {
    SplittableRandom starts = noiseStarts(2, timeS);
    boolean isWorkshop = scenario.site() == Site.WORKSHOP;
    int width = camera.width();
    byte[] pixels = new byte[vignette.length];
    for (int row = 0; row < pixels.length; row += width) {
      int start = starts.nextInt(NOISE_STARTS);
      float gain =
          (float) (gain(timeS) * (isWorkshop ? lamps(timeS, (double) row / pixels.length) : 1));
      for (int x = 0; x < width; x++) {
        float grey = isWorkshop ? softened(rendering, row, x) : rendering.grey(row + x);
        float signal = gain * vignette[row + x] * grey;
        float noise = (DARK_SIGMA + SIGMA_PER_LEVEL * signal) * gaussians[start + x];
        pixels[row + x] = (byte) Math.max(0, Math.min(255, (int) (signal + noise + 0.5f)));
      }
    }
    return new GreyImage(width, camera.height(), pixels);
  }

  /** A stereo camera's error grows with the square of the depth. */
  DepthImage depth(Rendering rendering, double timeS) {
    SplittableRandom starts = noiseStarts(3, timeS);
    int width = camera.width();
    float[] depthM = isCovered(timeS) ? new float[vignette.length] : rendering.depthsM();
    for (int row = 0; row < depthM.length; row += width) {
      int start = starts.nextInt(NOISE_STARTS);
      for (int x = 0; x < width; x++) {
        float z = depthM[row + x];
        depthM[row + x] = z + DEPTH_SIGMA_PER_M2 * z * z * gaussians[start + x];
      }
    }
    return new DepthImage(width, camera.height(), depthM);
  }

  private static double lamps(double timeS, double shareOfRows) {
    return DIM * (1 + FLICKER * Math.sin(2 * Math.PI * (100 * timeS + BANDS * shareOfRows)));
  }

  /** Models an astigmatic lens, which blurs only along the rows. */
  private float softened(Rendering rendering, int row, int x) {
    float sum = 0;
    for (int near = x - 1; near <= x + 1; near++) {
      sum += rendering.grey(row + Math.max(0, Math.min(camera.width() - 1, near)));
    }
    return sum / 3;
  }

  private double gain(double timeS) {
    if (isCovered(timeS)) {
      return 0;
    }
    return scenario.noisy() ? 1 + 0.07 * Math.sin(0.55 * timeS) + 0.03 * Math.sin(1.7 * timeS) : 1;
  }

  private boolean isCovered(double timeS) {
    return timeS >= scenario.blackoutFromS() && timeS < scenario.blackoutToS();
  }

  private SplittableRandom noiseStarts(int source, double timeS) {
    return new SplittableRandom(scenario.noiseSeed(source) + Nanos.ofSeconds(timeS));
  }
}
