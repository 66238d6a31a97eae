package nerfvio.estimator.diagnosis;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.tracking.CornerSet;

/** Runs the checks of the rig and of the map, and keeps what they find. One thread uses it. */
public final class Diagnosis {
  private static final long MAX_MATCH_GAP_NS = Nanos.ofSeconds(1);

  private final Calibration calibration;
  private final RigCheck rig;
  private final AccelSignCheck signs;
  private final LensCheck lens;
  private final LearnedLensCheck learnedLens;
  private final BlindnessCheck blindness = new BlindnessCheck();
  private final ProjectorDotCheck dots = new ProjectorDotCheck();
  private ScaleCheck scale;
  private long matchedNs = Long.MIN_VALUE;
  private Optional<Finding> lensFinding = Optional.empty();
  private Optional<Finding> rigFinding = Optional.empty();
  private Optional<Finding> mapFinding = Optional.empty();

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
   * Adds a frame. The costlier checks run only if odometry {@code isStruggling}, which means that
   * it has no pose or has lost it before.
   */
  public void addFrame(long frameNs, GreyImage image, CornerSet corners, boolean isStruggling) {
    blindness.addFrame(frameNs, image, corners);
    dots.addFrame(frameNs, image, corners);
    // A wrong lens, or corners that move with the camera, would mislead the checks of geometry.
    if (!dots.suspects() && lensFinding.isEmpty()) {
      long stampNs = frameNs + provedTimeShiftNs().orElse(calibration.timeShiftNs());
      signs.addFrame(stampNs, corners, isStruggling);
      lens.addFrame(frameNs, corners).ifPresent(finding -> lensFinding = Optional.of(finding));
    }
    learnedLens.addFrame(frameNs, corners);
    // The lens check and the filter agree, and no filter can estimate its way to another lens
    // model, so the finding is certain.
    if (lens.blamesModel() && learnedLens.finding().isPresent()) {
      lensFinding = lensFinding.map(suspected -> new Finding(suspected.message(), true));
    }
    rig.addFrame(frameNs, corners).ifPresent(finding -> rigFinding = Optional.of(finding));
  }

  /** Adds a camera pose that was found from the map alone. */
  public void addMapPose(long frameNs, Se3 mapFromCamera) {
    // A view that the map did not know may have been the side of a vehicle.
    if (matchedNs != Long.MIN_VALUE && frameNs - matchedNs > MAX_MATCH_GAP_NS) {
      rig.forgetBetween(matchedNs, frameNs);
    }
    matchedNs = frameNs;
    scale.addPose(frameNs, mapFromCamera).ifPresent(finding -> mapFinding = Optional.of(finding));
  }

  /** Drops the evidence of the map's scale, in which the IMU's last readings must have no part. */
  public void distrustImu() {
    scale = new ScaleCheck(calibration);
  }

  public void forgetMap() {
    distrustImu();
    mapFinding = Optional.empty();
  }

  /** The time shift, once it is proved to differ from the stated one. It may be refined later. */
  public OptionalLong provedTimeShiftNs() {
    return rig.provedTimeShiftNs();
  }

  /** Whether more frames would not change {@link #provedTimeShiftNs}. */
  public boolean isClockDone() {
    return rig.isClockDone();
  }

  /**
   * Returns the most important finding: a certain one before an uncertain one, and a cause before
   * its possible effects.
   */
  public Optional<Finding> finding() {
    return Stream.of(
            rigFinding.filter(Finding::certain),
            lensFinding.filter(Finding::certain),
            signs.proved().map(axes -> new Finding(axes.message() + "; negate its readings", true)),
            mapFinding,
            blindness.finding(),
            dots.finding(),
            lensFinding,
            rigFinding,
            learnedLens.finding())
        .flatMap(Optional::stream)
        .findFirst();
  }
}
