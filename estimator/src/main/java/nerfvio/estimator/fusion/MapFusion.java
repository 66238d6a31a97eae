package nerfvio.estimator.fusion;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.sensor.Nanos;

/**
 * Anchors odometry in a map, by fixes that arrive some frames late. A frame is named by its camera
 * stamp.
 */
public interface MapFusion {
  /** A frame is kept this long for its fix. A later fix is discarded. */
  long MAX_PIN_NS = Nanos.ofSeconds(1);

  /**
   * Takes odometry's pose after each frame. An estimator that fuses the fixes itself ignores the
   * call.
   */
  default void addPose(long frameNs, UncertainPose worldFromImu, Se3 imuFromCamera) {}

  /** Keeps the newest frame for a fix, for a second at most. */
  void pinNewestFrame();

  /** Whether a fix for this frame can still be used. */
  boolean holds(long frameNs);

  /** Places the map by one fix, and discards any earlier anchor. The frame must be held. */
  void anchorMap(long frameNs, MapFix fix);

  void forgetMap();

  /**
   * Fuses a fix for a held frame. Returns false if there is no anchor, or the fix fails the gate.
   */
  boolean fuse(long frameNs, MapFix fix);

  /** The IMU's pose at the newest frame; empty until the map is anchored. */
  Optional<UncertainPose> mapFromImu();

  /**
   * The map's pose in the estimator's world, if that is a part of the estimator's state, which any
   * frame may correct. Else it is empty.
   */
  default Optional<Se3> worldFromMap() {
    return Optional.empty();
  }

  /** The camera's pose at the newest frame; empty until the map is anchored. */
  Optional<UncertainPose> mapFromCamera();
}
