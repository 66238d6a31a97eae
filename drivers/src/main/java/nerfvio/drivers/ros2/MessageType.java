package nerfvio.drivers.ros2;

/** The types that the box sends or takes, with the hashes by which Jazzy knows their fields. */
enum MessageType {
  ODOMETRY("nav_msgs/Odometry", "3cc97dc7fb7502f8714462c526d369e35b603cfc34d946e3f2eda2766dfec6e0"),
  POSE(
      "geometry_msgs/PoseWithCovarianceStamped",
      "26432f9803e43727d3c8f668d1fdb3c630f548af631e2f4e31382371bfea3b6e"),
  TWIST(
      "geometry_msgs/TwistStamped",
      "5f0fcd4f81d5d06ad9b4c4c63e3ea51b82d6ae4d0558f1d475229b1121db6f64"),
  TWIST_WITH_COVARIANCE(
      "geometry_msgs/TwistWithCovarianceStamped",
      "77b67434531e6529b7a0091357b186b6ebdb17fd9ffd3e0c7ce9d3fb11a44563"),
  TF("tf2_msgs/TFMessage", "e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087"),
  DIAGNOSTICS(
      "diagnostic_msgs/DiagnosticArray",
      "5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e"),
  GRAPH(
      "rmw_dds_common/ParticipantEntitiesInfo",
      "91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e");

  final String rosName;
  private final String hash;

  MessageType(String rosName, String hash) {
    this.rosName = rosName;
    this.hash = hash;
  }

  String ddsName() {
    return rosName.replace("/", "::msg::dds_::") + "_";
  }

  /** Returns an endpoint's USER_DATA. Jazzy warns of one that has none, and Humble ignores it. */
  String userData() {
    return "typehash=RIHS01_" + hash + ";";
  }
}
