package nerfvio.device.run;

import static nerfvio.drivers.Processes.eventually;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.device.SmallMap;
import nerfvio.device.cli.SimulatedBox;
import nerfvio.device.cli.SimulatedBox.Fault;
import nerfvio.drivers.Processes;
import nerfvio.drivers.mqtt.Mosquitto;
import nerfvio.drivers.realsense.UsbPort;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.testing.Jit;
import nerfvio.simulator.Simulation;

/** A {@link SimulatedBox}, seen from outside. Its state folder is {@code state} in the folder. */
public final class Box implements AutoCloseable {
  static final long HOUR_NS = Duration.ofHours(1).toNanos();

  private final Path folder;
  private Process process;

  public Box(Path folder) {
    this.folder = folder;
  }

  /** The command line of {@code run} or {@code record}, with the settings that every test needs. */
  ProcessBuilder command(String name, Object... options) {
    return java(
        SimulatedBox.class,
        Stream.concat(
                Stream.of(
                    folder,
                    name,
                    "--set=camera.width=424",
                    "--set=camera.height=240",
                    // Depth costs a second rendering, so only the tests of depth turn it on.
                    "--set=input.depth=false",
                    "--set=device.id=box",
                    "--set=device.state_dir=" + state()),
                Stream.of(options))
            .toArray());
  }

  /**
   * Returns a JVM's command line with the optimising compiler, which the Vector API cannot do
   * without.
   */
  ProcessBuilder java(Class<?> main, Object... arguments) {
    ProcessBuilder java = Processes.java(main, arguments);
    java.command().remove("-XX:TieredStopAtLevel=1");
    java.command().addAll(1, Jit.options());
    java.command()
        .addAll(
            1,
            List.of(
                "--add-modules=jdk.incubator.vector",
                "-XX:ThreadPriorityPolicy=1",
                "-Duser.home=" + folder,
                "-Djava.io.tmpdir=" + folder));
    return java;
  }

  public Box run(Mosquitto broker, Object... options) throws IOException {
    ProcessBuilder run = command("run", options);
    run.command().add("--mqtt=" + broker.settings().url().orElseThrow());
    return start(UsbPort.EMPTY_USB, run);
  }

  /** Runs with its own broker, and with no warm-up. */
  Box run(PrivateNetwork network, Object... options) throws IOException {
    ProcessBuilder run = command("run", options);
    run.command().add("--set=device.warm_up_s=0");
    return start(network.enter(Processes.withMounts(UsbPort.EMPTY_USB, folder, run)));
  }

  Box start(String mounts, ProcessBuilder command) throws IOException {
    return start(Processes.withMounts(mounts, folder, command));
  }

  private Box start(ProcessBuilder command) throws IOException {
    process =
        command
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(folder.resolve("output").toFile()))
            .start();
    return this;
  }

  Path state() {
    return folder.resolve("state");
  }

  /** Puts the shared map into the state folder. */
  void install(String mapName) throws IOException {
    Files.copy(
        SmallMap.file(),
        Files.createDirectories(state().resolve("maps")).resolve(mapName + ".nvmap"));
  }

  String output() throws IOException {
    return Files.readString(folder.resolve("output"));
  }

  /** The address of the page of a box that was started once. */
  String awaitPageUrl() throws IOException {
    Pattern line = Pattern.compile("The page is at (\\S+)\\s");
    eventually(() -> line.matcher(output()).find());
    return line.matcher(output()).results().findFirst().orElseThrow().group(1);
  }

  void unplug() throws IOException {
    Files.createFile(folder.resolve(SimulatedBox.UNPLUGGED));
  }

  void plug() throws IOException {
    Files.delete(folder.resolve(SimulatedBox.UNPLUGGED));
  }

  void suffer(Fault fault) throws IOException {
    Path order = Files.createFile(folder.resolve(fault.name()));
    eventually(() -> !Files.exists(order));
  }

  /** Sends SIGTERM, and returns the exit status. */
  int terminate() {
    process.destroy();
    return awaitExit();
  }

  int awaitExit() {
    eventually(() -> !process.isAlive());
    return process.exitValue();
  }

  List<ProcessHandle> children() {
    return process.children().toList();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  /** The true pose of the IMU at a published stamp, whatever hours the wall clock has stepped. */
  static Se3 truth(PoseEstimate pose) {
    return SimulatedBox.TRIP.mapFromImu(Simulation.START_NS + tripNs(pose));
  }

  static long tripNs(PoseEstimate pose) {
    return (pose.stampNs() - Simulation.START_NS) % HOUR_NS;
  }

  @Override
  public void close() throws IOException {
    if (process != null) {
      kill();
      System.out.print(output());
    }
  }
}
