package nerfvio.drivers.files;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;

/**
 * A file's poses.
 *
 * @param assumed the order in which the quaternions were read, if the file does not name it
 */
public record StatedPoses(Trajectory poses, Optional<Order> assumed) {
  /** The position of a quaternion's real part among its columns. */
  public enum Order {
    W_LAST("qx qy qz qw"),
    W_FIRST("qw qx qy qz");

    private final String columns;

    Order(String columns) {
      this.columns = columns;
    }

    public String columns() {
      return columns;
    }
  }

  /** The poses as read in the other quaternion order; empty if the file names its order. */
  public Optional<StatedPoses> inOtherOrder() {
    return assumed.map(
        order ->
            new StatedPoses(
                new Trajectory(poses.poses().stream().map(pose -> reread(pose, order)).toList()),
                Optional.of(order == Order.W_LAST ? Order.W_FIRST : Order.W_LAST)));
  }

  /** The message that tells the user that {@code evidence} decided the quaternion order. */
  public String explanation(String evidence) {
    String columns = assumed.orElseThrow().columns();
    return ("it does not name its quaternions' order, and they are read as " + columns)
        + (", since only that order " + evidence + ". To state it, add the header '# t x y z ")
        + (columns + "'");
  }

  private static TimedPose reread(TimedPose pose, Order readAs) {
    So3 q = pose.pose().rotation();
    So3 other =
        readAs == Order.W_LAST
            ? new So3(q.y(), q.z(), q.w(), q.x())
            : new So3(q.w(), q.x(), q.y(), q.z());
    return new TimedPose(pose.stampNs(), new Se3(other, pose.pose().translation()));
  }
}
