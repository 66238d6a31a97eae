package nerfvio.device.cli;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.recording.Photo;
import nerfvio.drivers.recording.Photos;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixResponse;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.compute.Backend;
import nerfvio.models.compute.ChosenBackend;
import nerfvio.models.map.MapFile;
import nerfvio.models.map.SiteMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "locate",
    description =
        "Finds each image's camera pose in a map, with no hint. Prints a line of JSON each.",
    footer = "%nExample:%n  nerfvio locate --map site.nvmap photo.png")
final class LocateCommand extends Subcommand {
  @Mixin private CalibrationOptions calibration;

  @Option(names = "--map", required = true, paramLabel = "MAP", description = "The .nvmap file.")
  private Path mapFile;

  @Parameters(
      arity = "1..*",
      paramLabel = "IMAGES",
      description = "Files, a folder, a recording or a posed set.")
  private List<Path> paths;

  @Option(
      names = "--guesses",
      description = "Adds each proposer's best guess, unrefined and unverified.")
  private boolean withGuesses;

  private final ImageTags tags = new ImageTags();
  private @Nullable Camera lastCamera;
  private @Nullable FixSource source;

  @Override
  protected void run(Settings settings) {
    SiteMap map = MapFile.read(mapFile);
    try (Photos photos = Photos.open(paths, calibration.files(), settings.input());
        ChosenBackend backend = Locators.startBackend(map, settings).settled()) {
      for (Photo photo : photos.list()) {
        out().println(locate(photo, map, backend, settings));
      }
    }
  }

  private ObjectNode locate(Photo photo, SiteMap map, Backend backend, Settings settings) {
    ObjectNode line = JsonNodeFactory.instance.objectNode().put("image", photo.name());
    GreyImage image = photo.load().orElse(null);
    if (image == null) {
      return line.put("found", false).put("ms", 0).put("error", "the image is unreadable");
    }
    Camera camera = photo.camera().orElse(map.surveyCamera());
    require(
        camera.width() == image.width() && camera.height() == image.height(),
        "%s: it is %dx%d and the survey's camera %dx%d; give its camera with --calibration"
            .formatted(
                photo.name(), image.width(), image.height(), camera.width(), camera.height()));
    if (source == null || !camera.equals(lastCamera)) {
      lastCamera = camera;
      source = Locators.source(map, backend, camera, settings.map().matcher(), settings, tags);
    }
    long startNs = System.nanoTime();
    Optional<? extends FixResponse> match =
        source.answer(
            new FixRequest(new CameraFrame(0, image), FixRequest.Effort.SEARCH, Optional.empty()));
    line.put("found", match.isPresent())
        .put("ms", Math.round((System.nanoTime() - startNs) / 1e5) / 10.0);
    match.ifPresent(found -> describe(found, line));
    tags.moveTo(line);
    if (withGuesses) {
      ObjectNode guesses = line.putObject("guesses");
      for (PoseProposer proposer : map.newProposers()) {
        proposer.propose(image, camera).stream()
            .findFirst()
            .ifPresent(guess -> put(guess, guesses.putObject(proposer.name())));
      }
      for (PoseProposer proposer : map.newProposers(backend::newInference)) {
        proposer
            .positionRmsM(image, camera)
            .ifPresent(rmsM -> guesses.withObjectProperty(proposer.name()).put("rms_m", rmsM));
      }
    }
    return line;
  }

  private static void describe(FixResponse answer, ObjectNode line) {
    put(answer.fix().mapFromCamera(), line);
    line.put("rms_m", answer.fix().covariance().plus(answer.fix().survey()).positionRmsM());
    if (answer instanceof MapMatch match) {
      line.put("proposer", match.origin()).put("inliers", match.inlierPixels().size());
    }
  }

  private static void put(Se3 mapFromCamera, ObjectNode line) {
    Vec3 p = mapFromCamera.translation();
    So3 q = mapFromCamera.rotation();
    line.putObject("position").put("x", p.x()).put("y", p.y()).put("z", p.z());
    line.putObject("orientation").put("x", q.x()).put("y", q.y()).put("z", q.z()).put("w", q.w());
  }
}
