package nerfvio.lab.integrity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.junit.jupiter.api.Test;

/** Each fault does to the samples what it says, so that a campaign cannot pass by doing nothing. */
class FaultySourceTest {
  private static final double START_S = 5;
  private static final Footage TRIP = Trials.trip("robot+depth+wheels");

  @Test
  void everyFaultOfASensorChangesSamplesAndNoneBeforeItsStart() {
    List<String> sound = fingerprints(new Fault(FaultKind.NONE, START_S, 0));
    int before = samples(new Fault(FaultKind.NONE, START_S, 0), START_S).size();
    Set<FaultKind> ofNoSensor = Set.of(FaultKind.NONE, FaultKind.LOOK_ALIKE, FaultKind.MAP_STALL);
    for (FaultKind kind : FaultKind.values()) {
      List<String> faulty = fingerprints(kind.draw(START_S, new SplittableRandom(1)));
      assertThat(faulty.subList(0, before)).as("%s", kind).isEqualTo(sound.subList(0, before));
      assertThat(faulty.equals(sound)).as("%s", kind).isEqualTo(ofNoSensor.contains(kind));
    }
  }

  @Test
  void aClippedAxisReadsItsFullScaleForAsLongAsTheFaultLasts() {
    Fault clip = new Fault(FaultKind.GYRO_CLIP, START_S, 0.01, 17.4, Vec3.Y.negated());
    assertThat(only(ImuSample.class, samples(clip, 6)))
        .filteredOn(sample -> Math.abs(sample.gyroRadPerS().y() + 17.4) < 1e-9)
        .hasSize(4);
  }

  @Test
  void theImuFeelsALiftAsHighAsTheTruthRises() {
    Fault lift = new Fault(FaultKind.LIFT, START_S, 5, 4, Vec3.Z);
    FaultMotion motion = new FaultMotion(new FaultTrial(TRIP, START_S, lift));
    double speedMPerS = 0;
    double heightM = 0;
    for (int step = 0; step < 6000; step++) {
      speedMPerS += 1e-3 * motion.liftMPerS2(START_S + 1e-3 * step).z();
      heightM += 1e-3 * speedMPerS;
    }
    long afterNs = TRIP.startNs() + Nanos.ofSeconds(11);
    assertThat(heightM).isCloseTo(4, within(0.01));
    assertThat(motion.worldFromImu(afterNs, afterNs).orElseThrow().translation().z())
        .isCloseTo(4.3, within(1e-6));
  }

  @Test
  void aVehicleFillsTheView() {
    Fault vehicle = new Fault(FaultKind.VEHICLE, 7, 2, 0.2, Vec3.X);
    List<CameraFrame> frames = only(CameraFrame.class, samples(vehicle, 8));
    DepthImage depth =
        frames.stream().flatMap(frame -> frame.depth().stream()).reduce((a, b) -> b).orElseThrow();
    assertThat(
            IntStream.range(0, depth.depthM().length)
                .mapToDouble(i -> depth.depthM()[i])
                .max()
                .orElseThrow())
        .isLessThan(2);
  }

  @Test
  void aKidnapKeepsEachSensorsStampsRising() {
    List<SensorSample> samples =
        samples(new Fault(FaultKind.KIDNAP, START_S, 0.3, 7.77, Vec3.ZERO), 6);
    for (Class<? extends SensorSample> sensor :
        List.of(ImuSample.class, CameraFrame.class, WheelSample.class)) {
      assertThat(only(sensor, samples).stream().map(SensorSample::stampNs))
          .isSorted()
          .doesNotHaveDuplicates();
    }
  }

  private static List<SensorSample> samples(Fault fault, double untilS) {
    FaultTrial trial = new FaultTrial(TRIP, START_S - 0.2, fault);
    try (FaultySource source = new FaultySource(trial)) {
      return Stream.generate(source::next)
          .takeWhile(sample -> sample != null && trial.timeS(sample.stampNs()) < untilS)
          .toList();
    }
  }

  private static <T> List<T> only(Class<T> type, List<SensorSample> samples) {
    return samples.stream().filter(type::isInstance).map(type::cast).toList();
  }

  private static List<String> fingerprints(Fault fault) {
    return samples(fault, START_S + 0.4).stream()
        .map(
            sample ->
                sample instanceof CameraFrame frame
                    ? Arrays.hashCode(frame.image().pixels())
                        + " "
                        + frame.depth().map(depth -> Arrays.hashCode(depth.depthM()))
                    : sample.toString())
        .toList();
  }
}
