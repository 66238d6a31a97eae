package nerfvio.drivers.ros;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Se3;

/** One link of a tf2_msgs/TFMessage. */
public record StampedTransform(long stampNs, String parent, String child, Se3 parentFromChild) {
  private static final int MAX_PER_MESSAGE = 2000;

  public static List<StampedTransform> readAll(MessageReader fields) {
    List<StampedTransform> links = new ArrayList<>();
    for (long left = Math.min(fields.u32(), MAX_PER_MESSAGE); left > 0; left--) {
      MessageReader.Header header = fields.header();
      links.add(
          new StampedTransform(header.stampNs(), header.frame(), fields.frame(), fields.pose()));
    }
    return links;
  }

  public static byte[] message(List<StampedTransform> links) {
    Cdr message = new Cdr().ints(links.size());
    for (StampedTransform link : links) {
      message.header(link.stampNs, link.parent).string(link.child).pose(link.parentFromChild);
    }
    return message.toBytes();
  }
}
