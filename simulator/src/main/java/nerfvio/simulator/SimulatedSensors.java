package nerfvio.simulator;

import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import nerfvio.drivers.SensorSource;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;

/** A trip's frames and IMU samples, in the order in which a box would get them. */
final class SimulatedSensors implements SensorSource {

  /** The IMU runs this much longer at both ends, so that it spans every frame. */
  private static final long IMU_MARGIN_NS = Scenario.MAX_TIME_SHIFT_NS + SimulatedImu.PERIOD_NS;

  private final Simulation simulation;
  private final long timeShiftNs;
  private final IntFunction<GreyImage> images;
  private final IntFunction<Optional<DepthImage>> depths;
  private final LongFunction<ImuSample> imu;
  private long imuStampNs;
  private int frame;

  /**
   * Starts at the given frame.
   *
   * @param images gives the image of a frame's number
   * @param imu gives the sample of a stamp, and is called once a period
   */
  SimulatedSensors(
      Simulation simulation,
      int firstFrame,
      IntFunction<GreyImage> images,
      LongFunction<ImuSample> imu) {
    this(simulation, firstFrame, images, frame -> Optional.empty(), imu);
  }

  SimulatedSensors(
      Simulation simulation,
      int firstFrame,
      IntFunction<GreyImage> images,
      IntFunction<Optional<DepthImage>> depths,
      LongFunction<ImuSample> imu) {
    this.depths = depths;
    this.simulation = simulation;
    this.images = images;
    this.imu = imu;
    timeShiftNs = simulation.calibration().timeShiftNs();
    frame = firstFrame;
    imuStampNs = Simulation.frameInstantNs(firstFrame) - IMU_MARGIN_NS;
  }

  @Override
  public Calibration calibration() {
    return simulation.calibration();
  }

  @Override
  public @Nullable SensorSample next() {
    long cameraStampNs = Simulation.frameInstantNs(frame) - timeShiftNs;
    if (frame < simulation.frameCount() && cameraStampNs < imuStampNs) {
      return new CameraFrame(cameraStampNs, images.apply(frame), depths.apply(frame++));
    }
    if (imuStampNs > simulation.endNs() + IMU_MARGIN_NS) {
      return null;
    }
    ImuSample sample = imu.apply(imuStampNs);
    imuStampNs += SimulatedImu.PERIOD_NS;
    return sample;
  }

  @Override
  public Map<String, Long> skipped() {
    return Map.of();
  }

  @Override
  public void close() {}
}
