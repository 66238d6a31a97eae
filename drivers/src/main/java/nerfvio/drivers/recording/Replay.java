package nerfvio.drivers.recording;

import java.util.Map;
import java.util.Optional;
import java.util.function.ToLongFunction;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/**
 * Merges a recording's images, depth, IMU and wheel samples by time, the same way for every format.
 */
final class Replay implements SensorSource {
  private final OpenedInput source;
  private final Calibration stated;
  private final Calibration calibration;
  private final StatedCamera camera;
  private final long endNs;
  private final SkipCounter skips = new SkipCounter();
  private final Cursor<StoredImage.Stamped> images;
  private final Cursor<ImuSample> imu;
  private final Cursor<WheelSample> wheels;
  private final DepthSynchronizer depths;
  private final ImuUnitCheck units;
  private StoredImage.@Nullable Stamped nextImage;
  private @Nullable ImuSample nextImu;
  private @Nullable WheelSample nextWheel;
  private SkipCounter.Streak badImages = skips.streak(SkipCounter.BAD_IMAGE);

  Replay(OpenedInput source, Preflight checked, Calibration calibration, long startNs, long endNs) {
    this.source = source;
    stated = checked.calibration();
    this.calibration = calibration;
    AccelSignLookAhead.correct(source, calibration);
    camera = checked.camera();
    this.endNs = endNs;
    units = new ImuUnitCheck(source.name());
    source
        .dataset()
        .damage()
        .forEach(damage -> skips.count("damaged_part", source.name() + ": " + damage));
    depths = new DepthSynchronizer(source, calibration.camera(), skips);
    wheels = source.wheels(skips);
    nextWheel = nextFrom(wheels, WheelSample::stampNs, startNs, endNs);
    images = source.images(skips);
    imu = source.imu(skips);
    nextImage = nextFrom(images, StoredImage.Stamped::stampNs, startNs, endNs);
    nextImu = nextFrom(imu, ImuSample::stampNs, startNs, endNs);
    if (nextImage == null) {
      images.close();
      imu.close();
      wheels.close();
      depths.close();
      throw source.fault("it has no image between --start and --end");
    }
  }

  @Override
  public Calibration calibration() {
    return calibration;
  }

  @Override
  public Calibration statedCalibration() {
    return stated;
  }

  /**
   * A log's learned calibration is dropped if the calibration that it started from is overridden or
   * corrected.
   */
  @Override
  public Optional<Calibration> recalledCalibration() {
    return source.overridesCalibration() || !calibration.equals(stated)
        ? Optional.empty()
        : source.dataset().recalledCalibration();
  }

  @Override
  public @Nullable SensorSample next() {
    WheelSample wheel = nextWheel;
    if (wheel != null && nextImu != null && wheel.stampNs() < nextImu.stampNs()) {
      nextWheel = nextFrom(wheels, WheelSample::stampNs, Long.MIN_VALUE, endNs);
      return wheel;
    }
    while (nextImage != null
        && (nextImu == null
            || nextImage.stampNs() + calibration.timeShiftNs() < nextImu.stampNs())) {
      StoredImage.Stamped image = nextImage;
      nextImage = nextFrom(images, StoredImage.Stamped::stampNs, Long.MIN_VALUE, endNs);
      try {
        GreyImage grey = new CalibratedImage(image.image(), camera).read();
        badImages = skips.streak(SkipCounter.BAD_IMAGE);
        long nextNs = (nextImage == null ? image : nextImage).stampNs();
        return new CameraFrame(image.stampNs(), grey, depths.at(image.stampNs(), nextNs));
      } catch (BadInputException fault) {
        badImages.skip(fault);
      }
    }
    ImuSample sample = nextImu;
    if (sample != null) {
      units.check(sample);
      nextImu = nextFrom(imu, ImuSample::stampNs, Long.MIN_VALUE, endNs);
    }
    return sample;
  }

  @Override
  public Map<String, Long> skipped() {
    return skips.counts();
  }

  @Override
  public void close() {
    images.close();
    imu.close();
    wheels.close();
    depths.close();
    source.close();
  }

  private static <T> @Nullable T nextFrom(
      Cursor<T> cursor, ToLongFunction<T> stampOf, long startNs, long endNs) {
    T sample = cursor.next();
    while (sample != null && stampOf.applyAsLong(sample) < startNs) {
      sample = cursor.next();
    }
    return sample == null || stampOf.applyAsLong(sample) > endNs ? null : sample;
  }
}
