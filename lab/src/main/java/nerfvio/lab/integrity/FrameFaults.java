package nerfvio.lab.integrity;

import java.util.Optional;
import java.util.SplittableRandom;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import org.jspecify.annotations.Nullable;

/** Puts a trial's fault into the images and the depth, which must come in order. */
final class FrameFaults {
  // The furniture that moves stands this near to a point this far ahead of the camera.
  private static final double SHELF_AHEAD_M = 1.8;
  private static final double SHELF_REACH_M = 1.5;

  private final FaultTrial trial;
  private final Fault fault;
  private final Calibration calibration;
  private final FaultMotion motion;
  private @Nullable GreyImage lastImage;
  private Optional<DepthImage> lastDepth = Optional.empty();
  private @Nullable ViewEditor editor;

  FrameFaults(FaultTrial trial, Calibration calibration) {
    this.trial = trial;
    this.calibration = calibration;
    fault = trial.fault();
    motion = new FaultMotion(trial);
  }

  CameraFrame apply(CameraFrame frame) {
    long stampNs = frame.stampNs();
    double timeS = trial.timeS(stampNs);
    GreyImage last = lastImage;
    if (timeS < fault.startS() || last == null) {
      lastImage = frame.image();
      lastDepth = frame.depth().or(() -> lastDepth);
      return frame;
    }
    return switch (fault.kind()) {
      case MOVED_SHELF -> withShelfMoved(frame, fault.progress(timeS));
      case BUMPED_CAMERA -> editor().turned(frame, motion.bump(timeS));
      case BUMPED_MOUNT -> {
        So3 imuFromCamera = calibration.imuFromCamera().rotation();
        So3 bump = motion.bump(trial.timeS(stampNs + calibration.timeShiftNs()));
        yield editor().turned(frame, imuFromCamera.inverse().times(bump).times(imuFromCamera));
      }
      default -> fault.isActive(timeS) ? duringFault(frame, last) : frame;
    };
  }

  private CameraFrame duringFault(CameraFrame frame, GreyImage last) {
    long stampNs = frame.stampNs();
    Optional<DepthImage> frozen = frame.depth().flatMap(any -> lastDepth);
    return switch (fault.kind()) {
      case IMAGE_REPEAT -> new CameraFrame(stampNs, copy(last), frame.depth());
      case CAMERA_REPEAT -> new CameraFrame(stampNs, copy(last), frozen.map(old -> scaled(old, 1)));
      case DEPTH_REPEAT -> frame.withDepth(frozen.map(old -> scaled(old, 1)));
      case DEPTH_SCALE -> {
        double factor = Math.pow(1 + fault.size(), fault.direction().x());
        yield frame.withDepth(frame.depth().map(depth -> scaled(depth, factor)));
      }
      case COVERED_LENS, KIDNAP ->
          new CameraFrame(stampNs, dark(frame), frame.depth().map(depth -> scaled(depth, 0)));
      case CROWD, VEHICLE -> withTraffic(frame);
      default -> frame;
    };
  }

  private CameraFrame withTraffic(CameraFrame frame) {
    Optional<Se3> atStart = worldFromCamera(trial.stampNs(fault.startS()));
    Optional<Se3> now = worldFromCamera(frame.stampNs());
    if (atStart.isEmpty() || now.isEmpty()) {
      return frame;
    }
    Se3 startFromCamera = atStart.get().inverse().times(now.get());
    double elapsedS = trial.timeS(frame.stampNs()) - fault.startS();
    return editor()
        .behind(
            frame,
            startFromCamera,
            Billboard.traffic(fault, elapsedS, startFromCamera.translation().z()));
  }

  private CameraFrame withShelfMoved(CameraFrame frame, double share) {
    Vec3 aheadM =
        worldFromCamera(trial.stampNs(fault.startS()))
            .orElseThrow()
            .apply(Vec3.Z.times(SHELF_AHEAD_M));
    return trial
        .footage()
        .scene()
        .orElseThrow()
        .withFurnitureMoved(aheadM, SHELF_REACH_M, fault.vector().times(share))
        .frame(frame.stampNs(), frame.depth().isPresent());
  }

  private Optional<Se3> worldFromCamera(long frameNs) {
    return trial
        .footage()
        .worldFromImu(frameNs + calibration.timeShiftNs())
        .map(pose -> pose.times(calibration.imuFromCamera()));
  }

  private ViewEditor editor() {
    if (editor == null) {
      editor = new ViewEditor(calibration.camera());
    }
    return editor;
  }

  /** A camera delivers each image in a buffer of its own, even one that repeats. */
  private static GreyImage copy(GreyImage image) {
    return new GreyImage(image.width(), image.height(), image.pixels().clone());
  }

  private static GreyImage dark(CameraFrame frame) {
    byte[] noise = new byte[frame.image().pixels().length];
    new SplittableRandom(frame.stampNs()).nextBytes(noise);
    for (int i = 0; i < noise.length; i++) {
      noise[i] &= 3;
    }
    return new GreyImage(frame.image().width(), frame.image().height(), noise);
  }

  private static DepthImage scaled(DepthImage depth, double factor) {
    float[] depthM = depth.depthM().clone();
    for (int i = 0; i < depthM.length; i++) {
      depthM[i] *= (float) factor;
    }
    return new DepthImage(depth.width(), depth.height(), depthM);
  }
}
