package nerfvio.device.export;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import nerfvio.estimator.geometry.Lattice;
import nerfvio.estimator.geometry.Vec3;

/** The map's surface as grey points, with at most one point in each cube of a voxel grid. */
public final class PointCloud {
  private static final int BYTES_PER_POINT = 3 * Double.BYTES + 3;
  private static final int GREY = 3;
  private static final int RANGE = 4;
  private static final int STRIDE = 5;

  private final Lattice cubes;

  private final Vec3 originM;

  /**
   * x, y and z from the origin, which floats can resolve, then grey and range of each cube's point.
   */
  private float[] points = new float[STRIDE << 10];

  /** Keeps in each cube the point that was seen from nearest, which is the sharpest. */
  public PointCloud(MapScan scan, double spacingM) {
    cubes = new Lattice(spacingM);
    originM = scan.startM();
    scan.forEachRay(
        (fromM, xM, yM, zM, grey) -> {
          int known = cubes.size();
          int cube = cubes.add(xM, yM, zM);
          if (STRIDE * cube == points.length) {
            points = Arrays.copyOf(points, 2 * points.length);
          }
          float rangeM = (float) MapScan.distanceM(fromM, xM, yM, zM);
          int at = STRIDE * cube;
          if (cube == known || rangeM < points[at + RANGE]) {
            points[at] = (float) (xM - originM.x());
            points[at + 1] = (float) (yM - originM.y());
            points[at + 2] = (float) (zM - originM.z());
            points[at + GREY] = grey;
            points[at + RANGE] = rangeM;
          }
        });
  }

  public int size() {
    return cubes.size();
  }

  /** Takes one point, with its grey from 0 to 1. */
  public interface PointConsumer {
    void accept(Vec3 positionM, float grey);
  }

  public void forEach(PointConsumer consumer) {
    for (int at = 0; at < STRIDE * size(); at += STRIDE) {
      consumer.accept(positionM(at), points[at + GREY]);
    }
  }

  private Vec3 positionM(int at) {
    return originM.plus(new Vec3(points[at], points[at + 1], points[at + 2]));
  }

  /** Writes binary PLY, with coordinates as doubles, since a map's origin may lie far away. */
  public void writePly(OutputStream out) throws IOException {
    String header =
        """
        ply
        format binary_little_endian 1.0
        element vertex %s
        property double x
        property double y
        property double z
        property uchar red
        property uchar green
        property uchar blue
        end_header
        """;
    out.write(header.formatted(size()).getBytes(US_ASCII));
    ByteBuffer row = ByteBuffer.allocate(BYTES_PER_POINT).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = 0; at < STRIDE * size(); at += STRIDE) {
      byte grey = (byte) Math.round(255 * points[at + GREY]);
      Vec3 positionM = positionM(at);
      row.clear().putDouble(positionM.x()).putDouble(positionM.y()).putDouble(positionM.z());
      out.write(row.put(grey).put(grey).put(grey).array());
    }
  }
}
