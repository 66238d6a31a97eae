package nerfvio.drivers.calibration;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthWarp;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;

/** What is known of a rig: its cameras by their number, and its IMU. Any part may be missing. */
public record StatedRig(SortedMap<Integer, StatedCamera> cameras, Optional<StatedImu> imu) {
  public static final StatedRig UNKNOWN =
      new StatedRig(Collections.emptySortedMap(), Optional.empty());

  public static StatedRig of(int index, StatedCamera camera) {
    return new StatedRig(new TreeMap<>(Map.of(index, camera)), Optional.empty());
  }

  public Optional<StatedCamera> camera(int index) {
    return Optional.ofNullable(cameras.get(index));
  }

  /** All that is stated of the first camera and the IMU. Unstated noise is a D455's. */
  public Calibration calibration() {
    StatedCamera camera =
        camera(0)
            .orElseThrow(
                () ->
                    new BadInputException(
                        "it states no calibration of its camera; give Kalibr's camchain file with --calibration"));
    Se3 imuFromCamera =
        camera
            .imuFromCamera()
            .orElseThrow(
                () ->
                    new BadInputException(
                        "nothing states where its camera is relative to its IMU; give Kalibr's camchain-imucam.yaml with --calibration"));
    Optional<ImuIntrinsics> intrinsics = imu.flatMap(StatedImu::intrinsics);
    return new Calibration(
        camera.camera(),
        imuFromCamera,
        camera.timeShiftNs().orElse(0L),
        imu.map(StatedImu::noise).orElse(ImuNoise.D455),
        intrinsics.orElse(ImuIntrinsics.IDEAL),
        camera.refinements().readoutS().orElse(0.0),
        camera.refinements().depthWarp().orElse(DepthWarp.NONE),
        // The covariance also covers the IMU's matrices, and would vouch for the missing ones.
        camera.refinements().covariance().filter(covariance -> intrinsics.isPresent()));
  }

  /** This rig, once its IMU's rate is known. */
  public StatedRig withImuRate(double rateHz) {
    return rateHz > 0 ? new StatedRig(cameras, imu.map(stated -> stated.runningAt(rateHz))) : this;
  }

  /** The figures of {@link #calibration} that are well formed but cannot be right. */
  public List<String> warnings() {
    return Stream.concat(
            camera(0).stream()
                .flatMap(
                    first ->
                        LensPlausibility.about(first.camera())
                            .map(doubt -> first.source() + ": " + doubt)
                            .stream()),
            imu.stream().flatMap(stated -> stated.warnings().stream()))
        .toList();
  }

  /** This rig, with whatever {@code other} states in place of its own. */
  public StatedRig overriddenBy(StatedRig other) {
    SortedMap<Integer, StatedCamera> merged = new TreeMap<>(cameras);
    other.cameras.forEach(
        (index, camera) -> merged.merge(index, camera, StatedCamera::overriddenBy));
    return new StatedRig(merged, other.imu.or(() -> imu));
  }

  /**
   * This rig, with each camera placed in the first one by way of the IMU where nothing else does.
   */
  public StatedRig withBaselines() {
    Optional<Se3> firstFromImu = camera(0).flatMap(StatedCamera::imuFromCamera).map(Se3::inverse);
    SortedMap<Integer, StatedCamera> completed = new TreeMap<>(cameras);
    completed.replaceAll(
        (index, camera) ->
            camera.withExtrinsics(
                camera.imuFromCamera(),
                camera
                    .firstFromCamera()
                    .or(
                        () ->
                            firstFromImu.flatMap(
                                first -> camera.imuFromCamera().map(first::times)))));
    return new StatedRig(completed, imu);
  }
}
