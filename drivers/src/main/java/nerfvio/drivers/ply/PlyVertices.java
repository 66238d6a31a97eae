package nerfvio.drivers.ply;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.LaserScan;

/** Collects a PLY file's vertices, and skips those whose position or brightness is not finite. */
final class PlyVertices {
  /** Up to this distance from the first vertex, a float resolves about 0.1 mm. */
  private static final double MAX_OFFSET_M = 2000;

  /**
   * One vertex in this many is clipped at each end of the brightness range, so that a single
   * reflector cannot flatten the contrast.
   */
  private static final int VERTICES_PER_CLIPPED = 500;

  private final int[] axes;
  private final int[] colours;
  private final double metresPerUnit;
  private final float[] positions;
  private final float[] brightness;

  /** For each vertex of the file, its index among the kept vertices, or −1. */
  private final int[] keptIndices;

  private Vec3 originM = Vec3.ZERO;
  private int read;
  private int kept;

  PlyVertices(PlyHeader.Element element, double metresPerUnit) {
    this.metresPerUnit = metresPerUnit;
    axes = Stream.of("x", "y", "z").mapToInt(element::indexOf).toArray();
    require(Arrays.stream(axes).allMatch(index -> index >= 0), "its vertices lack x, y or z");
    int[] rgb =
        Stream.of("red", "green", "blue")
            .mapToInt(name -> element.indexOf(name, "diffuse_" + name, name.substring(0, 1)))
            .toArray();
    int grey = element.indexOf("intensity", "scalar_intensity", "reflectance", "gray", "grey");
    boolean hasRgb = Arrays.stream(rgb).allMatch(index -> index >= 0);
    require(
        hasRgb || grey >= 0,
        "its vertices have no red, green and blue, and no intensity; a texture must be baked into them");
    colours = hasRgb ? rgb : new int[] {grey, grey, grey};
    require(
        element.count() <= LaserScan.MAX_VERTICES,
        "it has over "
            + LaserScan.MAX_VERTICES
            + " vertices: thin it out, to about one a square centimetre");
    keptIndices = new int[(int) element.count()];
    positions = new float[3 * keptIndices.length];
    brightness = new float[keptIndices.length];
  }

  void add(double[] row) {
    Vec3 pointM = new Vec3(row[axes[0]], row[axes[1]], row[axes[2]]).times(metresPerUnit);
    float grey =
        (float) (0.299 * row[colours[0]] + 0.587 * row[colours[1]] + 0.114 * row[colours[2]]);
    boolean isValid = pointM.isFinite() && Float.isFinite(grey);
    keptIndices[read++] = isValid ? kept : -1;
    if (isValid) {
      originM = kept == 0 ? pointM : originM;
      Vec3 offsetM = pointM.minus(originM);
      require(
          offsetM.norm() < MAX_OFFSET_M,
          "it spans over 2 km; if its unit is not the metre, set input.metres_per_unit");
      for (int axis = 0; axis < 3; axis++) {
        positions[3 * kept + axis] = (float) offsetM.get(axis);
      }
      brightness[kept++] = grey;
    }
  }

  /** A vertex's index among the kept vertices; −1 if it was skipped. */
  int keptIndexOf(int inFile) {
    return keptIndices[inFile];
  }

  /**
   * Builds the scan. Files store colours as 8 bits, 16 bits or fractions, so the brightness is
   * stretched to span 0 to 255.
   */
  LaserScan toScan(int[] triangles) {
    require(kept > 0, "it has no vertex");
    float[] sorted = Arrays.copyOf(brightness, kept);
    Arrays.sort(sorted);
    float dark = sorted[kept / VERTICES_PER_CLIPPED];
    float bright = sorted[kept - 1 - kept / VERTICES_PER_CLIPPED];
    require(bright > dark, "nearly all its vertices have the same colour");
    byte[] greys = new byte[kept];
    for (int i = 0; i < kept; i++) {
      greys[i] =
          (byte)
              Math.round(255 * Math.min(1, Math.max(0, (brightness[i] - dark) / (bright - dark))));
    }
    return new LaserScan(originM, Arrays.copyOf(positions, 3 * kept), greys, triangles);
  }
}
