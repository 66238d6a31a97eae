package nerfvio.drivers.bag;

import static nerfvio.estimator.BadInputException.require;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;

/** Decompresses chunks and messages, never beyond the limit on a record's size. */
final class Compression {
  private static final long ZSTD_MAGIC = 0xfd2fb528L;

  private Compression() {}

  static boolean isNone(String name) {
    return name.isEmpty() || name.equals("none");
  }

  static Bytes decompress(String name, Bytes compressed, long uncompressedBytes) {
    if (isNone(name)) {
      return compressed;
    }
    byte[] output = new byte[Limits.checkRecord(uncompressedBytes)];
    try (InputStream in = decoder(name, compressed)) {
      // Reading on to the end makes the decoder verify its checksum.
      require(
          in.readNBytes(output, 0, output.length) == output.length && in.read() < 0,
          "a chunk does not unpack to its stated size");
    } catch (IOException
        | IllegalArgumentException
        | IllegalStateException
        | IndexOutOfBoundsException error) {
      throw damaged(name, error);
    }
    return new Bytes(output);
  }

  /**
   * Decompresses a message that rosbag2 compressed individually, and returns any other as it is.
   */
  static Bytes decompressMessage(Bytes message) {
    if (message.remaining() < 4 || message.copy().u32() != ZSTD_MAGIC) {
      return message;
    }
    try (InputStream in = decoder("zstd", message)) {
      byte[] output = in.readNBytes(Limits.RECORD_BYTES + 1);
      return new Bytes(output, 0, Limits.checkRecord(output.length));
    } catch (IOException error) {
      throw damaged("zstd", error);
    }
  }

  private static InputStream decoder(String name, Bytes compressed) throws IOException {
    InputStream in =
        new ByteArrayInputStream(compressed.array(), compressed.position(), compressed.remaining());
    return switch (name) {
      case "bz2" -> new BZip2CompressorInputStream(in, true);
      case "lz4" -> new FramedLZ4CompressorInputStream(in, true);
      case "zstd" -> new ZstdInputStreamNoFinalizer(in);
      default ->
          throw new BadInputException(
              "the compression " + FileFaults.quote(name) + " is not supported");
    };
  }

  private static BadInputException damaged(String name, Exception error) {
    return new BadInputException("the " + name + " data are damaged", error);
  }
}
