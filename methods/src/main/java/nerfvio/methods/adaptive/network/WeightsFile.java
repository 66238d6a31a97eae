package nerfvio.methods.adaptive.network;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import nerfvio.device.settings.NetworkKind;
import nerfvio.estimator.BadInputException;

/**
 * The {@code .nvweights} file, big-endian: a signature, a format version, the two counts of
 * updates, each layer's weights and biases as floats, and a CRC-32C of all that. The version fixes
 * the layers' sizes.
 */
public final class WeightsFile {
  public static final String SUFFIX = ".nvweights";

  private static final byte[] SIGNATURE = "NVWTS\r\n\0".getBytes(StandardCharsets.US_ASCII);
  private static final int VERSION = 1;
  private static final String REMEDY =
      "; 'nerfvio adapt --restore --out FILE' writes the shipped ones";

  private WeightsFile() {}

  /** The pre-trained weights. */
  public static Weights shipped() {
    try (InputStream in =
        Objects.requireNonNull(WeightsFile.class.getResourceAsStream("shipped" + SUFFIX))) {
      return read(in);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Writes the weights, and leaves the stream open. */
  public static void write(Weights weights, OutputStream out) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length(weights));
    bytes
        .put(SIGNATURE)
        .putInt(VERSION)
        .putInt(weights.updates(NetworkKind.VISION))
        .putInt(weights.updates(NetworkKind.IMU));
    for (float[] values : arrays(weights)) {
      for (float value : values) {
        bytes.putFloat(value);
      }
    }
    out.write(bytes.putInt(checksum(bytes.array())).array());
  }

  /** Reads weights. Anything but intact weights of this format is bad input. */
  public static Weights read(InputStream in) throws IOException {
    Weights blank =
        new Weights(VisionNet.random(new Random(0)), BiasNet.untrained(new Random(0)), 0, 0);
    int length = length(blank);
    BadInputException.require(
        Arrays.equals(in.readNBytes(SIGNATURE.length), SIGNATURE),
        "these are not weights; 'nerfvio adapt' writes some");
    ByteBuffer bytes = ByteBuffer.allocate(length).put(SIGNATURE);
    int found =
        SIGNATURE.length + in.readNBytes(bytes.array(), SIGNATURE.length, bytes.remaining());
    requireIntact(found >= SIGNATURE.length + Integer.BYTES, "they are cut short");
    int version = bytes.getInt();
    BadInputException.require(
        version <= VERSION,
        "the weights have format "
            + version
            + ", and this nerfvio reads "
            + VERSION
            + ": update nerfvio");
    requireIntact(found == length, "they are cut short");
    requireIntact(in.read() < 0, "there are bytes after their end");
    requireIntact(
        version == VERSION && bytes.getInt(length - Integer.BYTES) == checksum(bytes.array()),
        "their checksum is wrong");
    Weights weights = new Weights(blank.vision, blank.bias, bytes.getInt(), bytes.getInt());
    for (float[] values : arrays(weights)) {
      for (int i = 0; i < values.length; i++) {
        values[i] = bytes.getFloat();
        requireIntact(Float.isFinite(values[i]), "one is not a number");
      }
    }
    return weights;
  }

  private static void requireIntact(boolean holds, String fault) {
    if (!holds) {
      throw new BadInputException("the weights are damaged: " + fault + REMEDY);
    }
  }

  private static List<float[]> arrays(Weights weights) {
    return weights.layers().stream()
        .flatMap(layer -> Stream.of(layer.weights(), layer.bias()))
        .toList();
  }

  private static int length(Weights weights) {
    int floats = arrays(weights).stream().mapToInt(values -> values.length).sum();
    return SIGNATURE.length + 4 * Integer.BYTES + floats * Float.BYTES;
  }

  /** The CRC-32C of all but the last four bytes. */
  private static int checksum(byte[] file) {
    CRC32C crc = new CRC32C();
    crc.update(file, 0, file.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
