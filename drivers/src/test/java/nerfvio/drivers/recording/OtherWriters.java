package nerfvio.drivers.recording;

import com.github.luben.zstd.Zstd;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import nerfvio.drivers.Processes;
import nerfvio.drivers.bag.Bag;
import nerfvio.drivers.bag.Bags;
import nerfvio.drivers.bag.Message;
import nerfvio.drivers.bag.Topic;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.estimator.testing.Prerequisites;

/** Writes a EuRoC folder in other formats, with other people's libraries. */
public final class OtherWriters {
  private OtherWriters() {}

  /** Writes VARIANT.bag into {@code out} for each variant of write_bags.py. */
  public static void bags(Path folder, Path out, String... variants) {
    Path script = copyOf("write_bags.py", out);
    Processes.run(Processes.python("install-formats", script, arguments(folder, out, variants)));
  }

  /** Writes VARIANT.mcap into {@code out} for each variant of write_mcap.cjs. */
  public static void mcaps(Path folder, Path out, String... variants) {
    Prerequisites.tools("lz4", "zstd");
    Processes.run(Processes.node(copyOf("write_mcap.cjs", out), arguments(folder, out, variants)));
  }

  /** An MCAP's messages in rosbag2's tables, each packed on its own if {@code zstd}. */
  static Path sqlite(Path mcap, Path file, boolean zstd) throws SQLException {
    try (Bag bag = Bags.find(mcap).orElseThrow();
        Connection database = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement schema = database.createStatement()) {
      database.setAutoCommit(false);
      schema.execute(
          "CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT)");
      schema.execute(
          "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB)");
      for (Topic topic : bag.contents().topics()) {
        schema.execute(
            "INSERT INTO topics VALUES(NULL, '"
                + topic.name()
                + "', '"
                + topic.statedType()
                + "', 'cdr')");
        List<Message> messages = bag.messages(topic.name(), new SkipCounter()).drain();
        try (PreparedStatement insert =
            database.prepareStatement(
                "INSERT INTO messages VALUES(NULL, (SELECT max(id) FROM topics), ?, ?)")) {
          // Backwards, so that only the stamps give the order.
          for (int i = messages.size() - 1; i >= 0; i--) {
            byte[] data = messages.get(i).read().toArray();
            insert.setLong(1, i);
            insert.setBytes(2, zstd ? Zstd.compress(data) : data);
            insert.execute();
          }
        }
      }
      database.commit();
    }
    return file;
  }

  /** The folder's files in a zip archive, under {@code prefix}. */
  static Path zip(Path folder, String prefix, Path file) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file));
        Stream<Path> entries = Files.walk(folder)) {
      for (Path entry : entries.filter(Files::isRegularFile).sorted().toList()) {
        ZipEntry header = new ZipEntry(prefix + folder.relativize(entry));
        header.setTime(1_000_000_000_000L);
        zip.putNextEntry(header);
        Files.copy(entry, zip);
      }
    }
    return file;
  }

  private static Path copyOf(String script, Path out) {
    Path copy = out.resolve(script);
    try (InputStream in = OtherWriters.class.getResourceAsStream(script)) {
      Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
    return copy;
  }

  private static Object[] arguments(Path folder, Path out, String... variants) {
    return Stream.concat(Stream.of(folder, out), Stream.of(variants)).toArray();
  }
}
