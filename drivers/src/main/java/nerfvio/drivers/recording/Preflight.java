package nerfvio.drivers.recording;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToLongFunction;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SensorKind;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;

/**
 * The result of checking a recording's first seconds before a replay.
 *
 * @param warnings problems that are not serious enough to refuse the recording
 */
record Preflight(
    Calibration calibration, StatedCamera camera, long firstFrameNs, List<String> warnings) {
  private static final double MIN_IMU_RATE_HZ = 50;

  static Preflight of(OpenedInput source) {
    List<StoredImage.Stamped> images =
        firstOf(source, SensorKind.CAMERA, source.dataset().images(SkipCounter.silent()));
    List<ImuSample> imu =
        firstOf(source, SensorKind.IMU, source.dataset().imu(SkipCounter.silent()));
    if (imu.isEmpty()) {
      throw source.fault(
          "it has " + (images.isEmpty() ? "no camera images and " : "") + "no IMU samples");
    }
    if (images.isEmpty()) {
      throw source.noImages();
    }
    List<String> warnings = new ArrayList<>();
    StampCheck imuStamps = StampCheck.ofImu(imu);
    checkRates(source, StampCheck.ofImages(images), imuStamps, warnings);
    StatedRig rig = source.rig().withImuRate(imuStamps.rateHz());
    StatedCamera camera = source.mainCamera(rig);
    CalibratedImage.requireOneValid(
        images.stream().map(first -> new CalibratedImage(first.image(), camera)).toList());
    Calibration calibration = calibrationOf(source, rig, warnings);
    ImuUnitCheck units = new ImuUnitCheck(source.name());
    source.imu(SkipCounter.silent()).take(imu.size()).forEach(units::check);
    return new Preflight(
        calibration, camera, firstFrameNs(source, calibration.timeShiftNs()), warnings);
  }

  /** A stream's first samples, without duplicates and with their stamps unrepaired. */
  private static <T> List<T> firstOf(
      OpenedInput source, SensorKind<T> sensor, Optional<Cursor<T>> stream) {
    return stream
        .map(stored -> sensor.withoutDuplicates(stored, source.name(), SkipCounter.silent()))
        .map(distinct -> distinct.take(sensor.probeCount()))
        .orElse(List.of());
  }

  private static void checkRates(
      OpenedInput source, StampCheck camera, StampCheck imu, List<String> warnings) {
    for (StampCheck stamps : List.of(imu, camera)) {
      stamps.requireDistinctStamps(source.name());
      stamps.roundingWarning().ifPresent(warnings::add);
    }
    if (imu.rateHz() < 0.95 * camera.rateHz()) {
      throw source.fault(
          "its IMU ("
              + Numbers.brief(imu.rateHz())
              + " Hz) is slower than its camera ("
              + Numbers.brief(camera.rateHz())
              + " Hz); it needs 100 Hz or more. Was a throttled topic recorded, or are the stamps in another unit?");
    }
    if (imu.rateHz() < MIN_IMU_RATE_HZ) {
      warnings.add(
          "its IMU runs at only "
              + Numbers.brief(imu.rateHz())
              + " Hz, which costs accuracy; 200 Hz or more is usual");
    }
  }

  private static Calibration calibrationOf(
      OpenedInput source, StatedRig rig, List<String> warnings) {
    Calibration calibration = FileFaults.in(source.path(), rig::calibration);
    double leverArmM = calibration.imuFromCamera().translation().norm();
    if (leverArmM > 3) {
      throw source.fault(
          "the calibration puts the camera "
              + Numbers.brief(leverArmM)
              + " m from the IMU; is its translation in millimetres?");
    }
    if (rig.imu().isEmpty()) {
      warnings.add(
          "nothing states the IMU's noise, so a D455's is assumed; give Kalibr's imu.yaml with --calibration");
    }
    warnings.addAll(rig.warnings());
    return calibration;
  }

  /**
   * The first frame's stamp. Either sensor may start long before the other, but the two streams
   * must overlap.
   */
  private static long firstFrameNs(OpenedInput source, long shiftNs) {
    try (Cursor<StoredImage.Stamped> images = source.images(SkipCounter.silent());
        Cursor<ImuSample> imu = source.imu(SkipCounter.silent())) {
      long frameNs = Objects.requireNonNull(images.next()).stampNs();
      long imuNs = Objects.requireNonNull(imu.next()).stampNs();
      boolean overlap =
          frameNs + shiftNs < imuNs
              ? reaches(images, image -> image.stampNs() + shiftNs, imuNs)
              : frameNs + shiftNs == imuNs || reaches(imu, ImuSample::stampNs, frameNs + shiftNs);
      if (!overlap) {
        throw source.fault(
            "the camera and the IMU are on different clocks: their stamps never overlap, and start at "
                + Numbers.seconds(frameNs)
                + " s and "
                + Numbers.seconds(imuNs)
                + " s. Record both on one clock, or state the IMU's lead as timeshift_cam_imu in the calibration");
      }
      return frameNs;
    }
  }

  private static <T> boolean reaches(Cursor<T> samples, ToLongFunction<T> stampOf, long stampNs) {
    T sample = samples.next();
    while (sample != null && stampOf.applyAsLong(sample) < stampNs) {
      sample = samples.next();
    }
    return sample != null;
  }
}
