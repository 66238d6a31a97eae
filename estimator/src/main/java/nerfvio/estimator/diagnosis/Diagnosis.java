package nerfvio.estimator.diagnosis;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tracking.CornerSet;

/** Runs the checks of the rig and of the map, and keeps what they find. One thread uses it. */
public final class Diagnosis {
  private final Calibration calibration;
  private final RigCheck rig;
  private final AccelSignCheck signs;
  private final LensCheck lens;
  private final LearnedLensCheck learnedLens;
  private final BlindnessCheck sight = new BlindnessCheck();
  private final ProjectorDotCheck dots = new ProjectorDotCheck();
  private ScaleCheck scale;
  private Optional<Finding> aboutLens = Optional.empty();
  private Optional<Finding> aboutRig = Optional.empty();
  private Optional<Finding> aboutMap = Optional.empty();

  public Diagnosis(Calibration calibration) {
    this.calibration = calibration;
    rig = new RigCheck(calibration);
    signs = new AccelSignCheck(calibration);
    lens = new LensCheck(calibration.camera());
    learnedLens = new LearnedLensCheck(calibration.camera());
    scale = new ScaleCheck(calibration);
  }

  public void addImu(ImuSample reading) {
    ImuSample sample = calibration.imuIntrinsics().corrected(reading);
    rig.addImu(sample);
    signs.addImu(sample);
    dots.addImu(sample);
    scale.addImu(sample);
  }

  /**
   * The costlier checks wait for odometry that {@code isStruggling}: it has no pose, or lost it.
   */
  public void addFrame(long frameNs, GreyImage image, CornerSet corners, boolean isStruggling) {
    sight.addFrame(frameNs, image, corners);
    dots.addFrame(frameNs, image, corners);
    // A wrong lens, or corners that move with the camera, would mislead the checks of geometry.
    if (!dots.suspects() && aboutLens.isEmpty()) {
      long stampNs = frameNs + provedTimeShiftNs().orElse(calibration.timeShiftNs());
      signs.addFrame(stampNs, corners, isStruggling);
      lens.addFrame(frameNs, corners).ifPresent(finding -> aboutLens = Optional.of(finding));
    }
    learnedLens.addFrame(frameNs, corners);
    // The images alone and the filter agree, and no filter can learn its way to another model.
    if (lens.blamesModel() && learnedLens.finding().isPresent()) {
      aboutLens = aboutLens.map(doubt -> new Finding(doubt.message(), true));
    }
    rig.addFrame(frameNs, corners).ifPresent(finding -> aboutRig = Optional.of(finding));
  }

  /** Takes a pose that the map alone gave. */
  public void addMapPose(long frameNs, Se3 mapFromCamera) {
    scale.addPose(frameNs, mapFromCamera).ifPresent(finding -> aboutMap = Optional.of(finding));
  }

  public void forgetMap() {
    scale = new ScaleCheck(calibration);
    aboutMap = Optional.empty();
  }

  /** The time shift, once it is proved to differ from the stated one. It may be refined later. */
  public OptionalLong provedTimeShiftNs() {
    return rig.provedTimeShiftNs();
  }

  /** Whether more frames would not change {@link #provedTimeShiftNs}. */
  public boolean isClockDone() {
    return rig.isClockDone();
  }

  /** A certain finding before a doubtful one, and a cause before what may follow from it. */
  public Optional<Finding> finding() {
    return Stream.of(
            aboutRig.filter(Finding::certain),
            aboutLens.filter(Finding::certain),
            signs.proved().map(axes -> new Finding(axes.message() + "; negate its readings", true)),
            aboutMap,
            sight.finding(),
            dots.finding(),
            aboutLens,
            aboutRig,
            learnedLens.finding())
        .flatMap(Optional::stream)
        .findFirst();
  }
}
