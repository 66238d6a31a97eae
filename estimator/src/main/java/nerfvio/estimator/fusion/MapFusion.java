package nerfvio.estimator.fusion;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.sensor.Nanos;

/** Ties odometry to a map, by fixes that come late. Frames are named by the camera's stamps. */
public interface MapFusion {
  /** A fix that takes longer is late. */
  long MAX_PIN_NS = Nanos.ofSeconds(1);

  /** Takes odometry's pose after each frame. An estimator has no need of it. */
  default void addPose(long frameNs, UncertainPose worldFromImu, Se3 imuFromCamera) {}

  /** Keeps the newest frame for a fix, for a second at most. */
  void pinNewestFrame();

  /** Whether a fix for this frame can still be used. */
  boolean holds(long frameNs);

  /** Places the map by one fix, whatever was known of it. The frame must be held. */
  void anchorMap(long frameNs, MapFix fix);

  void forgetMap();

  /** Takes a fix for a held frame. False if there is no anchor, or the fix contradicts it. */
  boolean fuse(long frameNs, MapFix fix);

  /** At the newest frame; empty until the map is anchored. */
  Optional<UncertainPose> mapFromImu();

  /** The same for the camera. */
  Optional<UncertainPose> mapFromCamera();
}
