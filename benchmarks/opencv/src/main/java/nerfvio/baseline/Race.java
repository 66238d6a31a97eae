package nerfvio.baseline;

import static nerfvio.estimator.BadInputException.require;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.recording.Recordings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.FixMethod;
import nerfvio.estimator.localization.Localizer;
import nerfvio.estimator.localization.LocalizerSettings;
import nerfvio.estimator.mount.MountSettings;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.tracking.TrackerSettings;

/** Takes turns on one thread over the same decoded frames, and compares that thread's CPU time. */
public final class Race {
  private static final int FRAMES = 300;
  private static final int WARM_UP_ROUNDS = 2;
  private static final int ROUNDS = 5;
  private static final double AGREEMENT_PX = 0.5;

  private final Calibration calibration;
  private final List<SensorSample> samples = new ArrayList<>();
  private final List<GreyImage> images = new ArrayList<>();

  /** For each image, the corners of the one before. */
  private final List<List<Vec2>> points = new ArrayList<>();

  private final OwnFrontEnd own;
  private final OpenCvFrontEnd openCv;

  private Race(SensorSource source) {
    calibration = source.calibration();
    own = new OwnFrontEnd(calibration.camera().width(), calibration.camera().height());
    openCv = new OpenCvFrontEnd(calibration.camera().width(), calibration.camera().height());
    for (SensorSample sample = source.next();
        sample != null && images.size() < FRAMES;
        sample = source.next()) {
      samples.add(sample);
      if (sample instanceof CameraFrame frame) {
        images.add(frame.image());
        points.add(own.corners());
        own.next(frame.image(), List.of());
      }
    }
  }

  public static void main(String[] arguments) {
    List<Path> paths = Stream.of(arguments).map(Path::of).toList();
    try {
      require(!paths.isEmpty(), "give a recording, and then any calibration files");
      try (SensorSource source =
          Recordings.open(paths.get(0), paths.subList(1, paths.size()), InputSettings.DEFAULT)) {
        Race race = new Race(source);
        race.printAgreement();
        race.printTimes();
      }
    } catch (BadInputException fault) {
      System.err.println(fault.getMessage());
      System.exit(2);
    }
  }

  /** A front end that gave up early would be fast too. */
  private void printAgreement() {
    int asked = 0;
    int agreed = 0;
    for (int i = 0; i < images.size(); i++) {
      List<Optional<Vec2>> ours = own.next(images.get(i), points.get(i));
      List<Optional<Vec2>> theirs = openCv.next(images.get(i), points.get(i));
      for (int k = 0; k < ours.size(); k++, asked++) {
        Optional<Vec2> other = theirs.get(k);
        agreed +=
            ours.get(k)
                    .flatMap(pixel -> other.map(pixel::minus))
                    .filter(gap -> gap.norm() < AGREEMENT_PX)
                    .isPresent()
                ? 1
                : 0;
      }
    }
    System.out.printf(
        Locale.ROOT,
        "%d frames of %d points; both follow %.1f%% to within %.1f px of each other.%n%n",
        images.size(),
        asked / Math.max(images.size() - 1, 1),
        100.0 * agreed / asked,
        AGREEMENT_PX);
  }

  private void printTimes() {
    List<String> names =
        List.of("OpenCV's pyramid, FAST and KLT", "Our pyramid, FAST and KLT", "Our whole frame");
    List<Runnable> runners = List.of(() -> follow(openCv), () -> follow(own), this::localize);
    double[][] timesMs = new double[runners.size()][ROUNDS];
    for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
      for (int i = 0; i < runners.size(); i++) {
        timesMs[i][Math.max(round, 0)] = cpuMsPerFrame(runners.get(i));
      }
    }
    System.out.println(
        "| Work | Median CPU a frame, ms | Ratio to OpenCV: median | Least | Most |\n|---|---|---|---|---|");
    for (int i = 0; i < runners.size(); i++) {
      double[] ms = timesMs[i];
      double[] ratios =
          IntStream.range(0, ROUNDS)
              .mapToDouble(round -> ms[round] / timesMs[0][round])
              .sorted()
              .toArray();
      System.out.printf(
          Locale.ROOT,
          "| %s | %.2f | %.2f | %.2f | %.2f |%n",
          names.get(i),
          Arrays.stream(ms).sorted().toArray()[ROUNDS / 2],
          ratios[ROUNDS / 2],
          ratios[0],
          ratios[ROUNDS - 1]);
    }
  }

  private double cpuMsPerFrame(Runnable runner) {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    long startNs = threads.getCurrentThreadCpuTime();
    runner.run();
    return (threads.getCurrentThreadCpuTime() - startNs) / 1e6 / images.size();
  }

  private void follow(FrontEnd frontEnd) {
    for (int i = 0; i < images.size(); i++) {
      frontEnd.next(images.get(i), points.get(i));
    }
  }

  /** All that the frame thread does with the default settings and no map, from a cold filter. */
  private void localize() {
    Localizer localizer =
        new Localizer(
            calibration,
            new LocalizerSettings(
                TrackerSettings.DEFAULT,
                OdometryMethod.MSCKF,
                FilterSettings.DEFAULT,
                FixMethod.DEFAULT,
                Optional.empty(),
                MountSettings.DEFAULT));
    Deque<CameraFrame> held = new ArrayDeque<>();
    int poses = 0;
    for (SensorSample sample : samples) {
      if (sample instanceof CameraFrame frame) {
        held.add(frame);
      } else if (sample instanceof ImuSample imu) {
        localizer.addImu(imu);
        while (!held.isEmpty() && localizer.imuStampNs(held.element()) <= imu.stampNs()) {
          poses += localizer.addFrame(held.remove()).odom().isPresent() ? 1 : 0;
        }
      }
    }
    require(2 * poses > images.size(), "the filter did not run on most of the recording's frames");
  }
}
