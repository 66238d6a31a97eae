package nerfvio.models.map;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.util.Arrays;
import nerfvio.estimator.sensor.LaserScan;
import nerfvio.models.mesh.Mesh;

/** A mesh in the map file: its counts, and then each array in as many sections as it needs. */
final class MeshSections {
  static final String HEAD = "MESH";
  static final String PART = "PART";
  private static final int PART_ITEMS = 4 << 20;

  @FunctionalInterface
  private interface Copy {
    void between(ByteBuffer bytes, int first, int count);
  }

  private MeshSections() {}

  static void write(Mesh mesh, DataOutput out) throws IOException {
    LaserScan scan = mesh.scan();
    Sections.write(
        out,
        HEAD,
        body -> {
          body.writeInt(scan.greys().length);
          body.writeInt(scan.triangles().length / 3);
        });
    write(
        out,
        scan.positions().length,
        Float.BYTES,
        (bytes, first, count) -> bytes.asFloatBuffer().put(scan.positions(), first, count));
    write(
        out,
        scan.greys().length,
        1,
        (bytes, first, count) -> bytes.put(scan.greys(), first, count));
    write(
        out,
        scan.triangles().length,
        Integer.BYTES,
        (bytes, first, count) -> bytes.asIntBuffer().put(scan.triangles(), first, count));
  }

  static Mesh read(RandomAccessFile in) throws IOException {
    int[] counts = Sections.read(in, HEAD, body -> new int[] {body.getInt(), body.getInt()});
    require(
        counts[0] > 0
            && counts[1] > 0
            && 13L * counts[0] + 12L * counts[1] < in.length()
            && counts[0] <= LaserScan.MAX_VERTICES
            && counts[1] <= LaserScan.MAX_TRIANGLES,
        "the map is damaged: it is cut short, or its mesh has an invalid size");
    float[] positions = new float[3 * counts[0]];
    byte[] greys = new byte[counts[0]];
    int[] triangles = new int[3 * counts[1]];
    read(
        in,
        positions.length,
        Float.BYTES,
        (bytes, first, count) -> bytes.asFloatBuffer().get(positions, first, count));
    read(in, greys.length, 1, (bytes, first, count) -> bytes.get(greys, first, count));
    read(
        in,
        triangles.length,
        Integer.BYTES,
        (bytes, first, count) -> bytes.asIntBuffer().get(triangles, first, count));
    require(
        Arrays.stream(triangles).allMatch(vertex -> vertex >= 0 && vertex < greys.length),
        "the map is damaged: its mesh names a vertex that it lacks");
    return new Mesh(positions, greys, triangles);
  }

  private static void write(DataOutput out, int items, int itemBytes, Copy copy)
      throws IOException {
    for (int first = 0; first < items; first += PART_ITEMS) {
      int count = Math.min(PART_ITEMS, items - first);
      ByteBuffer bytes = ByteBuffer.allocate(count * itemBytes);
      copy.between(bytes, first, count);
      Sections.write(out, PART, body -> body.write(bytes.array()));
    }
  }

  private static void read(RandomAccessFile in, int items, int itemBytes, Copy copy)
      throws IOException {
    for (int first = 0; first < items; first += PART_ITEMS) {
      int count = Math.min(PART_ITEMS, items - first);
      int from = first;
      Sections.read(
          in,
          PART,
          body -> {
            copy.between(body, from, count);
            return body.position(count * itemBytes);
          });
    }
  }
}
