package nerfvio.drivers.files;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.geometry.Vec3;

/** Reads and writes trajectories: TUM text, EuRoC CSV, or one JSON pose message per line. */
public final class PoseFiles {
  private static final int TUM_COLUMNS = 8;
  private static final int VINS_COLUMNS = 11;
  private static final int KITTI_COLUMNS = 12;
  private static final int EUROC_COLUMNS = 17;
  private static final int[] W_LAST = {4, 5, 6, 7};
  private static final int[] W_FIRST = {5, 6, 7, 4};
  private static final String TOO_MANY =
      "the file is over the limit of " + Limits.LISTED_SAMPLES + " poses";

  private PoseFiles() {}

  /**
   * Reads a trajectory. The header gives the quaternion order, or else the number of columns does.
   */
  public static Trajectory read(Path file) {
    return readStated(file).poses();
  }

  public static StatedPoses readStated(Path file) {
    return isJsonLines(file)
        ? new StatedPoses(new Trajectory(readMessages(file)), Optional.empty())
        : readTable(file);
  }

  /** Whether the file's first lines look like a trajectory. The file may still be invalid. */
  public static boolean recognizes(Path file) {
    return TextLines.head(file).stream()
        .anyMatch(
            line ->
                Separator.of(line, TUM_COLUMNS).isPresent()
                    || line.matches("\\s*\\{.*\"orientation\".*"));
  }

  /** {@code t x y z qx qy qz qw}, without a line ending. */
  public static String tumLine(TimedPose pose) {
    Vec3 p = pose.pose().translation();
    So3 q = pose.pose().rotation();
    return String.format(
        Locale.ROOT,
        "%s %.6f %.6f %.6f %.9f %.9f %.9f %.9f",
        Numbers.seconds(pose.stampNs()),
        p.x(),
        p.y(),
        p.z(),
        q.x(),
        q.y(),
        q.z(),
        q.w());
  }

  private static boolean isJsonLines(Path file) {
    try (TextLines lines = TextLines.open(file)) {
      String line = lines.next();
      while (line != null && line.isBlank()) {
        line = lines.next();
      }
      return line != null && line.strip().startsWith("{");
    }
  }

  private static List<TimedPose> readMessages(Path file) {
    List<TimedPose> poses = new ArrayList<>();
    try (TextLines lines = TextLines.open(file)) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        try {
          if (!line.isBlank()) {
            require(poses.size() < Limits.LISTED_SAMPLES, TOO_MANY);
            poses.add(poseOf(JsonFiles.parseLine(line)));
          }
        } catch (BadInputException fault) {
          throw fault.at(lines.place());
        }
      }
    }
    return poses;
  }

  private static TimedPose poseOf(JsonNode message) {
    for (String key : List.of("stamp", "position", "orientation")) {
      require(message.path(key).isObject(), key + " is missing");
    }
    JsonNode stamp = message.path("stamp");
    double[] p = components(message.path("position"), "x", "y", "z");
    double[] q = components(message.path("orientation"), "x", "y", "z", "w");
    return new TimedPose(
        StampUnit.SECONDS.toNanos(
            BigDecimal.valueOf(JsonFiles.number(stamp, "sec"))
                .add(BigDecimal.valueOf(JsonFiles.number(stamp, "nanosec")).movePointLeft(9))),
        new Se3(RigidTransforms.rotation(q[0], q[1], q[2], q[3]), Vec3.of(p, 0)));
  }

  private static double[] components(JsonNode node, String... keys) {
    return Stream.of(keys).mapToDouble(key -> JsonFiles.number(node, key)).toArray();
  }

  private static StatedPoses readTable(Path file) {
    List<TimedPose> poses = new ArrayList<>();
    try (StampedTable table = StampedTable.open(file, TUM_COLUMNS, 2)) {
      StampedTable.Row row = table.next();
      if (row == null) {
        throw FileFaults.bad(file, "it holds no poses; a row should be 't x y z qx qy qz qw'");
      }
      int[] position =
          VectorColumns.columns(table.header(), "p|t|pos|position|translation", "xyz")
              .or(() -> VectorColumns.columns(table.header(), "", "xyz"))
              .orElse(new int[] {1, 2, 3});
      Optional<int[]> named = namedQuaternion(table.header(), row);
      Optional<StatedPoses.Order> assumed =
          named.isPresent() ? Optional.empty() : Optional.of(orderOfLayout(table.header(), row));
      int[] q =
          named.orElse(assumed.equals(Optional.of(StatedPoses.Order.W_FIRST)) ? W_FIRST : W_LAST);
      for (; row != null; row = table.next()) {
        if (poses.size() >= Limits.LISTED_SAMPLES) {
          throw row.fault(TOO_MANY);
        }
        poses.add(
            new TimedPose(table.stampNs(row), new Se3(rotationOf(row, q), row.vector(position))));
      }
      return new StatedPoses(new Trajectory(poses), assumed);
    }
  }

  /** The columns of x, y, z and w, if the header names them. */
  private static Optional<int[]> namedQuaternion(List<String> header, StampedTable.Row first) {
    Optional<int[]> named =
        VectorColumns.columns(
            header, "q|quat|quaternion|o|ori|orientation|att|r|rot|rotation", "xyzw");
    if (named.isPresent()) {
      return named;
    }
    if (header.size() >= TUM_COLUMNS && header.get(4).endsWith("w")) {
      return Optional.of(W_FIRST);
    }
    if (header.stream().anyMatch(heading -> heading.matches("q\\D{0,4}1\\]?"))) {
      throw first.fault(
          "the header numbers the quaternion's parts, which leaves their order open; name them qw, qx, qy and qz");
    }
    return Optional.empty();
  }

  private static StatedPoses.Order orderOfLayout(List<String> header, StampedTable.Row first) {
    int columns = first.cells().size();
    if (columns == VINS_COLUMNS || columns == EUROC_COLUMNS) {
      return StatedPoses.Order.W_FIRST;
    }
    if (columns == KITTI_COLUMNS && header.isEmpty()) {
      throw first.fault(
          "it has 12 columns, like KITTI's matrices, which have no stamps; convert it to 't x y z qx qy qz qw', or name its columns in a header");
    }
    if (columns != TUM_COLUMNS && header.isEmpty()) {
      throw first.fault(
          "it has "
              + columns
              + " columns, unlike TUM text (8), VINS's (11) and EuRoC's CSV (17); name them in a header such as 't x y z qx qy qz qw'");
    }
    return StatedPoses.Order.W_LAST;
  }

  private static So3 rotationOf(StampedTable.Row row, int[] columns) {
    Vec3 vector = row.vector(columns);
    double w = row.number(columns[3]);
    try {
      return RigidTransforms.rotation(vector.x(), vector.y(), vector.z(), w);
    } catch (BadInputException fault) {
      throw fault.at(row.place());
    }
  }
}
