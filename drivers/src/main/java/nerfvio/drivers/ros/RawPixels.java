package nerfvio.drivers.ros;

import static nerfvio.estimator.BadInputException.require;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Locale;
import java.util.function.IntUnaryOperator;
import nerfvio.drivers.bag.Bytes;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Grey16Image;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** The content of a sensor_msgs/Image. */
record RawPixels(int width, int height, String encoding, boolean bigEndian, long step, Bytes data) {
  /** Reads the fields that follow the header. */
  static RawPixels read(MessageReader fields) {
    long height = fields.u32();
    long width = fields.u32();
    Limits.checkImage(width, height);
    return new RawPixels(
        (int) width,
        (int) height,
        fields.string().toLowerCase(Locale.ROOT),
        fields.u8() != 0,
        fields.u32(),
        fields.data());
  }

  GreyImage grey(IntUnaryOperator bitsFor) {
    return switch (encoding) {
      case "mono8", "8uc1", "y8" -> channel(1, 0);
      case "mono16", "16uc1", "y16", "mono10", "mono12", "mono14" ->
          luma16(1, 0, 0, 0).grey(bitsFor);
      case "yuv422", "uyvy" -> channel(2, 1);
      case "yuv422_yuy2", "yuyv", "yuy2" -> channel(2, 0);
      // These encodings start with a full plane of luma.
      case "nv12", "nv21", "nv24" -> channel(1, 0);
      case "rgb8" -> luma(3, 0, 1, 2);
      case "bgr8", "8uc3" -> luma(3, 2, 1, 0);
      case "rgba8" -> luma(4, 0, 1, 2);
      case "bgra8", "8uc4" -> luma(4, 2, 1, 0);
      case "rgb16" -> luma16(3, 0, 1, 2).grey(bitsFor);
      case "bgr16", "16uc3" -> luma16(3, 2, 1, 0).grey(bitsFor);
      case "rgba16" -> luma16(4, 0, 1, 2).grey(bitsFor);
      case "bgra16", "16uc4" -> luma16(4, 2, 1, 0).grey(bitsFor);
      case "bayer_rggb8", "bayer_bggr8", "bayer_gbrg8", "bayer_grbg8" -> bayerToGrey(channel(1, 0));
      case "bayer_rggb16", "bayer_bggr16", "bayer_gbrg16", "bayer_grbg16" ->
          bayerToGrey(luma16(1, 0, 0, 0).grey(bitsFor));
      default ->
          throw new BadInputException(
              "the image encoding " + FileFaults.quote(encoding) + " is not supported");
    };
  }

  /** Floats are metres; integers are in units of {@code unitM}. */
  DepthImage depth(double unitM) {
    boolean floats = encoding.equals("32fc1");
    require(
        floats || encoding.equals("16uc1") || encoding.equals("mono16"),
        "depth must be 16UC1 or 32FC1, not " + FileFaults.quote(encoding));
    int size = floats ? 4 : 2;
    requireData(size);
    ByteBuffer buffer = ordered();
    float[] depthM = new float[width * height];
    for (int y = 0; y < height; y++) {
      for (int x = 0, at = rowStart(y); x < width; x++, at += size) {
        float value = floats ? buffer.getFloat(at) : ImageFiles.depthM(buffer.getShort(at), unitM);
        depthM[y * width + x] = value > 0 && Float.isFinite(value) ? value : 0;
      }
    }
    return new DepthImage(width, height, depthM);
  }

  private GreyImage channel(int pixelBytes, int offset) {
    requireData(pixelBytes);
    byte[] source = data.array();
    byte[] grey = new byte[width * height];
    for (int y = 0; y < height; y++) {
      for (int x = 0, at = rowStart(y) + offset; x < width; x++, at += pixelBytes) {
        grey[y * width + x] = source[at];
      }
    }
    return new GreyImage(width, height, grey);
  }

  private GreyImage luma(int pixelBytes, int red, int green, int blue) {
    requireData(pixelBytes);
    byte[] source = data.array();
    byte[] grey = new byte[width * height];
    for (int y = 0; y < height; y++) {
      for (int x = 0, at = rowStart(y); x < width; x++, at += pixelBytes) {
        grey[y * width + x] =
            (byte)
                ImageFiles.luma(
                    source[at + red] & 0xff, source[at + green] & 0xff, source[at + blue] & 0xff);
      }
    }
    return new GreyImage(width, height, grey);
  }

  private Grey16Image luma16(int channels, int red, int green, int blue) {
    requireData(2 * channels);
    ByteBuffer buffer = ordered();
    char[] grey = new char[width * height];
    for (int y = 0; y < height; y++) {
      for (int x = 0, at = rowStart(y); x < width; x++, at += 2 * channels) {
        grey[y * width + x] =
            (char)
                ImageFiles.luma(
                    buffer.getChar(at + 2 * red),
                    buffer.getChar(at + 2 * green),
                    buffer.getChar(at + 2 * blue));
      }
    }
    return new Grey16Image(width, height, grey);
  }

  private ByteBuffer ordered() {
    return ByteBuffer.wrap(data.array())
        .order(bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** The kernel [1 2 1] × [1 2 1] gives (R + 2 G + B) / 4 at every pixel of any Bayer pattern. */
  private GreyImage bayerToGrey(GreyImage mosaic) {
    require(width > 1 && height > 1, "a Bayer image needs at least 2×2 pixels");
    byte[] grey = new byte[width * height];
    for (int y = 0; y < height; y++) {
      int above = y == 0 ? 1 : y - 1;
      int below = y == height - 1 ? y - 1 : y + 1;
      for (int x = 0; x < width; x++) {
        grey[y * width + x] =
            (byte)
                ((rowSum(mosaic, x, above)
                        + 2 * rowSum(mosaic, x, y)
                        + rowSum(mosaic, x, below)
                        + 8)
                    >> 4);
      }
    }
    return new GreyImage(width, height, grey);
  }

  private int rowSum(GreyImage mosaic, int x, int y) {
    return mosaic.get(x == 0 ? 1 : x - 1, y)
        + 2 * mosaic.get(x, y)
        + mosaic.get(x == width - 1 ? x - 1 : x + 1, y);
  }

  private int rowStart(int y) {
    return data.position() + (int) (y * step);
  }

  private void requireData(int pixelBytes) {
    long rowBytes = (long) width * pixelBytes;
    require(
        step >= rowBytes && step * (height - 1) + rowBytes <= data.remaining(),
        "the image's data are too short for its size and encoding");
  }
}
