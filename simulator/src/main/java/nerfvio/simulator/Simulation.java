package nerfvio.simulator;

import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.function.LongToDoubleFunction;
import java.util.stream.LongStream;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SurveyView;

/**
 * One trip through a room, and the truth about it. Images are rendered when they are asked for, and
 * the same scenario always gives the same bytes. Threads may share it.
 */
public final class Simulation {
  /** The first frame's instant, on the IMU's clock. */
  public static final long START_NS = 1_700_000_000_000_000_000L;

  public static final int FRAME_HZ = 30;
  public static final double ROBOT_LAP_S = Motion.ROBOT_LAP_S;

  private static final long TRUTH_PERIOD_NS = 5_000_000;
  private static final int FRAMES_PER_DEPTH = 5;

  private final Scenario scenario;
  private final Calibration calibration;
  private final Motion motion;
  private final SimulatedCamera camera;

  public Simulation(Scenario scenario) {
    this.scenario = scenario;
    Camera intrinsics = SimulatedCamera.FULL_SIZE.downsampled(scenario.downsampling());
    calibration =
        new Calibration(
            intrinsics,
            SimulatedCamera.IMU_FROM_CAMERA,
            scenario.timeShiftNs(),
            SimulatedImu.NOISE);
    motion = new Motion(scenario);
    camera = new SimulatedCamera(scenario, intrinsics, scenario.changed());
  }

  private Simulation(Simulation original, Motion motion, SimulatedCamera camera) {
    scenario = original.scenario;
    calibration = original.calibration;
    this.motion = motion;
    this.camera = camera;
  }

  /** This robot's trip, with a stop after the first turn. With a moving start, that is at 6 s. */
  public Simulation withStop(double seconds) {
    return new Simulation(this, new Motion(scenario, seconds), camera);
  }

  /**
   * This trip, with the furniture that stands within {@code reachM} of a point moved. Its light and
   * its shadows stay as they were.
   */
  public Simulation withFurnitureMoved(Vec3 nearM, double reachM, Vec3 shiftM) {
    return new Simulation(this, motion, camera.withFurnitureMoved(nearM, reachM, shiftM));
  }

  /** This trip, with these tags hung up. */
  public Simulation withTags(List<HungTag> tags) {
    return new Simulation(this, motion, camera.withTags(tags));
  }

  /** The true calibration. */
  public Calibration calibration() {
    return calibration;
  }

  public int frameCount() {
    return (int) Math.round(scenario.seconds() * FRAME_HZ);
  }

  /** Returns the samples from the start, as fast as the caller reads them. */
  public SensorSource open() {
    return openAt(0);
  }

  /** As {@link #open}, with depth in every few frames, since each costs a second rendering. */
  public SensorSource openWithDepth() {
    IntFunction<Optional<DepthImage>> depths =
        frame ->
            frame % FRAMES_PER_DEPTH == 0
                ? Optional.of(depth(frameInstantNs(frame) - scenario.timeShiftNs()))
                : Optional.empty();
    return new SimulatedSensors(this, 0, this::image, depths, imu(Simulation::timeS));
  }

  /** As {@link #open}, with no pixels: {@link #frame} renders only the frames that are needed. */
  public SensorSource openWithoutImages() {
    GreyImage empty = new GreyImage(0, 0, new byte[0]);
    return new SimulatedSensors(this, 0, frame -> empty, imu(Simulation::timeS));
  }

  /** Renders the frame of this stamp. */
  public CameraFrame frame(long cameraStampNs, boolean hasDepth) {
    long instantNs = cameraStampNs + scenario.timeShiftNs();
    Rendering view = camera.render(mapFromCamera(instantNs));
    return new CameraFrame(
        cameraStampNs,
        camera.image(view, timeS(instantNs)),
        hasDepth ? Optional.of(camera.depth(view, timeS(instantNs))) : Optional.empty());
  }

  /** As {@link #open}, for a box that is switched on this far into the trip. */
  public SensorSource openAt(int startS) {
    return new SimulatedSensors(this, startS * FRAME_HZ, this::image, imu(Simulation::timeS));
  }

  /**
   * As {@link #open}, for a long {@link Trip#ROBOT} trip with a moving start. Only the first lap is
   * rendered, and its images are shown again on every later one; the IMU's noise never repeats.
   */
  public SensorSource openRepeatingLaps() {
    if (scenario.trip() != Trip.ROBOT || !scenario.movingStart()) {
      throw new IllegalStateException("only a robot that is moving already repeats its path");
    }
    GreyImage[] lap = new GreyImage[(int) Math.round(ROBOT_LAP_S * FRAME_HZ)];
    IntFunction<GreyImage> images =
        frame -> {
          if (frame < lap.length) {
            lap[frame] = image(frame);
          }
          return lap[frame % lap.length];
        };
    return new SimulatedSensors(this, 0, images, imu(Simulation::timeS));
  }

