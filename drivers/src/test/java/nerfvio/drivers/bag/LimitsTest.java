package nerfvio.drivers.bag;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static nerfvio.drivers.recording.SampleRecording.assertRefused;

import com.github.luben.zstd.Zstd;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that claim or decompress to more than the limits. */
class LimitsTest {
  @TempDir Path folder;

  @Test
  void aChunkThatClaimsTooMuchIsRefusedUnread() {
    assertRefused(() -> Bags.find(mcapWithChunk(1L << 40, new byte[10])), "limit of 64 MiB");
  }

  @Test
  void aChunkIsNotDecompressedBeyondItsStatedSize() {
    assertRefused(
        () -> Bags.find(mcapWithChunk(1000, Zstd.compress(new byte[1 << 20]))), "stated size");
  }

  @Test
  void aRecordThatClaimsTooMuchIsRefusedUnread() throws IOException {
    byte[] bag = "#ROSBAG V2.0\n\0\0\0\177".getBytes(ISO_8859_1);
    Path file = Files.write(folder.resolve("huge.bag"), bag);
    assertRefused(() -> Bags.find(file), "huge.bag", "limit of 64 MiB");
  }

  @Test
  void aDatabaseOfViewsIsRefused() throws SQLException {
    Path file = folder.resolve("endless.db3");
    try (Connection database = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement schema = database.createStatement()) {
      schema.execute("CREATE TABLE topics(id, name, type, serialization_format)");
      schema.execute("CREATE VIEW messages AS SELECT 1 id, 1 topic_id, 1 timestamp, 1 data");
    }
    assertRefused(() -> Bags.find(file), "endless.db3", "tables");
  }

  private Path mcapWithChunk(long uncompressedBytes, byte[] compressed) throws IOException {
    ByteBuffer file = ByteBuffer.allocate(78 + compressed.length).order(ByteOrder.LITTLE_ENDIAN);
    file.put("\211MCAP0\r\n".getBytes(ISO_8859_1)).put((byte) 1).putLong(8).putLong(0);
    file.put((byte) 6)
        .putLong(44L + compressed.length)
        .putLong(0)
        .putLong(0)
        .putLong(uncompressedBytes)
        .putInt(0);
    file.putInt(4).put("zstd".getBytes(UTF_8)).putLong(compressed.length).put(compressed);
    return Files.write(folder.resolve("chunk.mcap"), file.array());
  }
}
