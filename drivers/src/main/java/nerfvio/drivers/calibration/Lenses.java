package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import java.util.Arrays;
import java.util.Locale;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Limits;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;

/** Builds cameras and the two distortion models from the names and numbers that other tools use. */
public final class Lenses {
  private Lenses() {}

  /** A lens from its model's name and its coefficients in OpenCV's order. */
  public static Distortion of(String model, double[] coefficients) {
    require(
        Arrays.stream(coefficients).allMatch(Double::isFinite),
        "the distortion coefficients must be finite");
    double[] k = Arrays.copyOf(coefficients, 5);
    return switch (model.toLowerCase(Locale.ROOT).replaceAll("[-_ ]", "")) {
      case "radtan",
          "radialtangential",
          "plumbbob",
          "rationalpolynomial",
          "brownconrady",
          "inversebrownconrady",
          "modifiedbrownconrady",
          "unmodifiedbrownconrady" -> {
        requireAtMost(5, model, coefficients);
        yield new Distortion.RadialTangential(k[0], k[1], k[2], k[3], k[4]);
      }
      case "equidistant", "equi", "fisheye", "kannalabrandt", "kannalabrandt4" -> {
        requireAtMost(4, model, coefficients);
        yield new Distortion.Equidistant(k[0], k[1], k[2], k[3]);
      }
      case "none", "" -> {
        require(
            Arrays.stream(coefficients).allMatch(value -> value == 0),
            "there are distortion coefficients, but no distortion model");
        yield Distortion.NONE;
      }
      default ->
          throw new BadInputException(
              "the distortion model "
                  + FileFaults.quote(model)
                  + " is not supported; calibrate as radtan or equidistant");
    };
  }

  /** Kalibr's name for the model. */
  static String nameOf(Distortion lens) {
    return lens instanceof Distortion.Equidistant ? "equidistant" : "radtan";
  }

  /** Four coefficients, as Kalibr has them, or five where k3 is used. */
  public static double[] coefficientsOf(Distortion lens) {
    if (lens instanceof Distortion.Equidistant fisheye) {
      return new double[] {fisheye.k1(), fisheye.k2(), fisheye.k3(), fisheye.k4()};
    }
    Distortion.RadialTangential plain = (Distortion.RadialTangential) lens;
    return Arrays.copyOf(
        new double[] {plain.k1(), plain.k2(), plain.p1(), plain.p2(), plain.k3()},
        plain.k3() == 0 ? 4 : 5);
  }

  /** fx, fy, cx and cy of the camera matrix under {@code key}. */
  static double[] intrinsicsOf(String key, double[] k) {
    require(k[6] == 0 && k[7] == 0, key + " is transposed: its last row must be 0 0 1");
    return new double[] {k[0], k[4], k[2], k[5]};
  }

  /** Builds a camera from a file's numbers, after checking the image size. */
  public static Camera camera(double width, double height, double[] fxFyCxCy, Distortion lens) {
    require(
        width == Math.rint(width) && height == Math.rint(height),
        "the image size must be whole numbers");
    Limits.checkImage((long) width, (long) height);
    return new Camera(
        (int) width, (int) height, fxFyCxCy[0], fxFyCxCy[1], fxFyCxCy[2], fxFyCxCy[3], lens);
  }

  private static void requireAtMost(int count, String model, double[] coefficients) {
    require(
        Arrays.stream(coefficients).skip(count).allMatch(value -> value == 0),
        "the distortion model "
            + model
            + " is supported with up to "
            + count
            + " coefficients, and this has more");
  }
}
