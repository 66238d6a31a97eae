package nerfvio.lab.integrity;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.simulator.Simulation;

/** A recording with its truth. Each trial reads its own part from the disk. */
public final class RecordedFootage implements Footage {
  private static final long MAX_TRUTH_GAP_NS = Nanos.ofSeconds(0.2);
  private static final int FRAMES_TO_PROBE = 15;

  private final Path recording;
  private final List<Path> calibration;
  private final Settings settings;
  private final Trajectory truth;
  private final Se3 worldFromMap;
  private final double lastStartS;
  private final long startNs;
  private final boolean hasDepth;
  private final boolean hasWheels;

  /**
   * Reads the first frames, to learn which sensors the recording has.
   *
   * @param trialS the time that a usual trial needs
   */
  public RecordedFootage(
      Path recording,
      List<Path> calibration,
      Settings settings,
      Trajectory truth,
      Se3 worldFromMap,
      double trialS) {
    this.recording = recording;
    this.calibration = calibration;
    this.settings = settings;
    this.truth = truth;
    this.worldFromMap = worldFromMap;
    List<CameraFrame> frames = new ArrayList<>();
    boolean sawWheels = false;
    try (SensorSource source = open(0)) {
      for (SensorSample sample = source.next();
          sample != null && frames.size() < FRAMES_TO_PROBE;
          sample = source.next()) {
        sawWheels |= sample instanceof WheelSample;
        if (sample instanceof CameraFrame frame) {
          frames.add(frame);
        }
      }
      require(!frames.isEmpty(), recording + ": there is no frame");
      startNs = frames.get(0).stampNs() + source.calibration().timeShiftNs();
    }
    hasDepth = frames.stream().anyMatch(frame -> frame.depth().isPresent());
    hasWheels = sawWheels;
    require(
        truth.startNs() < startNs + Nanos.ofSeconds(trialS) && truth.endNs() > startNs,
        recording + ": the truth does not cover the start of this recording");
    lastStartS = Math.max(0, seconds() - trialS);
  }

  @Override
  public long startNs() {
    return startNs;
  }

  @Override
  public double seconds() {
    return Nanos.toSeconds(truth.endNs() - startNs);
  }

  @Override
  public double trialStartS(double share) {
    return share * lastStartS;
  }

  @Override
  public SensorSource open(double fromS) {
    return Recordings.open(
        recording, calibration, fromS, Double.POSITIVE_INFINITY, settings.input());
  }

  @Override
  public Optional<Se3> worldFromImu(long stampNs) {
    return truth.at(stampNs, MAX_TRUTH_GAP_NS);
  }

  @Override
  public Se3 worldFromMap() {
    return worldFromMap;
  }

  @Override
  public boolean hasDepth() {
    return hasDepth;
  }

  @Override
  public Optional<Se3> baseFromImu() {
    return settings.mount().filter(any -> hasWheels);
  }

  @Override
  public Optional<Simulation> scene() {
    return Optional.empty();
  }

  @Override
  public String toString() {
    return String.valueOf(recording.getFileName());
  }
}
