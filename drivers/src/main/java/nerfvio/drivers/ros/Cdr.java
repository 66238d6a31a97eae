package nerfvio.drivers.ros;

import static java.nio.charset.StandardCharsets.UTF_8;

import nerfvio.drivers.bag.Packer;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/** Serializes one ROS 2 message: little-endian CDR, in which a number aligns to its own size. */
public final class Cdr {
  private static final byte[] ENCAPSULATION = {0, 1, 0, 0};
  private static final long NS_PER_S = 1_000_000_000L;

  private final Packer bytes = new Packer().raw(ENCAPSULATION);

  public Cdr bool(boolean value) {
    return octet(value ? 1 : 0);
  }

  public Cdr octet(int value) {
    bytes.u8(value);
    return this;
  }

  /** Appends 32-bit integers, which also encode a sequence's length. */
  public Cdr ints(int... values) {
    align(Integer.BYTES);
    for (int value : values) {
      bytes.u32(value);
    }
    return this;
  }

  public Cdr doubles(double... values) {
    align(Double.BYTES);
    for (double value : values) {
      bytes.u64(Double.doubleToLongBits(value));
    }
    return this;
  }

  public Cdr octets(byte[] values) {
    ints(values.length);
    bytes.raw(values);
    return this;
  }

  public Cdr string(String text) {
    return octets((text + "\0").getBytes(UTF_8));
  }

  public Cdr header(long stampNs, String frame) {
    int seconds = (int) Math.floorDiv(stampNs, NS_PER_S);
    return ints(seconds, (int) Math.floorMod(stampNs, NS_PER_S)).string(frame);
  }

  public Cdr vector(Vec3 v) {
    return doubles(v.x(), v.y(), v.z());
  }

  /** Appends a Pose or a Transform, which are laid out alike. */
  public Cdr pose(Se3 pose) {
    So3 q = pose.rotation();
    return vector(pose.translation()).doubles(q.x(), q.y(), q.z(), q.w());
  }

  public byte[] toBytes() {
    return bytes.toByteArray();
  }

  private void align(int size) {
    while ((bytes.size() - ENCAPSULATION.length) % size != 0) {
      bytes.u8(0);
    }
  }
}
