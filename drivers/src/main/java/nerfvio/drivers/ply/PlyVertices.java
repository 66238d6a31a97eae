package nerfvio.drivers.ply;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.LaserScan;

/** Gathers a PLY's vertices. Those with no finite position are left out. */
final class PlyVertices {
  /** Floats resolve a tenth of a millimetre this far from the first vertex. */
  private static final double FARTHEST_M = 2000;

  /** One vertex in so many is clipped at each end, or one reflector would flatten all greys. */
  private static final int CLIPPED = 500;

  private final int[] axes;
  private final int[] colours;
  private final double metresPerUnit;
  private final float[] positions;
  private final float[] brightness;

  /** Each of the file's vertices' number among those kept, or −1. */
  private final int[] numbers;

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
    numbers = new int[(int) element.count()];
    positions = new float[3 * numbers.length];
    brightness = new float[numbers.length];
  }

  void add(double[] row) {
    Vec3 pointM = new Vec3(row[axes[0]], row[axes[1]], row[axes[2]]).times(metresPerUnit);
    float grey =
        (float) (0.299 * row[colours[0]] + 0.587 * row[colours[1]] + 0.114 * row[colours[2]]);
    boolean isWhole = pointM.isFinite() && Float.isFinite(grey);
    numbers[read++] = isWhole ? kept : -1;
    if (isWhole) {
      originM = kept == 0 ? pointM : originM;
      Vec3 offsetM = pointM.minus(originM);
      require(
          offsetM.norm() < FARTHEST_M,
          "it spans over 2 km; if its unit is not the metre, set input.metres_per_unit");
      for (int axis = 0; axis < 3; axis++) {
        positions[3 * kept + axis] = (float) offsetM.get(axis);
      }
      brightness[kept++] = grey;
    }
  }

  /** −1 for a vertex that was left out. */
  int numberOf(int inFile) {
    return numbers[inFile];
  }

  /** Colours come in bytes, words and fractions, so the darkest becomes 0 and the brightest 255. */
  LaserScan toScan(int[] triangles) {
    require(kept > 0, "it has no vertex");
    float[] sorted = Arrays.copyOf(brightness, kept);
    Arrays.sort(sorted);
    float dark = sorted[kept / CLIPPED];
    float bright = sorted[kept - 1 - kept / CLIPPED];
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
