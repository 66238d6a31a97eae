package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.util.Locale;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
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
 * @param depthUnitM metres per pixel value, if the image holds depth as integers
 * @param registration reprojects decoded depth into the main camera; the identity if none is needed
 */
record ImageMessage(
    String source,
    Topic topic,
    Message message,
    long stampNs,
    double depthUnitM,
    UnaryOperator<DepthImage> registration)
    implements StoredImage {
  static final String RAW = "sensor_msgs/Image";
  static final String COMPRESSED = "sensor_msgs/CompressedImage";
  private static final int DEPTH_PREFIX_BYTES = 12;

  /** An image topic's tf frame and encoding, from its first message. */
  record Kind(String frame, String encoding) {
    static Kind read(Topic topic, MessageReader fields) {
      String frame = fields.header().frame();
      return new Kind(
          frame,
          topic.type().equals(RAW)
              ? RawPixels.read(fields).encoding()
              : fields.string().toLowerCase(Locale.ROOT));
    }
  }

  /** An image's size in pixels. */
  record Size(int width, int height) {
    static Size read(Topic topic, MessageReader fields) {
      fields.header();
      if (topic.type().equals(RAW)) {
        RawPixels raw = RawPixels.read(fields);
        return new Size(raw.width(), raw.height());
      }
      boolean isDepth = fields.string().contains("compressedDepth");
      Bytes data = fields.data();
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
        fields -> {
          if (topic.type().equals(RAW)) {
            return RawPixels.read(fields).grey(bitsFor);
          }
          fields.string();
          return ImageFiles.decode(fields.data().toArray(), bitsFor);
        });
  }

  @Override
  public DepthImage depth() {
    return decode(
        fields ->
            registration.apply(
                topic.type().equals(RAW)
                    ? RawPixels.read(fields).depth(depthUnitM)
                    : compressedDepth(fields.string(), fields.data())));
  }

  /**
   * compressed_depth_image_transport puts 12 bytes before a PNG, and stores 32FC1 as inverse depth.
   */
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
      MessageReader fields = new MessageReader(topic, message);
      fields.header();
      return body.apply(fields);
    } catch (BadInputException fault) {
      throw fault.at(place());
    }
  }
}
