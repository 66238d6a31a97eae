package nerfvio.models.relocalization;

import java.nio.ByteBuffer;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** A feature placed in the map. The rotation and size are those of the view that saw it. */
record MapLandmark(Vec3 pointInMap, So3 mapFromPatch, double sizeM) {
  static final int BYTES = 4 * Float.BYTES + 4;

  static MapLandmark of(Feature feature, double depthM, Se3 mapFromCamera) {
    Vec3 pointInCamera = feature.normalized().atDepth(depthM);
    return new MapLandmark(
        mapFromCamera.apply(pointInCamera),
        mapFromCamera.rotation().times(feature.cameraFromPatch()),
        feature.sizeRad() * pointInCamera.norm());
  }

  /**
   * The rough pose of a camera that sees this landmark as {@code feature}. Patches only match when
   * seen from about the same side, so one match is enough.
   */
  Se3 mapFromCamera(Feature feature) {
    Vec3 ray = mapFromPatch.apply(Vec3.Z).times(sizeM / feature.sizeRad());
    return new Se3(mapFromPatch.times(feature.cameraFromPatch().inverse()), pointInMap.minus(ray));
  }

  void write(ByteBuffer out) {
    for (double value : new double[] {pointInMap.x(), pointInMap.y(), pointInMap.z(), sizeM}) {
      out.putFloat((float) value);
    }
    writeRotation(out);
  }

  void writeRotation(ByteBuffer out) {
    So3 q = mapFromPatch;
    for (double value : new double[] {q.x(), q.y(), q.z(), q.w()}) {
      out.put((byte) Math.round(Byte.MAX_VALUE * value));
    }
  }

  static MapLandmark read(ByteBuffer in) {
    Vec3 point = new Vec3(in.getFloat(), in.getFloat(), in.getFloat());
    double sizeM = in.getFloat();
    return new MapLandmark(point, new So3(in.get(), in.get(), in.get(), in.get()), sizeM);
  }

  /** Checks landmarks in their stored form. A quaternion of four zeros is no rotation. */
  static void requireFinite(byte[] landmarks) {
    boolean finite = true;
    for (ByteBuffer in = ByteBuffer.wrap(landmarks); in.hasRemaining(); ) {
      finite &=
          Double.isFinite((double) in.getFloat() + in.getFloat() + in.getFloat() + in.getFloat());
      finite &= in.getInt() != 0;
    }
    ArrayCodec.check(finite, "a landmark is not finite");
  }
}
