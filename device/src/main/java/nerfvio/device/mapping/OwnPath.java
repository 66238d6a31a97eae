package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.OptionalDouble;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.recording.FindingLog;
import nerfvio.drivers.recording.Footage;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.path.PathFinder;
import nerfvio.estimator.path.SurveyCheck;
import nerfvio.estimator.path.SurveyFrame;
import nerfvio.estimator.path.SurveyPath;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.models.place.PatchCornerMatcher;

/**
 * A recording's path, found by its own camera and IMU.
 *
 * @param imuRateHz the IMU's mean rate
 */
public record OwnPath(SurveyPath path, double imuRateHz) {
  private static final String FOLLOWING = "[path 1/2] Following the camera";
  private static final String ADJUSTING = "[path 2/2] Adjusting the path";

  private record ReplayedFrame(CameraFrame frame) implements SurveyFrame {
    @Override
    public long stampNs() {
      return frame.stampNs();
    }

    @Override
    public Optional<GreyImage> image() {
      return Optional.of(frame.image());
    }

    @Override
    public boolean hasDepth() {
      return frame.depth().isPresent();
    }

    @Override
    public Optional<DepthImage> depth() {
      return frame.depth();
    }
  }

  /**
   * The recording's views, along the path that is found for it. A recording that can give no map is
   * bad input, and nothing is written.
   *
   * @param trajectory where to write the path, as TUM text
   */
  public static Survey open(
      Path recording,
      List<Path> calibrationFiles,
      Settings settings,
      Optional<Path> trajectory,
      PrintWriter progress) {
    Footage footage = Surveys.openUnposed(recording, calibrationFiles, settings.input());
    try {
      OwnPath own = find(recording, footage, calibrationFiles, settings, progress);
      trajectory.ifPresent(own::write);
      return footage.posed(own.path);
    } catch (RuntimeException failure) {
      footage.close();
      throw failure;
    }
  }

  /** A recording that can give no path is bad input. */
  public static OwnPath find(
      Path recording,
      Footage footage,
      List<Path> calibrationFiles,
      Settings settings,
      PrintWriter progress) {
    try (SensorSource replay = Recordings.open(recording, calibrationFiles, settings.input())) {
      OwnPath own = follow(recording, footage, replay, settings, progress);
      describe(own.path, progress);
      replay
          .skipped()
          .forEach(
              (cause, count) ->
                  progress.println(
                      "Skipped on the path: " + count + " " + cause.replace('_', ' ')));
      return own;
    }
  }

  private static OwnPath follow(
      Path recording,
      Footage footage,
      SensorSource replay,
      Settings settings,
      PrintWriter progress) {
    Calibration calibration = replay.calibration();
    List<SurveyFrame> frames = footage.frames();
    PathFinder finder =
        new PathFinder(
            calibration, settings.tracker(), settings.filter(), new PatchCornerMatcher());
    try (BuildProgress report = BuildProgress.to(progress)) {
      SurveyCheck.requireUsable(frames, calibration.camera(), settings.tracker());
      FindingLog findings = new FindingLog();
      int count = 0;
      LongSummaryStatistics imuStampsNs = new LongSummaryStatistics();
      for (SensorSample sample = replay.next(); sample != null; sample = replay.next()) {
        if (sample instanceof CameraFrame frame) {
          finder.addFrame(new ReplayedFrame(frame));
          finder.finding().ifPresent(findings::warnOnce);
          report.advanced(
              FOLLOWING, (double) ++count / frames.size(), OptionalDouble.empty(), false);
        } else if (sample instanceof ImuSample imu) {
          finder.addImu(imu);
          imuStampsNs.accept(imu.stampNs());
        }
      }
      SurveyPath path =
          finder.finish(share -> report.advanced(ADJUSTING, share, OptionalDouble.empty(), true));
      double spanS = Nanos.toSeconds(imuStampsNs.getMax() - imuStampsNs.getMin());
      return new OwnPath(path, (imuStampsNs.getCount() - 1) / spanS);
    } catch (BadInputException fault) {
      String name = FileFaults.name(recording);
      throw String.valueOf(fault.getMessage()).startsWith(name) ? fault : fault.at(name);
    }
  }

  private static void describe(SurveyPath path, PrintWriter out) {
    SurveyPath.Counts counts = path.counts();
    out.printf(
        Locale.ROOT,
        "Path: %.1f m, %d keyframes, %d loops closed, %d look-alikes refused, fit %.2f px%n",
        path.lengthM(),
        counts.keyframes(),
        counts.loops(),
        counts.lookAlikes(),
        path.errorPx());
    path.warnings().forEach(warning -> out.println("Warning: " + warning));
    out.flush();
  }

  /** The IMU's pose at each frame, as TUM text. */
  public void write(Path file) {
    try (AtomicFile text = AtomicFile.open(file)) {
      path.mapFromImu().poses().forEach(pose -> text.append(PoseFiles.tumLine(pose) + "\n"));
      text.commit();
    }
  }
}
