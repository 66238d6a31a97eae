package nerfvio.lab.cli;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.simulator.metrics.Accuracy;
import picocli.CommandLine.Option;

/** The option that places a map in the frame of a recording's truth. */
final class AlignOptions {
  @Option(
      names = "--align-with",
      arity = "2",
      paramLabel = "FILE",
      description =
          "For a map with its own origin: its survey's true path, then its estimated one.")
  private List<Path> surveyPaths = new ArrayList<>();

  boolean isEmpty() {
    return surveyPaths.isEmpty();
  }

  Se3 worldFromMap() {
    require(surveyPaths.size() <= 2, "give --align-with once");
    return surveyPaths.isEmpty()
        ? Se3.IDENTITY
        : new Accuracy(PoseFiles.read(surveyPaths.get(0)), PoseFiles.read(surveyPaths.get(1)))
            .truthFromEstimate();
  }
}