  /** As {@link #open}, for a box that never sets off: one view, with fresh noise in each frame. */
  public SensorSource openParked() {
    if (scenario.movingStart()) {
      throw new IllegalStateException("only a trip from rest has a place to park");
    }
    Rendering view = camera.render(mapFromCamera(START_NS));
    return new SimulatedSensors(
        this, 0, frame -> camera.image(view, timeS(frameInstantNs(frame))), imu(stampNs -> 0));
  }

  /**
   * Returns {@code count} evenly spread frames, or all if there are fewer, with depth and true
   * poses.
   */
  public List<SurveyView> surveyViews(int count) {
    int views = Math.min(count, frameCount());
    return LongStream.range(0, views)
        .<SurveyView>mapToObj(view -> new View(frameInstantNs(view * frameCount() / views)))
        .toList();
  }

  /** The IMU's true poses on its own clock, at 200 Hz. */
  public Trajectory truth() {
    return new Trajectory(
        LongStream.iterate(
                START_NS, stampNs -> stampNs <= endNs(), stampNs -> stampNs + TRUTH_PERIOD_NS)
            .mapToObj(stampNs -> new TimedPose(stampNs, mapFromImu(stampNs)))
            .toList());
  }

  /** The IMU's true pose at any instant on its clock. */
  public Se3 mapFromImu(long imuStampNs) {
    return motion.mapFromImu(timeS(imuStampNs));
  }

  /** The camera's true pose at an instant on the IMU's clock. */
  public Se3 mapFromCamera(long imuStampNs) {
    return mapFromImu(imuStampNs).times(calibration.imuFromCamera());
  }

  /** The depth image that goes with the frame of this stamp. */
  public DepthImage depth(long cameraStampNs) {
    long instantNs = cameraStampNs + scenario.timeShiftNs();
    return camera.depth(camera.render(mapFromCamera(instantNs)), timeS(instantNs));
  }

  /**
   * Returns, row by row, which pixels differ from the unchanged room: they show a new or moved
   * object, or what a moved object hid before. Lighting does not count. This method is slow, since
   * it builds the unchanged room.
   */
  public boolean[] changedPixels(Se3 mapFromCamera) {
    Block[] before =
        new SimulatedCamera(scenario, calibration.camera(), false).render(mapFromCamera).blocks();
    Block[] now = camera.render(mapFromCamera).blocks();
    boolean[] changed = new boolean[now.length];
    for (int pixel = 0; pixel < changed.length; pixel++) {
      changed[pixel] = !now[pixel].equals(before[pixel]);
    }
    return changed;
  }

  long endNs() {
    return START_NS + Nanos.ofSeconds(scenario.seconds());
  }

  static long frameInstantNs(long frame) {
    return START_NS + frame * 1_000_000_000 / FRAME_HZ;
  }

  static double timeS(long imuStampNs) {
    return Nanos.toSeconds(imuStampNs - START_NS);
  }

  private GreyImage image(int frame) {
    long instantNs = frameInstantNs(frame);
    return camera.image(camera.render(mapFromCamera(instantNs)), timeS(instantNs));
  }

  /**
   * Returns a new IMU, whose sample at each stamp is taken at the path's time {@code pathTimeS}.
   */
  private LongFunction<ImuSample> imu(LongToDoubleFunction pathTimeS) {
    SimulatedImu imu = new SimulatedImu(motion, scenario);
    return stampNs -> imu.sample(stampNs, pathTimeS.applyAsDouble(stampNs));
  }

  private final class View implements SurveyView {
    private final long instantNs;

    View(long instantNs) {
      this.instantNs = instantNs;
    }

    @Override
    public String name() {
      return (instantNs - scenario.timeShiftNs()) + ".png";
    }

    @Override
    public Camera camera() {
      return calibration.camera();
    }

    @Override
    public Se3 mapFromCamera() {
      return Simulation.this.mapFromCamera(instantNs);
    }

    @Override
    public boolean hasRange() {
      return true;
    }

    @Override
    public Optional<Pixels> load() {
      Rendering rendering = camera.render(mapFromCamera());
      double timeS = timeS(instantNs);
      return Optional.of(
          new Pixels(
              camera.image(rendering, timeS),
              Optional.of(camera.depth(rendering, timeS)),
              Optional.empty()));
    }
  }
}
