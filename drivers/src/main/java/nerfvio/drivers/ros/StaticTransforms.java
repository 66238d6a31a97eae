package nerfvio.drivers.ros;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import nerfvio.drivers.bag.Topic;
import nerfvio.estimator.geometry.Se3;

/** The tree of static transforms in a bag. */
final class StaticTransforms {
  private static final int MAX_MESSAGES = 100;
  private static final int MAX_FRAMES = 2000;

  private record Link(String child, String parent, Se3 parentFromChild) {}

  private final Map<String, Link> links = new HashMap<>();

  StaticTransforms(TopicReader reader) {
    for (Topic topic : reader.ofType("tf2_msgs/TFMessage", "tf/tfMessage")) {
      if (topic.name().endsWith("tf_static")) {
        reader
            .first(MAX_MESSAGES, topic, StaticTransforms::linksOf)
            .forEach(list -> list.forEach(this::add));
      }
    }
    for (Topic topic : reader.ofType("geometry_msgs/Transform")) {
      // RealSense Viewer's transforms map points from the reference frame into the stream's frame.
      RealSenseViewerTopics.referenceOf(topic)
          .flatMap(
              reference ->
                  reader.first(
                      topic,
                      fields ->
                          new Link(
                              RealSenseViewerTopics.streamOf(topic).orElseThrow(),
                              reference,
                              fields.pose().inverse())))
          .ifPresent(this::add);
    }
  }

  /** {@code aFromB}; empty if either frame has no name, or the tree does not connect them. */
  Optional<Se3> between(String a, String b) {
    Link rootOfA = toRoot(a);
    Link rootOfB = toRoot(b);
    if (a.isEmpty() || !rootOfA.parent().equals(rootOfB.parent())) {
      return Optional.empty();
    }
    return Optional.of(
        a.equals(b)
            ? Se3.IDENTITY
            : rootOfA.parentFromChild().inverse().times(rootOfB.parentFromChild()));
  }

  private void add(Link link) {
    if (links.size() < MAX_FRAMES && !link.child().isEmpty()) {
      links.put(link.child(), link);
    }
  }

  private Link toRoot(String frame) {
    Link chain = new Link(frame, frame, Se3.IDENTITY);
    Set<String> visited = new HashSet<>();
    for (Link up = links.get(frame);
        up != null && visited.add(up.child());
        up = links.get(up.parent())) {
      chain = new Link(frame, up.parent(), up.parentFromChild().times(chain.parentFromChild()));
    }
    return chain;
  }

  private static List<Link> linksOf(MessageReader fields) {
    return StampedTransform.readAll(fields).stream()
        .map(link -> new Link(link.child(), link.parent(), link.parentFromChild()))
        .toList();
  }
}
