package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import java.awt.image.BufferedImage;
import java.awt.image.DataBufferByte;
import java.awt.image.DataBufferUShort;
import java.awt.image.IndexColorModel;
import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.function.IntUnaryOperator;
import javax.imageio.IIOImage;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import javax.imageio.ImageWriteParam;
import javax.imageio.ImageWriter;
import javax.imageio.stream.ImageInputStream;
import javax.imageio.stream.MemoryCacheImageInputStream;
import javax.imageio.stream.MemoryCacheImageOutputStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/** Reads and writes PNG and JPEG. Samples are taken as they are stored, with no gamma applied. */
public final class ImageFiles {
  public static final double MILLIMETRE = 1e-3;

  private ImageFiles() {}

  /** Reads any image as 8-bit grey. */
  public static GreyImage read(Path file) {
    return read(file, IntUnaryOperator.identity());
  }

  /** Reads any image as 8-bit grey, with 16-bit samples scaled as in {@link Grey16Image#grey}. */
  public static GreyImage read(Path file, IntUnaryOperator bitsFor) {
    byte[] bytes = bytesOf(file);
    return FileFaults.in(file, () -> decode(bytes, bitsFor));
  }

  /** A 16-bit image of depths in units of {@code unitM}. */
  public static DepthImage readDepth(Path file, double unitM) {
    byte[] bytes = bytesOf(file);
    return FileFaults.in(file, () -> decodeDepth(bytes, unitM));
  }

  public static GreyImage decode(byte[] bytes) {
    return decode(bytes, IntUnaryOperator.identity());
  }

  public static GreyImage decode(byte[] bytes, IntUnaryOperator bitsFor) {
    BufferedImage image = decodeAny(bytes);
    int width = image.getWidth();
    int height = image.getHeight();
    Raster raster = image.getRaster();
    if (image.getType() == BufferedImage.TYPE_BYTE_GRAY) {
      return new GreyImage(width, height, ((DataBufferByte) raster.getDataBuffer()).getData());
    }
    char[] grey = new char[width * height];
    int bands = raster.getNumBands();
    int[] row = new int[width * bands];
    for (int y = 0; y < height; y++) {
      raster.getPixels(0, y, width, 1, row);
      for (int x = 0, i = 0; x < width; x++, i += bands) {
        if (image.getColorModel() instanceof IndexColorModel palette) {
          grey[y * width + x] =
              (char)
                  luma(palette.getRed(row[i]), palette.getGreen(row[i]), palette.getBlue(row[i]));
        } else {
          grey[y * width + x] = (char) (bands < 3 ? row[i] : luma(row[i], row[i + 1], row[i + 2]));
        }
      }
    }
    int sampleBits = raster.getSampleModel().getSampleSize(0);
    require(sampleBits <= 16, "its samples have " + sampleBits + " bits; save it with 8 or 16");
    Grey16Image wide = new Grey16Image(width, height, grey);
    return sampleBits > 8 ? wide.grey(bitsFor) : wide.narrowed(8);
  }

  public static DepthImage decodeDepth(byte[] bytes, double unitM) {
    BufferedImage image = decodeAny(bytes);
    require(image.getType() == BufferedImage.TYPE_USHORT_GRAY, "a depth image must be 16-bit grey");
    short[] units = ((DataBufferUShort) image.getRaster().getDataBuffer()).getData();
    float[] depthM = new float[units.length];
    for (int i = 0; i < units.length; i++) {
      depthM[i] = depthM(units[i], unitM);
    }
    return new DepthImage(image.getWidth(), image.getHeight(), depthM);
  }

  /** Converts a stored depth to metres. Sensors mark unknown depth with 0 or 65535; both give 0. */
  public static float depthM(short units, double unitM) {
    return units == -1 ? 0 : (float) ((units & 0xffff) * unitM);
  }

  /** Converts a depth to 16-bit millimetres; 0 if it is out of range. */
  public static short millimetres(float depthM) {
    long millimetres = Math.round(depthM / MILLIMETRE);
    return (short) (millimetres > 0 && millimetres < 0xffff ? millimetres : 0);
  }

