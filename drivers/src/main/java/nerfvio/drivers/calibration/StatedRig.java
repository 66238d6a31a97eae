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

/**
 * A rig's calibration as files state it: the cameras by number, and the IMU. Any part may be
 * missing.
 */
public record StatedRig(SortedMap<Integer, StatedCamera> cameras, Optional<StatedImu> imu) {
  public static final StatedRig UNKNOWN =
      new StatedRig(Collections.emptySortedMap(), Optional.empty());

  public static StatedRig of(int index, StatedCamera camera) {
    return new StatedRig(new TreeMap<>(Map.of(index, camera)), Optional.empty());
  }

  public Optional<StatedCamera> camera(int index) {
    return Optional.ofNullable(cameras.get(index));
  }

  /** The calibration of the first camera and the IMU. The noise defaults to a D455's. */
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
        camera.extras().readoutS().orElse(0.0),
        camera.extras().depthWarp().orElse(DepthWarp.NONE),
        // The covariance includes the IMU's intrinsics, so it is dropped if those are missing.
        camera.extras().covariance().filter(covariance -> intrinsics.isPresent()));
  }

  /** This rig, with the IMU rate that converts per-sample noise to densities. */
  public StatedRig withImuRate(double rateHz) {
    return rateHz > 0 ? new StatedRig(cameras, imu.map(stated -> stated.runningAt(rateHz))) : this;
  }

  /** A warning for each value of {@link #calibration} that is well formed but implausible. */
  public List<String> warnings() {
    return Stream.concat(
            camera(0).stream()
                .flatMap(
                    first ->
                        LensPlausibility.about(first.camera())
                            .map(warning -> first.source() + ": " + warning)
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

  /** This rig, with each missing {@code firstFromCamera} derived from the camera-IMU extrinsics. */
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
