package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.util.Locale;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import nerfvio.drivers.bag.Bytes;
import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * A sensor_msgs/Image or CompressedImage, still in its bag.
 *
 * @param source the file and the topic, for messages
 * @param depthUnitM the unit of its samples if it holds depth as integers
 */
record ImageMessage(String source, Topic topic, Message message, long stampNs, double depthUnitM)
    implements StoredImage {
  static final String RAW = "sensor_msgs/Image";
  static final String COMPRESSED = "sensor_msgs/CompressedImage";
  private static final int DEPTH_PREFIX_BYTES = 12;

  /** What the first message of a topic says of it. */
  record Kind(String frame, String encoding) {
    static Kind read(Topic topic, MessageReader wire) {
      String frame = wire.header().frame();
      return new Kind(
          frame,
          topic.type().equals(RAW)
              ? RawPixels.read(wire).encoding()
              : wire.string().toLowerCase(Locale.ROOT));
    }
  }

  /** An image's size in pixels. */
  record Size(int width, int height) {
    static Size read(Topic topic, MessageReader wire) {
      wire.header();
      if (topic.type().equals(RAW)) {
        RawPixels raw = RawPixels.read(wire);
        return new Size(raw.width(), raw.height());
      }
      boolean isDepth = wire.string().contains("compressedDepth");
      Bytes data = wire.data();
      data.skip(isDepth ? DEPTH_PREFIX_BYTES : 0);
      GreyImage image = ImageFiles.decode(data.toArray());
      return new Size(image.width(), image.height());
    }
  }

  @Override
  public String name() {
    return Numbers.seconds(stampNs);
  }

  @Override
  public String place() {
    return source + " at " + name() + " s";
  }

  @Override
  public GreyImage grey(IntUnaryOperator bitsFor) {
    return decode(
        wire -> {
          if (topic.type().equals(RAW)) {
            return RawPixels.read(wire).grey(bitsFor);
          }
          wire.string();
          return ImageFiles.decode(wire.data().toArray(), bitsFor);
        });
  }

  @Override
  public DepthImage depth() {
    return decode(
        wire ->
            topic.type().equals(RAW)
                ? RawPixels.read(wire).depth(depthUnitM)
                : compressedDepth(wire.string(), wire.data()));
  }

  /** compressed_depth_image_transport puts 12 bytes before a PNG, and stores floats inverted. */
  private DepthImage compressedDepth(String format, Bytes data) {
    if (!format.contains("compressedDepth")) {
      return ImageFiles.decodeDepth(data.toArray(), depthUnitM);
    }
    require(!format.contains("rvl"), "depth compressed as RVL is not supported; record it as PNG");
    data.skip(4);
    float a = data.f32();
    float b = data.f32();
    if (!format.startsWith("32FC1")) {
      return ImageFiles.decodeDepth(data.toArray(), depthUnitM);
    }
    DepthImage image = ImageFiles.decodeDepth(data.toArray(), 1);
    float[] values = image.depthM();
    for (int i = 0; i < values.length; i++) {
      float depthM = a / (values[i] - b);
      values[i] = values[i] > 0 && depthM > 0 && Float.isFinite(depthM) ? depthM : 0;
    }
    return image;
  }

  private <T> T decode(Function<MessageReader, T> body) {
    try {
      MessageReader wire = new MessageReader(topic, message);
      wire.header();
      return body.apply(wire);
    } catch (BadInputException fault) {
      throw fault.at(place());
    }
  }
}
