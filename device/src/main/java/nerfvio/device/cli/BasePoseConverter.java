package nerfvio.device.cli;

import java.util.Arrays;
import java.util.OptionalDouble;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.PlanarPose;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads {@code X,Y,HEADING}, in metres and degrees. */
final class BasePoseConverter implements ITypeConverter<PlanarPose> {
  static final String LABEL = "X,Y,HEADING";

  @Override
  public PlanarPose convert(String text) {
    String bare = text.strip().replaceFirst("^[\\[(](.*)[\\])]$", "$1").strip();
    // Between semicolons, a comma is a decimal one.
    double[] v =
        Arrays.stream(
                bare.replaceFirst("\\s*(°|deg)$", "")
                    .split(bare.contains(";") ? ";" : "\\s*,\\s*|\\s+", -1))
            .mapToDouble(Numbers::parse)
            .toArray();
    try {
      BadInputException.require(
          v.length == 3 && Arrays.stream(v).allMatch(Double::isFinite),
          FileFaults.quote(text) + " is not three numbers, " + LABEL + " in metres and degrees");
      return new PlanarPose(v[0], v[1], OptionalDouble.empty(), Math.toRadians(v[2]));
    } catch (BadInputException bad) {
      throw new TypeConversionException(bad.getMessage());
    }
  }
}
