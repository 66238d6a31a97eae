package nerfvio.device.doctor;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.device.control.StateFolder;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.CameraProbe;
import nerfvio.drivers.realsense.RealSenseProbe;
import nerfvio.kernels.cuda.Probe;

/** All the checks, in the order in which an owner would mend things. */
public final class Doctor {
  private static final HostComputer BOARD = new HostComputer(Path.of("/"));

  private Doctor() {}

  /** Hands over each finding at once, since a camera or a broker may take seconds to answer. */
  public static void examine(Settings settings, Consumer<CheckResult> findings) {
    findings.accept(JavaCheck.ofThisProcess().run());
    examineCamera(RealSenseProbe.run(settings.camera()), findings);
    examineBoard(settings, findings);
    findings.accept(BrokerCheck.run(settings.mqtt(), settings.device().topics()));
    StateFolder state = new StateFolder(settings.device().stateFolder());
    findings.accept(MapCheck.run(state, settings.map().path()));
    findings.accept(disk(settings));
  }

  /**
   * The same from inside a run, which holds the camera, the broker's port and the map itself.
   *
   * @param camera empty for a recording
   * @param status the run's newest status message
   */
  public static List<CheckResult> examineRun(
      Settings settings,
      Optional<CameraProbe> camera,
      Optional<String> brokerProblem,
      JsonNode status) {
    List<CheckResult> findings = new ArrayList<>(List.of(JavaCheck.ofThisProcess().run()));
    camera.ifPresentOrElse(
        probe -> examineCamera(probe, findings::add),
        () ->
            findings.add(CheckResult.skip("camera", "this run plays a recording or a simulation")));
    examineBoard(settings, findings::add);
    findings.add(BrokerCheck.ofLink(brokerProblem));
    findings.add(MapCheck.ofStatus(status.path("map")));
    findings.add(disk(settings));
    return findings;
  }

  private static void examineCamera(CameraProbe probe, Consumer<CheckResult> findings) {
    findings.accept(LibraryCheck.run(probe, BOARD));
    CameraCheck.run(probe).forEach(findings);
  }

  private static void examineBoard(Settings settings, Consumer<CheckResult> findings) {
    findings.accept(GpuCheck.run(BOARD, settings.compute(), Probe::runAfresh));
    findings.accept(PowerCheck.run(BOARD));
  }

  private static CheckResult disk(Settings settings) {
    Path logs =
        settings.log().dir().orElse(new StateFolder(settings.device().stateFolder()).logs());
    return DiskCheck.run(logs, settings.log().budgetMb());
  }
}
