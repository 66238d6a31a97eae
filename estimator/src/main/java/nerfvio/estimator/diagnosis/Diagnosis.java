package nerfvio.estimator.diagnosis;

import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.tracking.CornerSet;

/** Runs the checks of the rig and of the map, and keeps what they find. One thread uses it. */
public final class Diagnosis {
  private final Calibration calibration;
  private final RigCheck rig;
  private ScaleCheck scale;
  private Optional<Finding> aboutRig = Optional.empty();
  private Optional<Finding> aboutMap = Optional.empty();

  public Diagnosis(Calibration calibration) {
    this.calibration = calibration;
    rig = new RigCheck(calibration);
    scale = new ScaleCheck(calibration);
  }

  public void addImu(ImuSample sample) {
    rig.addImu(sample);
    scale.addImu(sample);
  }

  public void addFrame(long frameNs, CornerSet corners) {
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

  /** A certain finding before a doubtful one. */
  public Optional<Finding> finding() {
    return aboutRig.filter(Finding::certain).or(() -> aboutMap).or(() -> aboutRig);
  }
}
