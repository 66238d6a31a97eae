package nerfvio.drivers.realsense;

import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_AUTO_EXPOSURE_LIMIT;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_AUTO_EXPOSURE_LIMIT_TOGGLE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_ENABLE_AUTO_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_EXPOSURE;
import static org.bytedeco.librealsense2.global.realsense2.RS2_OPTION_GAIN;

import java.util.Optional;
import nerfvio.drivers.realsense.AutoExposure.Choice;
import nerfvio.drivers.realsense.CameraSettings.Imager;
import nerfvio.drivers.realsense.SensorOptions.Range;
import nerfvio.estimator.sensor.GreyImage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Caps the tracked imager's exposure for one streaming session. The infrared imager's firmware
 * takes a cap. The colour imager's takes none, and does not tell which exposure it chose, so the
 * driver exposes that imager itself. A camera that refuses goes on with its own exposure.
 */
final class ExposureControl {
  /** The colour imager's exposure is in UVC's unit, in its control and in a frame's metadata. */
  static final int COLOUR_UNIT_US = 100;

  private static final Logger LOG = LoggerFactory.getLogger(ExposureControl.class);

  /** An exposure near the frame period halves the frame rate. */
  private static final double MAX_SHARE_OF_PERIOD = 0.9;

  private static final int MAX_REFUSALS_IN_A_ROW = 5;

  private final SensorOptions options;
  private volatile Optional<AutoExposure> own = Optional.empty();
  private Choice applied = new Choice(-1, -1);
  private int refusals;
  private boolean hasWarnedOfDarkness;

  private ExposureControl(SensorOptions options) {
    this.options = options;
  }

  /** Call it before the sensor is opened, since the firmware takes its cap only then. */
  static ExposureControl start(CameraDevice unit, StreamProfile image, CameraSettings settings) {
    ExposureControl control = new ExposureControl(new SensorOptions(image.sensor()));
    unit.onCloseUnlessReset(control::handBack);
    // A process that was killed has left its own exposure behind.
    control.handBack();
    if (settings.maxExposureMs() > 0) {
      double capUs =
          Math.min(1000 * settings.maxExposureMs(), MAX_SHARE_OF_PERIOD * 1e6 / settings.fps());
      try {
        control.cap(settings.imager(), (int) Math.round(capUs));
      } catch (CameraFault fault) {
        control.giveUp(fault);
      }
    }
    return control;
  }

  /** Whether the driver sets the exposure, so that a colour frame's metadata tell the truth. */
  boolean isManual() {
    return own.isPresent();
  }

  /** librealsense's thread calls it with each image. */
  void see(GreyImage image) {
    own.ifPresent(exposure -> exposure.see(image));
  }

  /** The driver's thread calls it often, since setting an option may hang. */
  void adjust() {
    own.ifPresent(this::adjust);
  }

  private void adjust(AutoExposure exposure) {
    if (exposure.next().isEmpty() && refusals == 0) {
      return;
    }
    try {
      apply(exposure);
      refusals = 0;
    } catch (CameraFault fault) {
      if (++refusals == MAX_REFUSALS_IN_A_ROW) {
        giveUp(fault);
      }
    }
    if (exposure.isAtItsLimit() && !hasWarnedOfDarkness) {
      hasWarnedOfDarkness = true;
      LOG.info("Camera: the gain is at its limit; add light, or raise camera.max_exposure_ms");
    }
  }

  private void cap(Imager imager, int capUs) {
    if (imager == Imager.INFRARED) {
      options.set(RS2_OPTION_AUTO_EXPOSURE_LIMIT, capUs);
      return;
    }
    int shortest = Math.max(1, options.range(RS2_OPTION_EXPOSURE).min());
    AutoExposure exposure =
        new AutoExposure(
            new Range(shortest, Math.max(shortest, capUs / COLOUR_UNIT_US)),
            options.range(RS2_OPTION_GAIN));
    options.turn(RS2_OPTION_ENABLE_AUTO_EXPOSURE, false);
    apply(exposure);
    own = Optional.of(exposure);
  }

  private void apply(AutoExposure exposure) {
    Choice choice = exposure.current();
    if (choice.exposure() != applied.exposure()) {
      options.set(RS2_OPTION_EXPOSURE, choice.exposure());
    }
    if (choice.gain() != applied.gain()) {
      options.set(RS2_OPTION_GAIN, choice.gain());
    }
    applied = choice;
    exposure.applied();
  }

  private void giveUp(CameraFault fault) {
    LOG.warn("Going on without a cap on the exposure: {}", fault.getMessage());
    handBack();
  }

  /** The camera keeps its options until it loses power, and the next program expects these. */
  private void handBack() {
    own = Optional.empty();
    try {
      options.turn(RS2_OPTION_ENABLE_AUTO_EXPOSURE, true);
      options.turn(RS2_OPTION_AUTO_EXPOSURE_LIMIT_TOGGLE, false);
    } catch (CameraFault fault) {
      LOG.debug("The camera did not take its exposure back", fault);
    }
  }
}
