package nerfvio.device.output;

import java.util.Optional;
import java.util.function.LongUnaryOperator;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.PoseEstimate;

/**
 * Converts the estimator's poses to the frame and the clock that users get.
 *
 * @param baseFromImu the stated mount, which a pose's own outranks; with none, poses stay those of
 *     the IMU
 * @param publishedStampNs from the IMU's clock to the one that users see
 */
public record OutputTransform(Optional<Se3> baseFromImu, LongUnaryOperator publishedStampNs) {
  String childFrameId() {
    return baseFromImu.isPresent() ? "base_link" : "imu";
  }

  /** Returns the pose of the published child frame, still on the IMU's clock. */
  public PoseEstimate ofChild(PoseEstimate ofImu) {
    return ofImu
        .mount()
        .map(ofImu::forBase)
        .or(() -> baseFromImu.map(stated -> ofImu.forChild(stated.inverse())))
        .orElse(ofImu);
  }

  PoseEstimate published(PoseEstimate ofImu) {
    return ofChild(ofImu).withStamp(publishedStampNs.applyAsLong(ofImu.stampNs()));
  }
}
