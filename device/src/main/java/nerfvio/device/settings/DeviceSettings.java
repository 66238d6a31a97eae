package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import nerfvio.drivers.mqtt.Topics;

/**
 * The {@code device.*} settings.
 *
 * @param id the box's name in its MQTT topics; the host name if empty
 * @param stateDir the folder for the maps and logs that commands name, and for the active map's
 *     name
 * @param warmUpS how long a real-time run may spend on JIT warm-up before it starts
 */
public record DeviceSettings(Optional<String> id, Optional<Path> stateDir, double warmUpS) {
  static final DeviceSettings DEFAULT = new DeviceSettings(Optional.empty(), Optional.empty(), 5);

  public DeviceSettings {
    id.ifPresent(Topics::new);
    require(warmUpS >= 0 && warmUpS <= 30, "device.warm_up_s must be from 0 to 30");
  }

  public Topics topics() {
    return new Topics(id.orElseGet(DeviceSettings::hostName));
  }

  /** The state folder, by default the user's XDG state folder. It may not exist yet. */
  public Path stateFolder() {
    return stateDir.orElseGet(() -> xdgFolder("XDG_STATE_HOME", ".local/state"));
  }

  /**
   * The folder for compiled kernels and engines. It is per user, since users may share a state
   * folder.
   */
  public Path gpuCache() {
    return stateDir
        .orElseGet(DeviceSettings::usersCache)
        .resolve("gpu-cache-" + System.getProperty("user.name"));
  }

  public static Path usersCache() {
    return xdgFolder("XDG_CACHE_HOME", ".cache");
  }

  private static Path xdgFolder(String variable, String inHome) {
    return Optional.ofNullable(System.getenv(variable))
        .filter(path -> path.startsWith("/"))
        .map(Path::of)
        .orElse(Path.of(System.getProperty("user.home"), inHome))
        .resolve("nerfvio");
  }

  /** Reads the host name from the kernel, since the JDK would query a name server. */
  public static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException notLinux) {
      return "localhost";
    }
  }
}
