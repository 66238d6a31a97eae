package nerfvio.device.survey;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.SourceHealth;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records a run's samples between a start and a stop. The frame thread feeds it, and never waits.
 */
public final class SurveyRecorder implements Subscriber {
  private static final Logger LOG = LoggerFactory.getLogger(SurveyRecorder.class);
  private static final long CAMERA_TIMEOUT_NS = Nanos.ofSeconds(8);

  /** The free space that is kept for the map, and for whatever else uses the disk. */
  private static final long RESERVE_BYTES = 500_000_000;

  private final SensorSource source;
  private @Nullable SurveyWriter writer;
  private Optional<String> problem = Optional.empty();

  public SurveyRecorder(SensorSource source) {
    this.source = source;
  }

  /** Returns once samples are being taken. */
  public void start(Path folder) {
    requireStreaming();
    SurveyWriter opened = new SurveyWriter(folder, RESERVE_BYTES, source.calibration());
    source.setFullResolutionDepth(true);
    synchronized (this) {
      writer = opened;
      problem = Optional.empty();
    }
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof SampleArrived arrived) {
      write(arrived.sample());
    }
  }

  private synchronized void write(SensorSample sample) {
    try {
      if (writer != null && problem.isEmpty()) {
        writer.accept(sample);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (RuntimeException failure) {
      // A full disk ends the survey, and not the localization.
      problem = Optional.of(String.valueOf(failure.getMessage()));
    }
  }

  public synchronized boolean isRecording() {
    return writer != null && problem.isEmpty();
  }

  /** Returns why the recording has failed, if it has. */
  public synchronized Optional<String> problem() {
    return problem;
  }

  /** Writes what is waiting, as far as the disk allows. Does nothing if it is not recording. */
  public void stop() {
    SurveyWriter open;
    synchronized (this) {
      open = writer;
      writer = null;
    }
    if (open == null) {
      return;
    }
    try (open) {
      open.finish();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (RuntimeException failure) {
      LOG.warn("The survey's end is missing: {}", failure.getMessage());
    }
    source.setFullResolutionDepth(false);
  }

  /** Adds the counts while a survey is being recorded. */
  public synchronized void describe(ObjectNode survey) {
    if (writer != null) {
      survey.setAll(writer.counts());
      survey.put("dropped_imu_samples", writer.droppedImuSamples());
    }
  }

  private void requireStreaming() {
    // Other commands wait behind this one, so it waits only for a camera that has been seen before.
    require(
        source.isCalibrated() && awaitStreaming(),
        "the camera does not stream: " + source.health().detail());
  }

  private boolean awaitStreaming() {
    long startNs = System.nanoTime();
    while (source.health().state() != SourceHealth.State.STREAMING
        && System.nanoTime() - startNs < CAMERA_TIMEOUT_NS) {
      LockSupport.parkNanos(Nanos.ofSeconds(0.02));
    }
    return source.health().state() == SourceHealth.State.STREAMING;
  }
}
