package nerfvio.estimator.integrity;

/** What a monitor has found wrong with the newest samples. */
public enum SensorFault {
  IMU_JUMPS("the IMU's readings jump or clip, so they are doubted"),
  IMU_REPEATS("the IMU repeats a reading or pauses, so it is doubted"),
  IMAGE_REPEATS("the camera repeats an image, which is left out"),
  DEPTH_REPEATS("the camera repeats a depth image, which is left out"),
  OBSTRUCTION("something that moves fills the view, so the camera is left out"),
  LIFT("the IMU feels a vertical motion that the camera does not see, as in a lift");

  private final String words;

  SensorFault(String words) {
    this.words = words;
  }

  /** An obstruction and a lift are a part of ordinary work, with every sensor sound. */
  public boolean isFailure() {
    return this != OBSTRUCTION && this != LIFT;
  }

  public String words() {
    return words;
  }
}
