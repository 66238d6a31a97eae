package nerfvio.device.settings;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.TextNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import nerfvio.drivers.access.TlsSettings;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.fieldlog.LogSettings;
import nerfvio.drivers.mavlink.MavlinkSettings;
import nerfvio.drivers.mdns.Announcer;
import nerfvio.drivers.mdns.MdnsSettings;
import nerfvio.drivers.mqtt.MqttSettings;
import nerfvio.drivers.realsense.CameraSettings;
import nerfvio.drivers.ros2.Ros2Settings;
import nerfvio.estimator.fusion.FilterSettings;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.LocalizerSettings;
import nerfvio.estimator.mount.MountSettings;
import nerfvio.estimator.odometry.OdometryMethod;
import nerfvio.estimator.tracking.TrackerSettings;
import nerfvio.models.compute.Compute;
import nerfvio.models.compute.FieldMethod;

/**
 * Every setting. config/nerfvio.yaml describes them, and a test checks that file against these
 * defaults.
 *
 * @param mount {@code baseFromImu}: the IMU's pose in the robot's {@code base_link}
 */
public record Settings(
    DeviceSettings device,
    Optional<Se3> mount,
    MountSettings mountLearning,
    Compute compute,
    FieldMethod gpuField,
    EstimatorKind estimator,
    CameraSettings camera,
    InputSettings input,
    MapSettings map,
    StartSettings start,
    UpdateSettings update,
    MqttSettings mqtt,
    Ros2Settings ros2,
    MavlinkSettings mavlink,
    MdnsSettings mdns,
    HttpSettings http,
    TlsSettings tls,
    AdminSettings admin,
    LogSettings log,
    TrackerSettings tracker,
    FilterSettings filter,
    AdaptiveSettings adaptive) {
  public static final Settings DEFAULT =
      new Settings(
          DeviceSettings.DEFAULT,
          Optional.empty(),
          MountSettings.DEFAULT,
          Compute.AUTO,
          FieldMethod.FUSED,
          EstimatorKind.FILTER,
          CameraSettings.DEFAULT,
          InputSettings.DEFAULT,
          MapSettings.DEFAULT,
          StartSettings.DEFAULT,
          UpdateSettings.DEFAULT,
          MqttSettings.DEFAULT,
          Ros2Settings.DEFAULT,
          MavlinkSettings.DEFAULT,
          MdnsSettings.DEFAULT,
          HttpSettings.DEFAULT,
          TlsSettings.DEFAULT,
          AdminSettings.DEFAULT,
          LogSettings.DEFAULT,
          TrackerSettings.DEFAULT,
          FilterSettings.DEFAULT,
          AdaptiveSettings.DEFAULT);

  public static Settings load(Optional<Path> file, Map<String, String> overrides) {
    return SettingsLoader.load(DEFAULT, file, overrides);
  }

  /** These settings, with some set as by {@code --set}. */
  public Settings with(Map<String, String> overrides) {
    return SettingsLoader.load(this, Optional.empty(), overrides);
  }

  /** The values of these sections and single settings, as {@link #with} takes them. */
  public Map<String, String> valuesOf(List<String> names) {
    Map<String, String> values = SettingsLoader.flatten(this);
    values
        .keySet()
        .removeIf(key -> names.stream().noneMatch(name -> (key + ".").startsWith(name + ".")));
    return values;
  }

  /** The settings of one localizer, which runs the given method. */
  public LocalizerSettings localizer(OdometryMethod method) {
    return new LocalizerSettings(tracker, method, filter, map.matcher(), mount, mountLearning);
  }

  /** The names by which clients may know the box, its own first. */
  public List<String> hostNames() {
    String own = DeviceSettings.hostName();
    String announced = Announcer.label(device.id().orElse(own));
    return Stream.concat(
            Stream.of(own, own + ".local", announced + ".local"), http.names().stream())
        .toList();
  }

  /** Every key, in the order of config/nerfvio.yaml, with its value as {@code --set} takes it. */
  public Map<String, String> texts() {
    return SettingsLoader.flatten(this);
  }

  /** Refuses a key that names no setting, and suggests one that does. */
  public static void requireKnown(String key) {
    Set<String> known = DEFAULT.texts().keySet();
    if (!known.contains(key)) {
      throw UnknownKey.error(key, known);
    }
  }

  /** A file that {@code --config} reads as these settings. */
  public String toYaml() {
    return texts().entrySet().stream()
        .map(setting -> setting.getKey() + ": " + TextNode.valueOf(setting.getValue()) + "\n")
        .collect(joining());
  }
}
