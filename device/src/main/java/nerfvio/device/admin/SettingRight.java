package nerfvio.device.admin;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The farthest place from which each setting may be changed. Every setting is listed here. */
enum SettingRight {
  /** Tuning, which both MQTT and the page may change. */
  TUNING(
      """
      device.warm_up_s mount compute gpu_field estimator
      mount_learning.enabled mount_learning.sigma_m mount_learning.sigma_deg
      mount_learning.base_height_m
      camera.imager camera.width camera.height camera.fps camera.imu_hz camera.survey_emitter
      camera.serial camera.max_exposure_ms
      input.camera_topic input.stereo_topic input.depth_topic input.imu_topic input.gyro_topic
      input.accel_topic input.pose_topic input.wheel_topic input.metres_per_unit input.depth
      map.matcher map.fix_hz map.features.ssim_threshold map.features.patches
      map.regressor.renders map.regressor.steps
      start.resume start.place start.odom_origin
      update.enabled update.budget_mb update.parked_s
      mqtt.rate_hz mqtt.max_age_s mqtt.max_reply_kb mqtt.vda5050_map_id
      ros2.distro ros2.odom_owner ros2.map_frame ros2.odom_frame ros2.base_frame
      ros2.transform_tolerance_s ros2.tf_while_coasting
      mavlink.system_id mavlink.frame
      log.lossless log.jpeg_quality log.file_mb log.budget_mb log.ring_mb
      tracker.max_corners tracker.spacing_px tracker.window_radius_px tracker.outlier_px
      filter.keyframes filter.keyframe_interval_s filter.landmarks filter.pixel_sigma
      filter.imu_noise_scale filter.extrinsic_sigma_m filter.extrinsic_sigma_deg
      filter.time_shift_sigma_s filter.lens_sigma filter.imu_scale_sigma filter.readout_sigma_s
      filter.depth_sigma_per_m
      adaptive.learn
      """),

  /** Whom the box talks to and believes, which only the page may change. */
  SECURITY(
      """
      map.remote map.server_url mqtt.vda5050_topic mqtt.read_only_username mavlink.url
      http.max_upload_mb
      ros2.enabled ros2.domain_id ros2.namespace ros2.robot_namespace ros2.network_interface
      """),

  /**
   * How the box is reached. Only the page may change it, and the change must be confirmed, since
   * the box cannot tell by itself whether anybody still gets through.
   */
  CONNECTION(
      """
      device.id mdns.enabled
      mqtt.url mqtt.username mqtt.listen_host mqtt.listen_port mqtt.listen_plain
      mqtt.listen_tls_port
      http.port http.tls_port http.listen_host http.names
      """),

  /**
   * Paths, and the rules of this package, which only the configuration file may change. A library's
   * path runs code, and any other path reads or overwrites a file of the caller's choice.
   */
  FILE(
      """
      device.state_dir camera.library camera.calibration map.path
      mqtt.password_file mqtt.read_only_password_file mqtt.ca_file mqtt.certificate_file
      mqtt.key_file ros2.library
      http.password_file http.read_only_password_file tls.certificate_file tls.key_file
      admin.by_page admin.by_mqtt admin.trial_s log.dir adaptive.weights
      """);

  @SuppressWarnings("ImmutableEnumChecker") // Set.copyOf is immutable.
  private final Set<String> keys;

  SettingRight(String words) {
    keys = Set.copyOf(List.of(words.strip().split("\\s+", -1)));
  }

  /** A setting that nobody has classified cannot be changed from afar. */
  static SettingRight of(String key) {
    return listing(key).orElse(FILE);
  }

  /** If a key is listed twice, the stricter right counts. */
  static Optional<SettingRight> listing(String key) {
    return Arrays.stream(values())
        .filter(right -> right.keys.contains(key))
        .reduce((looser, stricter) -> stricter);
  }
}
