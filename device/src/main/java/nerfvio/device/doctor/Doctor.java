package nerfvio.device.doctor;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.device.control.StateFolder;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.realsense.RealSenseProbe;
import nerfvio.drivers.systemd.KernelClock;
import nerfvio.kernels.cuda.Probe;

/** Runs all the checks, in the order in which a user should fix their failures. */
public final class Doctor {
  private static final HostComputer HOST = new HostComputer(Path.of("/"));

  private Doctor() {}

  /**
   * Reports each result as soon as it is known, since a camera or a broker may take seconds to
   * answer.
   */
  public static void examine(Settings settings, Consumer<CheckResult> results) {
    results.accept(JavaCheck.ofThisProcess().run());
    examineCamera(RealSenseProbe.run(settings.camera()), results);
    examineHost(settings, results);
    results.accept(ClockSyncCheck.run(Instant.now(), KernelClock.isSynchronised()));
    results.accept(MountCheck.run(settings));
    results.accept(BrokerCheck.run(settings));
    StateFolder state = new StateFolder(settings.device().stateFolder());
    results.accept(MapCheck.run(state, settings.map().path()));
    results.accept(disk(settings));
  }

  /**
   * Runs the checks from inside a run, which already holds the camera, the broker's port and the
   * map.
   *
   * @param camera empty for a recording
   * @param status the run's newest status message
   * @param triesGpu whether there is time for the GPU's test, which may take minutes
   */
  public static List<CheckResult> examineRun(
      Settings settings,
      Optional<CameraProbe> camera,
      Optional<String> brokerProblem,
      JsonNode status,
      boolean triesGpu) {
    List<CheckResult> results = new ArrayList<>(List.of(JavaCheck.ofThisProcess().run()));
    camera.ifPresentOrElse(
        probe -> examineCamera(probe, results::add),
        () ->
            results.add(CheckResult.skip("camera", "this run plays a recording or a simulation")));
    if (triesGpu) {
      examineHost(settings, results::add);
    } else {
      results.add(PowerCheck.run(HOST));
    }
    results.add(ClockSyncCheck.ofStatus(status));
    results.add(MountCheck.ofStatus(settings, status.path("mount")));
    results.add(BrokerCheck.ofLink(brokerProblem));
    results.add(MapCheck.ofStatus(status.path("map")));
    results.add(disk(settings));
    return results;
  }

  /**
   * Runs the checks of the board and of a camera that has been probed already.
   *
   * @param triesGpu whether there is time for the GPU's test, which may take minutes
   */
  public static void examineHardware(
      Settings settings, CameraProbe camera, boolean triesGpu, Consumer<CheckResult> results) {
    results.accept(JavaCheck.ofThisProcess().run());
    examineCamera(camera, results);
    if (triesGpu) {
      examineHost(settings, results);
    }
  }

  private static void examineCamera(CameraProbe probe, Consumer<CheckResult> results) {
    results.accept(LibraryCheck.run(probe, HOST));
    CameraCheck.run(probe).forEach(results);
  }

  private static void examineHost(Settings settings, Consumer<CheckResult> results) {
    results.accept(GpuCheck.run(HOST, settings.compute(), settings.gpuField(), Probe::runAfresh));
    results.accept(PowerCheck.run(HOST));
  }

  private static CheckResult disk(Settings settings) {
    Path logs =
        settings.log().dir().orElse(new StateFolder(settings.device().stateFolder()).logs());
    return DiskCheck.run(logs, settings.log().budgetMb());
  }
}
