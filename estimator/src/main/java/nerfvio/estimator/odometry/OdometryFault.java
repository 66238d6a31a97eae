package nerfvio.estimator.odometry;

/** Why an estimator was discarded and initialized again. */
public enum OdometryFault {
  IMU_GAP("the IMU paused"),
  TOO_UNCERTAIN("the camera saw nothing for too long"),
  SENSORS_DISAGREE("the camera and the IMU disagree"),
  CAMERA_TURNED("the camera has turned against the IMU; check its fixing"),
  DEPTH_DISAGREES(
      "the depth does not fit the IMU, and is left out; check its unit and registration"),
  CLOCK_OFFSET("the camera's clock offset was corrected");

  private final String words;

  OdometryFault(String words) {
    this.words = words;
  }

  public String words() {
    return words;
  }
}
