package nerfvio.simulator;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.recording.EurocWriter;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.estimator.sensor.WheelSample;

/** Writes a simulated trip as a EuRoC folder, with depth, ground truth and Kalibr's files. */
public final class SimulatedRecording {
  private static final int FRAMES_PER_DEPTH = 3;
  private static final int FRAMES_PER_PROGRESS_LINE = 300;

  private SimulatedRecording() {}

  /** Writes a trip without wheel odometry, and returns the folder. */
  public static Path write(Path folder, Scenario scenario) {
    write(folder, new Simulation(scenario), List.of(), line -> {});
    return folder;
  }

  public static void write(
      Path folder, Simulation simulation, List<WheelSample> wheels, Consumer<String> progress) {
    try (EurocWriter writer = EurocWriter.create(folder, simulation.calibration());
        SensorSource source = simulation.open()) {
      simulation.truth().poses().forEach(writer::writeTruth);
      wheels.forEach(writer::write);
      int frames = 0;
      for (SensorSample sample = source.next(); sample != null; sample = source.next()) {
        writer.write(sample);
        if (sample instanceof CameraFrame) {
          if (frames % FRAMES_PER_DEPTH == 0) {
            writer.writeDepth(sample.stampNs(), simulation.depth(sample.stampNs()));
          }
          if (++frames % FRAMES_PER_PROGRESS_LINE == 0) {
            progress.accept(frames + " of " + simulation.frameCount() + " frames");
          }
        }
      }
    }
  }
}
