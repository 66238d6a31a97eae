package nerfvio.device.cli;

import nerfvio.device.settings.PoseText;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads {@code X,Y,Z,QX,QY,QZ,QW}. */
public final class PoseConverter implements ITypeConverter<Se3> {
  public static final String LABEL = PoseText.LABEL;

  @Override
  public Se3 convert(String text) {
    try {
      return PoseText.parse(text);
    } catch (BadInputException bad) {
      throw new TypeConversionException(bad.getMessage());
    }
  }
}
