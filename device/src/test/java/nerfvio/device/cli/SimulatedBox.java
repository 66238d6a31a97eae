package nerfvio.device.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.realsense.CameraSettings;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.SensorSample;
import nerfvio.simulator.Scenario;
import nerfvio.simulator.Simulation;
import nerfvio.simulator.Trip;
import picocli.CommandLine;

/**
 * A process that runs {@code run}, {@code record} or {@code doctor} with the real driver and a
 * software D455, which is carried through the simulated room. Files in the folder that its first
 * argument names inject faults.
 */
public final class SimulatedBox {
  public static final Simulation TRIP =
      new Simulation(
          Scenario.of(Trip.REVISIT, 1800).withMovingStart().withDownsampling(2).withTimeShiftNs(0));

  /** The camera is unplugged while this file exists. */
  public static final String UNPLUGGED = "unplugged";

  /** A file with a fault's name causes that fault, and is then deleted. */
  public enum Fault {
    STEP_WALL_CLOCK,
    PAUSE_IMU,
    HANG_IN_STOP
  }

  private static final long FRAME_PERIOD_NS = 33_000_000;

  /** Only every third frame gets depth, since the driver would skip the rest. */
  private static final int FRAMES_PER_DEPTH = 3;

  private final Path folder;
  private final UsbPort port;
  private final boolean withDepth;

  private long imuPausedUntilNs;
  private boolean isHung;

  private SimulatedBox(Path folder, CameraSettings settings, List<Path> files, boolean withDepth) {
    this.folder = folder;
    this.withDepth = withDepth;

    port =
        new UsbPort(
            settings,
            files,
            withDepth,
            TRIP.calibration(),
            Simulation.START_NS - Nanos.ofSeconds(1));
  }

  public static void main(String[] arguments) {
    CameraOpener cameras =
        (settings, files, withDepth) -> {
          SimulatedBox box = new SimulatedBox(Path.of(arguments[0]), settings, files, withDepth);
          Thread carrier = new Thread(box::carry, "carrier");
          carrier.setDaemon(true);
          carrier.start();
          return box.port.driver();
        };
    Object command =
        switch (arguments[1]) {
          case "run" -> new RunCommand(cameras);
          case "doctor" -> new DoctorCommand(cameras);
          default -> new RecordCommand(cameras);
        };
    System.exit(
        new CommandLine(command).execute(Arrays.copyOfRange(arguments, 2, arguments.length)));
  }

  /** Feeds the simulated samples to the camera, at most as fast as real time. */
  private void carry() {
    SensorSource source = TRIP.open();
    long dueNs = System.nanoTime();
    int frames = 0;
    for (SensorSample sample = source.next(); sample != null && !isHung; sample = source.next()) {
      port.passTime(sample.stampNs());
      if (sample instanceof CameraFrame) {
        LockSupport.parkNanos(dueNs - System.nanoTime());
        dueNs = System.nanoTime() + FRAME_PERIOD_NS;
        obey(sample.stampNs());
      }
      if (sample instanceof CameraFrame && withDepth && frames++ % FRAMES_PER_DEPTH == 0) {
        port.sendDepth(TRIP.depth(sample.stampNs()));
      }
      if (sample instanceof CameraFrame || sample.stampNs() > imuPausedUntilNs) {
        port.send(sample);
      }
    }
    // The clock runs fast during the hang, so that the test need not wait for the driver's timeout.
    while (isHung) {
      LockSupport.parkNanos(FRAME_PERIOD_NS);
      port.skipTime(Duration.ofMillis(200));
    }
  }

  private void obey(long stampNs) {
    port.setPlugged(!Files.exists(folder.resolve(UNPLUGGED)));
    for (Fault fault : Fault.values()) {
      if (folder.resolve(fault.name()).toFile().delete()) {
        switch (fault) {
          case STEP_WALL_CLOCK -> port.stepWallClock(Duration.ofHours(1));
          case PAUSE_IMU -> imuPausedUntilNs = stampNs + Nanos.ofSeconds(0.8);
          case HANG_IN_STOP -> {
            port.unplugAndHang();
            isHung = true;
          }
        }
      }
    }
  }
}
