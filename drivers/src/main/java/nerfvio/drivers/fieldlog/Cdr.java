package nerfvio.drivers.fieldlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Serializes one ROS 2 message: little-endian CDR, in which a number aligns to its own size. */
final class Cdr {
  private static final byte[] ENCAPSULATION = {0, 1, 0, 0};
  private static final long NS_PER_S = 1_000_000_000L;

  private final Packer bytes = new Packer().raw(ENCAPSULATION);

  Cdr bool(boolean value) {
    return octet(value ? 1 : 0);
  }

  Cdr octet(int value) {
    bytes.u8(value);
    return this;
  }

  /** Appends 32-bit integers, which also encode a sequence's length. */
  Cdr ints(int... values) {
    align(Integer.BYTES);
    for (int value : values) {
      bytes.u32(value);
    }
    return this;
  }

  Cdr doubles(double... values) {
    align(Double.BYTES);
    for (double value : values) {
      bytes.u64(Double.doubleToLongBits(value));
    }
    return this;
  }

  Cdr octets(byte[] values) {
    ints(values.length);
    bytes.raw(values);
    return this;
  }

  Cdr string(String text) {
    return octets((text + "\0").getBytes(UTF_8));
  }

  Cdr header(long stampNs, String frame) {
    int seconds = (int) Math.floorDiv(stampNs, NS_PER_S);
    return ints(seconds, (int) Math.floorMod(stampNs, NS_PER_S)).string(frame);
  }

  Cdr vector(Vec3 v) {
    return doubles(v.x(), v.y(), v.z());
  }

  /** Appends a Pose or a Transform, which are laid out alike. */
  Cdr pose(Se3 pose) {
    So3 q = pose.rotation();
    return vector(pose.translation()).doubles(q.x(), q.y(), q.z(), q.w());
  }

  byte[] toBytes() {
    return bytes.toByteArray();
  }

  private void align(int size) {
    while ((bytes.size() - ENCAPSULATION.length) % size != 0) {
      bytes.u8(0);
    }
  }
}
