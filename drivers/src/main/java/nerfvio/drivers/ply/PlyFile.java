package nerfvio.drivers.ply;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Signature;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.LaserScan;

/** Reads a mesh or a point cloud with a colour at each vertex, as text or binary. */
public final class PlyFile {
  private static final int MAX_LIST_LENGTH = 1 << 20;

  private final PlyInput in;
  private final IntStream.Builder triangleIndices = IntStream.builder();
  private final PlyHeader header;
  private final long vertexCount;
  private int triangles;

  private PlyFile(PlyInput in) throws IOException {
    this.in = in;
    header = PlyHeader.read(in);
    vertexCount = header.count("vertex");
  }

  public static boolean isPly(Path file) {
    return Files.isRegularFile(file)
        && (Signature.of(file) == Signature.PLY
            || file.toString().toLowerCase(Locale.ROOT).endsWith(".ply"));
  }

  public static LaserScan read(Path file, double metresPerUnit) {
    try (ReadableByteChannel channel = Files.newByteChannel(file)) {
      PlyInput in = new PlyInput(channel);
      try {
        return new PlyFile(in).read(Files.size(file), metresPerUnit);
      } catch (BadInputException fault) {
        throw fault.at(FileFaults.name(file) + in.lineSuffix());
      }
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    }
  }

  private LaserScan read(long fileBytes, double metresPerUnit) throws IOException {
    PlyVertices vertices = null;
    for (PlyHeader.Element element : header.elements()) {
      require(
          element.count() <= fileBytes / Math.max(1, element.properties().size()),
          "it is cut short");
      if (element.name().equals("vertex")) {
        require(vertices == null, "it has two elements named vertex");
        vertices = new PlyVertices(element, metresPerUnit);
        readRows(element, -1, vertices::add);
      } else if (element.name().equals("face")) {
        int polygon = element.indexOf("vertex_indices", "vertex_index");
        require(polygon >= 0 || element.count() == 0, "its faces have no vertex_indices");
        readRows(element, polygon, row -> {});
      } else {
        readRows(element, -1, row -> {});
      }
    }
    if (vertices == null) {
      throw new BadInputException("it has no vertex");
    }
    return vertices.toScan(renumbered(triangleIndices.build().toArray(), vertices));
  }

  /**
   * Reads an element's rows. The lists in column {@code polygon}, unless that is −1, are
   * triangulated.
   */
  private void readRows(PlyHeader.Element element, int polygon, Consumer<double[]> receiver)
      throws IOException {
    double[] row = new double[element.properties().size()];
    for (long i = 0; i < element.count(); i++) {
      readRow(element, row, polygon);
      receiver.accept(row);
    }
  }

  private void readRow(PlyHeader.Element element, double[] row, int polygon) throws IOException {
    for (int column = 0; column < row.length; column++) {
      PlyHeader.Property property = element.properties().get(column);
      row[column] = in.next(property.lengthType().orElse(property.type()));
      if (property.lengthType().isPresent()) {
        require(
            row[column] >= 0 && row[column] <= MAX_LIST_LENGTH && row[column] % 1 == 0,
            "a list's length is invalid");
        double[] list = new double[(int) row[column]];
        for (int i = 0; i < list.length; i++) {
          list[i] = in.next(property.type());
        }
        if (column == polygon) {
          addFan(list);
        }
      }
    }
  }

  private void addFan(double[] polygon) {
    for (double vertex : polygon) {
      require(
          vertex >= 0 && vertex < vertexCount && vertex % 1 == 0,
          "a face names a vertex that is not there");
    }
    for (int i = 2; i < polygon.length; i++) {
      if (++triangles > LaserScan.MAX_TRIANGLES) {
        throw new BadInputException(
            "it has over " + LaserScan.MAX_TRIANGLES + " triangles: simplify it");
      }
      triangleIndices.add((int) polygon[0]).add((int) polygon[i - 1]).add((int) polygon[i]);
    }
  }

  /** Renumbers the triangles' vertices, and drops each triangle that has a skipped vertex. */
  private static int[] renumbered(int[] triangles, PlyVertices vertices) {
    int kept = 0;
    for (int first = 0; first < triangles.length; first += 3) {
      for (int i = 0; i < 3; i++) {
        triangles[kept + i] = vertices.keptIndexOf(triangles[first + i]);
      }
      kept += triangles[kept] >= 0 && triangles[kept + 1] >= 0 && triangles[kept + 2] >= 0 ? 3 : 0;
    }
    return Arrays.copyOf(triangles, kept);
  }
}
