package nerfvio.drivers.dataset;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.function.IntUnaryOperator;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;

/**
 * An image in a file of its own.
 *
 * @param depthUnitM metres per pixel value, if the file holds depth
 */
public record ImageFile(Path file, double depthUnitM) implements StoredImage {
  public ImageFile(Path file) {
    this(file, ImageFiles.MILLIMETRE);
  }

  /** Resolves a name from an image list against {@code folder}, with slashes or backslashes. */
  static Path resolve(Path folder, String name) {
    try {
      return folder.resolve(name.replace('\\', '/'));
    } catch (InvalidPathException error) {
      throw new BadInputException(FileFaults.quote(name) + " cannot be a file's name", error);
    }
  }

  @Override
  public String name() {
    return String.valueOf(file.getFileName());
  }

  @Override
  public String place() {
    return FileFaults.name(file);
  }

  @Override
  public GreyImage grey(IntUnaryOperator bitsFor) {
    return ImageFiles.read(file, bitsFor);
  }

  @Override
  public DepthImage depth() {
    return ImageFiles.readDepth(file, depthUnitM);
  }
}
