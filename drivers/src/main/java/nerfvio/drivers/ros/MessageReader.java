package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import nerfvio.drivers.bag.Bytes;
import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.files.RigidTransforms;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** Reads the fields of one message, in ROS 1's encoding or in ROS 2's (CDR). */
public final class MessageReader {
  /** A std_msgs/Header. */
  public record Header(long stampNs, String frame) {}

  private final Bytes bytes;
  private final boolean cdr;
  private final int origin;

  MessageReader(Topic topic, Message message) {
    this(message.read(), topic.encoding().equals("cdr"));
  }

  public static MessageReader ofCdr(byte[] message) {
    return new MessageReader(new Bytes(message), true);
  }

  private MessageReader(Bytes bytes, boolean cdr) {
    this.bytes = bytes;
    this.cdr = cdr;
    if (cdr) {
      int zero = bytes.u8();
      int representation = bytes.u8();
      require(zero == 0 && representation <= 1, "the message is not plain CDR");
      bytes.skip(2);
      if (representation == 0) {
        bytes.switchToBigEndian();
      }
    }
    origin = bytes.position();
  }

  static boolean canRead(Topic topic) {
    return topic.encoding().equals("cdr") || topic.encoding().equals("ros1");
  }

  public Header header() {
    if (!cdr) {
      u32();
    }
    // The seconds are signed in ROS 2, and unsigned in ROS 1.
    long seconds = cdr ? (int) u32() : u32();
    return new Header(seconds * 1_000_000_000 + u32(), frame());
  }

  /** Reads a frame id, without the leading slash that tf1 allowed. */
  String frame() {
    String name = string();
    return name.startsWith("/") ? name.substring(1) : name;
  }

  public int u8() {
    return bytes.u8();
  }

  public long u32() {
    return aligned(4).u32();
  }

  float f32() {
    return aligned(4).f32();
  }

  public double f64() {
    return aligned(8).f64();
  }

  double[] f64s(long count) {
    require(count <= 64, "the message is damaged");
    double[] values = new double[(int) count];
    Arrays.setAll(values, i -> f64());
    return values;
  }

  public String string() {
    return aligned(4).string();
  }

  /** A uint8[]. */
  Bytes data() {
    return bytes.take(u32());
  }

  Vec3 vector() {
    return new Vec3(f64(), f64(), f64());
  }

  /** A geometry_msgs/Pose or Transform. */
  public Se3 pose() {
    Vec3 position = vector();
    require(position.isFinite(), "a position is not a number");
    return new Se3(RigidTransforms.rotation(f64(), f64(), f64(), f64()), position);
  }

  private Bytes aligned(int size) {
    if (cdr) {
      bytes.skip(Math.floorMod(origin - bytes.position(), size));
    }
    return bytes;
  }
}
