package nerfvio.drivers.ply;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ReadableByteChannel;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;

/** Reads a PLY file: the header as lines, and then the data as text or binary numbers. */
final class PlyInput {
  private static final int MAX_LINE_CHARS = 1 << 16;
  private static final int MAX_NUMBER_CHARS = 400;

  private final ReadableByteChannel channel;
  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16).limit(0);
  private final StringBuilder text = new StringBuilder();
  private boolean isText = true;
  private long lineEnds;
  private long line;

  PlyInput(ReadableByteChannel channel) {
    this.channel = channel;
  }

  void useBinary(ByteOrder order) {
    isText = false;
    buffer.order(order);
  }

  /** The current line as ":N", to follow the file's name in a message; empty in binary data. */
  String lineSuffix() {
    return isText ? ":" + line : "";
  }

  String nextLine() throws IOException {
    line = lineEnds + 1;
    text.setLength(0);
    for (int next = nextByte(); next != '\n'; next = nextByte()) {
      require(next >= 0 && text.length() < MAX_LINE_CHARS, "its header has no end_header");
      text.append((char) next);
    }
    return text.toString().strip();
  }

  double next(PlyType type) throws IOException {
    if (isText) {
      return nextText();
    }
    require(has(type.bytes), "it is cut short");
    return type.read(buffer);
  }

  private double nextText() throws IOException {
    int next = nextByte();
    while (next >= 0 && next <= ' ') {
      next = nextByte();
    }
    require(next >= 0, "it is cut short");
    line = lineEnds + 1;
    text.setLength(0);
    for (; next > ' ' && text.length() < MAX_NUMBER_CHARS; next = nextByte()) {
      text.append((char) next);
    }
    String word = text.toString();
    // Scanners write nan or inf for a ray that hit nothing.
    boolean isMissing =
        word.regionMatches(true, word.length() - 3, "nan", 0, 3)
            || word.regionMatches(true, word.length() - 3, "inf", 0, 3);
    double value = Numbers.parse(word);
    if (!isMissing && Double.isNaN(value)) {
      throw new BadInputException(FileFaults.quote(word) + " is no number");
    }
    return isMissing ? Double.NaN : value;
  }

  private int nextByte() throws IOException {
    int next = has(1) ? buffer.get() & 0xff : -1;
    lineEnds += next == '\n' ? 1 : 0;
    return next;
  }

  private boolean has(int bytes) throws IOException {
    for (int read = 0; buffer.remaining() < bytes && read >= 0; ) {
      read = channel.read(buffer.compact());
      buffer.flip();
    }
    return buffer.remaining() >= bytes;
  }
}
