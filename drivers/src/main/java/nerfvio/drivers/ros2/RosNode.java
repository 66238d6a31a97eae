package nerfvio.drivers.ros2;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import nerfvio.drivers.ros.Cdr;
import nerfvio.drivers.ros.MessageReader;
import nerfvio.drivers.ros.RosTypes;
import nerfvio.drivers.ros2.DdsParticipant.Port;
import nerfvio.drivers.ros2.DdsParticipant.Publication;
import nerfvio.drivers.ros2.DdsParticipant.Qos;

/**
 * Makes a DDS participant a ROS 2 node, by the conventions of rmw_cyclonedds and rmw_fastrtps: the
 * names of topics, and the list of its endpoints on {@code ros_discovery_info}.
 */
final class RosNode implements AutoCloseable {
  private static final String NAME = "box";
  private static final String TOPIC_PREFIX = "rt";

  /** ROS's default profile. As a writer's, it serves reliable and best-effort readers alike. */
  static final Qos DEFAULT = new Qos(true, false, 10);

  /** As a reader's, it suits every writer, and makes none of them send a message again. */
  static final Qos SENSOR_DATA = new Qos(false, false, 100);

  private final DdsParticipant participant;
  private final String namespace;
  private final int gidBytes;
  private final Port graph;
  private final List<Port> readers = new ArrayList<>();
  private final List<Port> writers = new ArrayList<>();

  RosNode(CycloneDds library, int domainId, Ros2Settings settings) throws IOException {
    namespace = settings.nodeNamespace();
    gidBytes = settings.distro().gidBytes;
    // ROS ignores a participant that names no enclave.
    participant = new DdsParticipant(library, domainId, settings.networkInterface(), "enclave=/;");
    try {
      graph =
          participant.newWriter(
              "ros_discovery_info",
              MessageType.GRAPH,
              new SampleLayout(MessageType.GRAPH.rosName, type -> graphFields(type, gidBytes)),
              new Qos(true, true, 1));
    } catch (IOException refused) {
      participant.close();
      throw refused;
    }
  }

  private static String graphFields(String type, int gidBytes) {
    return switch (type) {
      case "rmw_dds_common/Gid" -> "char[" + gidBytes + "] data";
      case "rmw_dds_common/NodeEntitiesInfo" ->
          """
          string node_namespace
          string node_name
          rmw_dds_common/Gid[] reader_gid_seq
          rmw_dds_common/Gid[] writer_gid_seq
          """;
      default ->
          """
          rmw_dds_common/Gid gid
          rmw_dds_common/NodeEntitiesInfo[] node_entities_info_seq
          """;
    };
  }

  Port advertise(String topic, MessageType type) throws IOException {
    return add(writers, participant.newWriter(TOPIC_PREFIX + topic, type, layout(type), DEFAULT));
  }

  Port subscribe(String topic, MessageType type, Qos qos) throws IOException {
    return add(readers, participant.newReader(TOPIC_PREFIX + topic, type, layout(type), qos));
  }

  private static SampleLayout layout(MessageType type) {
    return new SampleLayout(type.rosName, RosTypes::fields);
  }

  private Port add(List<Port> ports, Port port) throws IOException {
    ports.add(port);
    announce();
    return port;
  }

  void unsubscribe(Port reader) throws IOException {
    readers.remove(reader);
    participant.remove(reader);
    announce();
  }

  void publish(Port writer, byte[] cdr) throws IOException {
    participant.write(writer, cdr);
  }

  List<MessageReader> take(Port reader) throws IOException {
    return participant.take(reader).stream().map(MessageReader::ofCdr).toList();
  }

  /** Returns the types, by their names in DDS, of a topic's publishers that are new. */
  List<String> takePublishedTypes(String topic) throws IOException {
    return participant.takePublications().stream()
        .filter(publication -> publication.topic().equals(TOPIC_PREFIX + topic))
        .map(Publication::type)
        .toList();
  }

  /**
   * A Fast DDS node that was frozen for longer than its lease does not list its endpoints again,
   * except to a new participant. Returns whether that may have happened, and nobody would miss this
   * one.
   */
  boolean shouldRejoin() throws IOException {
    if (!participant.hasPeerReturned()) {
      return false;
    }
    for (Port writer : writers) {
      if (participant.hasReaders(writer)) {
        return false;
      }
    }
    return true;
  }

  private void announce() throws IOException {
    Cdr message = new Cdr();
    addGid(message, participant.guid());
    message.ints(1).string(namespace).string(NAME);
    for (List<Port> ports : List.of(readers, writers)) {
      message.ints(ports.size());
      for (Port port : ports) {
        addGid(message, participant.guid(port));
      }
    }
    participant.write(graph, message.toBytes());
  }

  private void addGid(Cdr message, byte[] guid) {
    for (byte octet : Arrays.copyOf(guid, gidBytes)) {
      message.octet(octet);
    }
  }

  @Override
  public void close() {
    participant.close();
  }
}
