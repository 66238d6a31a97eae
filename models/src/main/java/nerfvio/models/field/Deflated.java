package nerfvio.models.field;

import static nerfvio.estimator.BadInputException.require;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.Inflater;
import nerfvio.estimator.BadInputException;

/** Bytes in a map file as a zlib stream (RFC 1950), which marks its own end. */
public final class Deflated {
  /** The deflate format cannot expand its input further. */
  private static final int MAX_RATIO = 1032;

  private Deflated() {}

  public static void write(byte[] bytes, DataOutput out) throws IOException {
    Deflater deflater = new Deflater(4);
    // Residuals are noise with runs in it, so short matches cost more than they save.
    deflater.setStrategy(Deflater.FILTERED);
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (DeflaterOutputStream stream = new DeflaterOutputStream(packed, deflater, 1 << 16)) {
      stream.write(bytes);
    } finally {
      deflater.end();
    }
    out.write(packed.toByteArray());
  }

  /** Reads a stream that must hold exactly {@code length} bytes, and moves past it. */
  public static byte[] read(ByteBuffer in, int length) {
    require(length <= (long) MAX_RATIO * in.remaining(), "it ends early");
    byte[] bytes = new byte[length];
    Inflater inflater = new Inflater();
    try {
      inflater.setInput(in);
      int found = inflater.inflate(bytes) + inflater.inflate(new byte[1]);
      require(found == length && inflater.finished(), "its compressed data has the wrong length");
      return bytes;
    } catch (DataFormatException damage) {
      throw new BadInputException("its compressed data is invalid", damage);
    } finally {
      inflater.end();
    }
  }
}