  /** The luma of a colour, by ITU-R BT.601. */
  public static int luma(int red, int green, int blue) {
    return (77 * red + 150 * green + 29 * blue + 128) >> 8;
  }

  public static void writePng(Path file, GreyImage image) {
    AtomicFile.write(file, out -> out.write(encodePng(image)));
  }

  public static byte[] encodePng(GreyImage image) {
    return encodePng(buffered(image));
  }

  public static byte[] encodePng(BufferedImage image) {
    // ImageIO maps this "quality" to a quick deflate level.
    return encode(image, "png", 0.8);
  }

  /** A 16-bit PNG in millimetres. */
  public static byte[] encodePng(DepthImage depth) {
    BufferedImage image =
        new BufferedImage(depth.width(), depth.height(), BufferedImage.TYPE_USHORT_GRAY);
    short[] units = ((DataBufferUShort) image.getRaster().getDataBuffer()).getData();
    for (int i = 0; i < units.length; i++) {
      units[i] = millimetres(depth.depthM()[i]);
    }
    return encodePng(image);
  }

  /** A JPEG of a quality from 0 to 1. */
  public static byte[] encodeJpeg(GreyImage image, double quality) {
    return encode(buffered(image), "jpeg", quality);
  }

  private static byte[] bytesOf(Path file) {
    try {
      long size = Files.size(file);
      FileFaults.in(file, () -> Limits.checkRecord(size));
      try (InputStream in = Files.newInputStream(file)) {
        return in.readNBytes((int) size);
      }
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  /** Throws unless the bytes start as an image within the limits does. No pixel is decoded. */
  public static void checkHeader(byte[] bytes) {
    withReader(bytes, reader -> reader.getWidth(0));
  }

  @FunctionalInterface
  private interface Decoding<T> {
    T from(ImageReader reader) throws IOException;
  }

  private static BufferedImage decodeAny(byte[] bytes) {
    return withReader(bytes, reader -> reader.read(0));
  }

  private static <T> T withReader(byte[] bytes, Decoding<T> decoding) {
    try (ImageInputStream in = new MemoryCacheImageInputStream(new ByteArrayInputStream(bytes))) {
      Iterator<ImageReader> readers = ImageIO.getImageReaders(in);
      require(readers.hasNext(), "it is not a PNG or JPEG image");
      ImageReader reader = readers.next();
      try {
        // The JPEG decoder only warns of a truncated file, and fills the rest with grey.
        reader.addIIOReadWarningListener(
            (source, warning) ->
                require(
                    !warning.matches("(?i).*(truncated|premature).*"), "the image is cut short"));
        reader.setInput(in, true, true);
        Limits.checkImage(reader.getWidth(0), reader.getHeight(0));
        return decoding.from(reader);
      } finally {
        reader.dispose();
      }
    } catch (BadInputException fault) {
      throw fault;
    } catch (IOException | RuntimeException error) {
      // ImageIO's decoders throw unchecked exceptions for some damaged files.
      throw new BadInputException("the image is damaged or cut short", error);
    }
  }

  private static BufferedImage buffered(GreyImage grey) {
    BufferedImage image =
        new BufferedImage(grey.width(), grey.height(), BufferedImage.TYPE_BYTE_GRAY);
    image.getRaster().setDataElements(0, 0, grey.width(), grey.height(), grey.pixels());
    return image;
  }

  private static byte[] encode(BufferedImage image, String format, double quality) {
    ImageWriter writer = ImageIO.getImageWritersByFormatName(format).next();
    ImageWriteParam settings = writer.getDefaultWriteParam();
    settings.setCompressionMode(ImageWriteParam.MODE_EXPLICIT);
    settings.setCompressionQuality((float) quality);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (MemoryCacheImageOutputStream out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(null, new IIOImage(image, null, null), settings);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    } finally {
      writer.dispose();
    }
    return bytes.toByteArray();
  }
}
