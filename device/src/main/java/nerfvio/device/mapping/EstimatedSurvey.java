package nerfvio.device.mapping;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.function.IntConsumer;
import java.util.function.LongFunction;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.recording.Recordings;
import nerfvio.drivers.recording.Survey;
import nerfvio.drivers.recording.Surveys;
import nerfvio.drivers.recording.UnposedImages;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.diagnosis.ClockSearch;
import nerfvio.estimator.slam.SurveyCheck;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.slam.SurveyTrajectory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A survey's trajectory, estimated from the recording's own camera and IMU.
 *
 * @param imuRateHz the IMU's mean rate
 */
public record EstimatedSurvey(SurveyTrajectory path, double imuRateHz) {
  private static final Logger LOG = LoggerFactory.getLogger(EstimatedSurvey.class);
  private static final String FOLLOWING = "[path 1/2] Following the camera";
  private static final String ADJUSTING = "[path 2/2] Adjusting the path";

  /**
   * Estimates the recording's trajectory, and returns its views posed along it. A recording that
   * can give no map is rejected as bad input, and nothing is written.
   *
   * @param trajectory where to write the path, as TUM text
   */
  public static Survey open(
      Path recording,
      List<Path> calibrationFiles,
      Settings settings,
      Optional<Path> trajectory,
      PrintWriter progress) {
    UnposedImages images = Surveys.openUnposed(recording, calibrationFiles, settings.input());
    try {
      EstimatedSurvey estimated = find(recording, images, calibrationFiles, settings, progress);
      trajectory.ifPresent(estimated::write);
      return images.posed(estimated.path);
    } catch (RuntimeException failure) {
      images.close();
      throw failure;
    }
  }

  /** Estimates the trajectory. A recording that can give none is rejected as bad input. */
  public static EstimatedSurvey find(
      Path recording,
      UnposedImages images,
      List<Path> calibrationFiles,
      Settings settings,
      PrintWriter progress) {
    return find(
        recording,
        images,
        Recordings.open(recording, calibrationFiles, settings.input()),
        shiftNs -> Recordings.reopen(recording, calibrationFiles, settings.input(), shiftNs),
        settings,
        progress);
  }

  /**
   * Estimates the trajectory, in a second pass if the first finds its time shift to be wrong.
   *
   * @param first the first pass's replay, which this method closes
   * @param shifted opens another replay with the given time shift in nanoseconds
   */
  static EstimatedSurvey find(
      Path recording,
      UnposedImages images,
      SensorSource first,
      LongFunction<SensorSource> shifted,
      Settings settings,
      PrintWriter progress) {
    String name = FileFaults.name(recording);
    try (first;
        BuildProgress report = BuildProgress.to(progress)) {
      List<SurveyFrame> frames = images.frames();
      SurveyCheck.requireUsable(frames, first.calibration().camera(), settings.tracker());
      IntConsumer followed =
          count ->
              report.advanced(
                  FOLLOWING, (double) count / frames.size(), OptionalDouble.empty(), false);
      SurveyPass pass = new SurveyPass(first, settings, followed);
      OptionalLong missedNs = pass.checkClock();
      if (missedNs.isEmpty()) {
        return finish(pass, report, progress);
      }
      long statedNs = first.statedCalibration().timeShiftNs();
      LOG.warn(
          "{}: {}",
          name,
          ClockSearch.warning(statedNs, missedNs.getAsLong(), "from the first frame"));
      try (SensorSource again = shifted.apply(missedNs.getAsLong())) {
        return finish(new SurveyPass(again, settings, followed), report, progress);
      }
    } catch (BadInputException fault) {
      throw String.valueOf(fault.getMessage()).startsWith(name) ? fault : fault.at(name);
    }
  }

  private static EstimatedSurvey finish(
      SurveyPass pass, BuildProgress report, PrintWriter progress) {
    EstimatedSurvey estimated =
        pass.finish(share -> report.advanced(ADJUSTING, share, OptionalDouble.empty(), true));
    report.close();
    describe(estimated.path, progress);
    pass.skipped()
        .forEach(
            (cause, count) ->
                progress.println("Skipped on the path: " + count + " " + cause.replace('_', ' ')));
    return estimated;
  }

  private static void describe(SurveyTrajectory path, PrintWriter out) {
    SurveyTrajectory.Counts counts = path.counts();
    out.printf(
        Locale.ROOT,
        "Path: %.1f m, %d keyframes, %d loops closed%s, %d look-alikes refused, fit %.2f px%n",
        path.lengthM(),
        counts.keyframes(),
        counts.loops() + counts.tagLoops(),
        counts.tagLoops() == 0 ? "" : " (" + counts.tagLoops() + " by tags)",
        counts.lookAlikes(),
        path.errorPx());
    path.warnings().forEach(warning -> out.println("Warning: " + warning));
    out.flush();
  }

  /** Writes the IMU's pose at each frame, as TUM text. */
  public void write(Path file) {
    try (AtomicFile text = AtomicFile.open(file)) {
      path.mapFromImu().poses().forEach(pose -> text.append(PoseFiles.tumLine(pose) + "\n"));
      text.commit();
    }
  }
}
