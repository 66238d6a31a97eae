package nerfvio.methods.adaptive.learning;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import nerfvio.device.settings.NetworkKind;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Signature;
import nerfvio.estimator.BadInputException;
import nerfvio.methods.adaptive.network.Weights;
import nerfvio.methods.adaptive.network.WeightsFile;

/** Reads and writes files of weights. */
public final class WeightsStore {
  private WeightsStore() {}

  public static Weights read(Path file) {
    if (Files.exists(file) && !Files.isRegularFile(file)) {
      throw FileFaults.bad(file, "it is a folder or a device, not a file of weights");
    }
    try (InputStream in = Files.newInputStream(file)) {
      return WeightsFile.read(in);
    } catch (IOException error) {
      throw FileFaults.unreadable(file, error);
    } catch (BadInputException fault) {
      throw fault.at(file);
    }
  }

  /** The weights of {@code adaptive.weights}, or else the shipped weights. */
  static Weights configured(Settings settings) {
    return settings.adaptive().weights().map(WeightsStore::read).orElseGet(WeightsFile::shipped);
  }

  static void write(Weights weights, Path file) {
    AtomicFile.write(file, out -> WeightsFile.write(weights, out));
  }

  /**
   * Opens the output before a long training, so that a bad path fails early. Only a file of weights
   * is ever replaced.
   */
  public static AtomicFile open(Path file) {
    if (Files.isRegularFile(file) && file.toFile().length() > 0 && !holdsWeights(file)) {
      throw FileFaults.bad(file, "it is there already, and is not weights; choose another name");
    }
    return AtomicFile.open(file);
  }

  /** Recognises a file of weights by its signature or, since that may be damaged, by its name. */
  public static boolean holdsWeights(Path file) {
    return Signature.WEIGHTS.fits(file, WeightsFile.SUFFIX);
  }

  public static void commit(Weights weights, AtomicFile file) throws IOException {
    WeightsFile.write(weights, file.stream());
    file.commit();
  }

  public static String describe(Weights weights) {
    return "Updates since pre-training: "
        + Stream.of(NetworkKind.values())
            .map(network -> network.label() + " " + weights.updates(network))
            .collect(Collectors.joining(", "));
  }
}
