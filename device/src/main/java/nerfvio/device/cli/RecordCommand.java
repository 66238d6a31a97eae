package nerfvio.device.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import nerfvio.device.settings.Settings;
import nerfvio.device.survey.CameraSurvey;
import nerfvio.drivers.SourceHealth;
import nerfvio.drivers.realsense.RealSenseCamera;
import nerfvio.drivers.recording.EurocWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "record",
    description = "Records a survey from the D455, with depth, until Ctrl-C.",
    footer = "%nExample:%n  nerfvio record --out survey && nerfvio map survey --out site.nvmap")
final class RecordCommand extends Subcommand {
  private static final long PATIENCE_S = 8;

  @Mixin private CalibrationOptions calibration;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description = "A folder that holds no recording yet.")
  private Path folder;

  @Option(names = "--seconds", paramLabel = "S", description = "Stops after so long.")
  private double seconds = Double.POSITIVE_INFINITY;

  private final CameraOpener cameras;

  RecordCommand() {
    this(RealSenseCamera::open);
  }

  RecordCommand(CameraOpener cameras) {
    this.cameras = cameras;
  }

  @Override
  protected void run(Settings settings) throws InterruptedException, IOException {
    require(seconds > 0, "--seconds must be positive");
    EurocWriter.requireFree(folder);
    try (CleanExit exit = new CleanExit();
        RealSenseCamera camera =
            cameras.open(settings.camera(), calibration.files(), settings.input().depth())) {
      camera.setFullResolutionDepth(true);
      exit.onSignal(camera::close);
      awaitStreaming(camera);
      err().println("Recording into " + folder + "; Ctrl-C ends it");
      CompletableFuture.delayedExecutor((long) (seconds * 1000), MILLISECONDS)
          .execute(camera::close);
      out().println(new CameraSurvey(camera, folder).toEnd());
    }
  }

  /** Fails if the camera does not start streaming, since a user is waiting at the terminal. */
  private static void awaitStreaming(RealSenseCamera camera)
      throws InterruptedException, IOException {
    long startNs = System.nanoTime();
    while (camera.health().state() != SourceHealth.State.STREAMING) {
      if (System.nanoTime() - startNs > SECONDS.toNanos(PATIENCE_S)) {
        throw new IOException("the camera does not stream: " + camera.health().detail());
      }
      Thread.sleep(10);
    }
  }
}
