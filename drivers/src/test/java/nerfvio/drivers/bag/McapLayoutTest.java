package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import nerfvio.drivers.dataset.SkipCounter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class McapLayoutTest {
  private static final byte[] MAGIC = "\211MCAP0\r\n".getBytes(ISO_8859_1);

  @Test
  void aChunkWithNoMessagesDoesNotSetTheStart(@TempDir Path folder) throws IOException {
    byte[] header = join(MAGIC, record(1, "", ""));
    byte[] channel = record(4, (short) 1, (short) 0, "/imu", "cdr", 0);
    byte[] empty = chunk(0, channel);
    byte[] full = chunk(7, record(5, (short) 1, 0, 7L, 7L));
    byte[] data = join(header, empty, full, record(15, 0));
    byte[] summary =
        join(
            channel,
            index(0, header.length, empty),
            index(7, header.length + empty.length, full),
            record(11, 1L, (short) 0, 1, 0, 0, 2, 7L, 7L, 10, (short) 1, 1L));
    byte[] file = join(data, summary, record(2, (long) data.length, 0L, 0), MAGIC);

    try (Bag bag = Bags.find(Files.write(folder.resolve("a.mcap"), file)).orElseThrow()) {
      assertThat(bag.contents().firstNs()).isEqualTo(7);
      assertThat(bag.messages("/imu", new SkipCounter()).drain()).hasSize(1);
    }
  }

  private static byte[] chunk(long timeNs, byte[] records) {
    long size = records.length;
    return record(6, timeNs, timeNs, size, 0, "", size, records);
  }

  private static byte[] index(long timeNs, long position, byte[] chunk) {
    return record(8, timeNs, timeNs, position, (long) chunk.length, 0, 0L, "", 0L, 0L);
  }

  private static byte[] record(int opcode, Object... fields) {
    byte[] content = join(fields);
    return join(new byte[] {(byte) opcode}, (long) content.length, content);
  }

  private static byte[] join(Object... fields) {
    ByteBuffer bytes = ByteBuffer.allocate(1024).order(ByteOrder.LITTLE_ENDIAN);
    for (Object field : fields) {
      if (field instanceof Short value) {
        bytes.putShort(value);
      } else if (field instanceof Integer value) {
        bytes.putInt(value);
      } else if (field instanceof Long value) {
        bytes.putLong(value);
      } else if (field instanceof String text) {
        bytes.putInt(text.length()).put(text.getBytes(ISO_8859_1));
      } else {
        bytes.put((byte[]) field);
      }
    }
    return Arrays.copyOf(bytes.array(), bytes.position());
  }
}
