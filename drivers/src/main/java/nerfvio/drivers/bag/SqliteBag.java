package nerfvio.drivers.bag;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteLimits;

/** A ROS 2 bag in SQLite. It is opened read-only, and nothing is written beside it. */
final class SqliteBag implements Bag {
  private static final String TOPICS =
      "SELECT name, type, serialization_format, messages, first, last FROM topics LEFT JOIN"
          + " (SELECT topic_id, count(*) messages, min(timestamp) first, max(timestamp) last FROM messages GROUP BY topic_id)"
          + " ON topic_id = topics.id LIMIT "
          + MAX_TOPICS;
  private static final String MESSAGES =
      "SELECT id FROM messages WHERE topic_id IN (SELECT id FROM topics WHERE name = ?) ORDER BY timestamp, id";

  private final Path path;
  private final Connection connection;
  private final Contents contents;

  private SqliteBag(Path path, Connection connection) throws SQLException {
    this.path = path;
    this.connection = connection;
    connection
        .unwrap(SQLiteConnection.class)
        .setLimit(SQLiteLimits.SQLITE_LIMIT_LENGTH, Limits.RECORD_BYTES);
    requireTables();
    contents = readContents();
  }

  static Bag open(Path path) {
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(true);
    // A crash leaves the last messages in a write-ahead log, which "immutable" would ignore.
    boolean hasLog = Files.exists(path.resolveSibling(path.getFileName() + "-wal"));
    try {
      Connection connection =
          config.createConnection("jdbc:sqlite:" + path.toUri() + (hasLog ? "" : "?immutable=1"));
      try {
        return new SqliteBag(path, connection);
      } catch (SQLException error) {
        connection.close();
        throw error;
      }
    } catch (SQLException error) {
      throw fault(path, error);
    }
  }

  @Override
  public Contents contents() {
    return contents;
  }

  @Override
  public synchronized Cursor<Message> messages(String topic, SkipCounter skips) {
    try {
      PreparedStatement query = connection.prepareStatement(MESSAGES);
      query.setString(1, topic);
      ResultSet rows = query.executeQuery();
      return Cursor.of(() -> next(rows), () -> close(query));
    } catch (SQLException error) {
      throw fault(path, error);
    }
  }

  @Override
  public synchronized void close() {
    try {
      connection.close();
    } catch (SQLException error) {
      throw fault(path, error);
    }
  }

  private synchronized void close(PreparedStatement query) {
    try {
      query.close();
    } catch (SQLException error) {
      throw fault(path, error);
    }
  }

  /** Both must be real tables, since a query on an SQL view might never end. */
  private void requireTables() throws SQLException {
    try (PreparedStatement query =
            connection.prepareStatement(
                "SELECT count(*) FROM pragma_table_list WHERE type = 'table' AND name IN ('topics', 'messages')");
        ResultSet rows = query.executeQuery()) {
      if (!rows.next() || rows.getInt(1) != 2) {
        throw new SQLException("it lacks the tables 'topics' and 'messages'");
      }
    }
  }

  private Contents readContents() throws SQLException {
    List<Topic> topics = new ArrayList<>();
    long firstNs = Long.MAX_VALUE;
    long lastNs = Long.MIN_VALUE;
    try (PreparedStatement query = connection.prepareStatement(TOPICS);
        ResultSet rows = query.executeQuery()) {
      while (rows.next()) {
        topics.add(new Topic(text(rows, 1), text(rows, 2), text(rows, 3), rows.getLong(4)));
        if (rows.getLong(4) > 0) {
          firstNs = Math.min(firstNs, rows.getLong(5));
          lastNs = Math.max(lastNs, rows.getLong(6));
        }
      }
    }
    return new Contents(
        "ROS 2 bag in SQLite", Topic.merged(topics.stream()), firstNs, lastNs, Map.of(), List.of());
  }

  private synchronized @Nullable Message next(ResultSet rows) {
    try {
      if (!rows.next()) {
        return null;
      }
      long id = rows.getLong(1);
      return () -> Compression.decompressMessage(new Bytes(dataOf(id)));
    } catch (SQLException error) {
      throw fault(path, error);
    }
  }

  private synchronized byte[] dataOf(long id) {
    try (PreparedStatement query =
        connection.prepareStatement("SELECT data FROM messages WHERE id = ?")) {
      query.setLong(1, id);
      try (ResultSet rows = query.executeQuery()) {
        byte[] data = rows.next() ? rows.getBytes(1) : null;
        return data == null ? new byte[0] : data;
      }
    } catch (SQLException error) {
      throw new BadInputException(cause(error), error);
    }
  }

  private static String text(ResultSet rows, int column) throws SQLException {
    return FileFaults.printable(String.valueOf(rows.getString(column)));
  }

  private static BadInputException fault(Path path, SQLException error) {
    return FileFaults.bad(path, "it cannot be read as a ROS 2 bag: " + cause(error));
  }

  private static String cause(SQLException error) {
    return FileFaults.printable(String.valueOf(error.getMessage()));
  }
}
