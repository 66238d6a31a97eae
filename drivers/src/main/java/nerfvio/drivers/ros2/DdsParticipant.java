package nerfvio.drivers.ros2;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A member of a DDS domain, whose endpoints carry messages as CDR. One thread uses it. */
final class DdsParticipant implements AutoCloseable {
  // These are the built-in topics that list the domain's participants and its writers.
  private static final int PARTICIPANTS = 0x7fff0001;
  private static final int PUBLICATIONS = 0x7fff0003;

  private static final int GUID_BYTES = 16;
  private static final int KEEP_LAST = 0;
  private static final int IGNORE_OWN_PARTICIPANT = 1;
  private static final int NO_OPTIMIZE = 1;

  /** A flood on one topic must not hold up the poses. */
  private static final int MAX_TAKEN = 256;

  private static final int MAX_LOST_PEERS = 1024;

  // These are the offsets in dds_topic_descriptor_t, dds_sample_info_t and
  // dds_builtintopic_endpoint_t. Later releases only append fields, for which zero means none.
  private static final int STRUCTURE_BYTES = 256;
  private static final int DESCRIPTOR_TYPE_NAME = 16;
  private static final int DESCRIPTOR_OPCODE_COUNT = 32;
  private static final int DESCRIPTOR_OPCODES = 40;
  private static final int INFO_VALID_DATA = 12;
  private static final int ENDPOINT_TOPIC_NAME = 40;
  private static final int ENDPOINT_TYPE_NAME = 48;

  /**
   * An endpoint's quality of service. It keeps the last {@code depth} messages, so a writer never
   * waits for a reader, and a stalled reader costs no memory.
   *
   * @param isLatched whether a reader that comes later gets the last message
   */
  record Qos(boolean isReliable, boolean isLatched, int depth) {}

  /** A reader or a writer. */
  record Port(int entity, int topic, SampleLayout layout) {}

  /** A writer somewhere in the domain, by the names that DDS has for its topic and its type. */
  record Publication(String topic, String type) {}

  private final CycloneDds library;
  private final Ddsc c;
  private final int domain;

  private final int participant;
  private final int peers;
  private final int publications;
  private final Memory loan = new Memory(Long.BYTES);
  private final Memory info = new Memory(STRUCTURE_BYTES);
  private final Set<String> lostPeers = new LinkedHashSet<>();
  private boolean hasPeerReturned;

  DdsParticipant(
      CycloneDds library, int domainId, Optional<String> networkInterface, String userData)
      throws IOException {
    this.library = library;
    c = library.c();
    String action = "join domain " + domainId;
    domain = library.check(action, c.dds_create_domain(domainId, library.config(networkInterface)));
    Pointer qos = newQos(c, userData);
    try {
      participant = library.check(action, c.dds_create_participant(domainId, qos, null));
      peers = library.check(action, c.dds_create_reader(participant, PARTICIPANTS, null, null));
      publications =
          library.check(action, c.dds_create_reader(participant, PUBLICATIONS, null, null));
    } catch (IOException refused) {
      c.dds_delete(domain);
      throw refused;
    } finally {
      c.dds_delete_qos(qos);
    }
  }

  private static Pointer newQos(Ddsc c, String userData) {
    Pointer qos = c.dds_create_qos();
    byte[] bytes = userData.getBytes(UTF_8);
    c.dds_qset_userdata(qos, bytes, bytes.length);
    return qos;
  }

  Port newWriter(String topic, MessageType type, SampleLayout layout, Qos qos) throws IOException {
    return newPort(true, topic, type, layout, qos);
  }

  /** Returns a reader that ignores this participant's own writers. */
  Port newReader(String topic, MessageType type, SampleLayout layout, Qos qos) throws IOException {
    return newPort(false, topic, type, layout, qos);
  }

  private Port newPort(
      boolean writes, String name, MessageType type, SampleLayout layout, Qos wanted)
      throws IOException {
    int topic = newTopic(name, type.ddsName(), layout);
    Pointer qos = newQos(c, type.userData());
    c.dds_qset_reliability(qos, wanted.isReliable ? 1 : 0, 0);
    c.dds_qset_durability(qos, wanted.isLatched ? 1 : 0);
    c.dds_qset_history(qos, KEEP_LAST, wanted.depth);
    c.dds_qset_ignorelocal(qos, IGNORE_OWN_PARTICIPANT);
    c.dds_qset_writer_data_lifecycle(qos, (byte) 0);
    int entity =
        writes
            ? c.dds_create_writer(participant, topic, qos, null)
            : c.dds_create_reader(participant, topic, qos, null);
    c.dds_delete_qos(qos);
    return new Port(library.check("open " + name, entity), topic, layout);
  }

  private int newTopic(String name, String typeName, SampleLayout layout) throws IOException {
    int[] opcodes = layout.opcodes().stream().mapToInt(Integer::intValue).toArray();
    int typeNameAt = STRUCTURE_BYTES + Integer.BYTES * opcodes.length;
    // Cyclone copies what it needs of the descriptor.
    try (Memory descriptor = new Memory(typeNameAt + typeName.length() + 1L)) {
      descriptor.clear();
      descriptor.write(0, new int[] {layout.size(), SampleLayout.ALIGNMENT, NO_OPTIMIZE}, 0, 3);
      descriptor.setPointer(DESCRIPTOR_TYPE_NAME, descriptor.share(typeNameAt));
      descriptor.setInt(DESCRIPTOR_OPCODE_COUNT, opcodes.length);
      descriptor.setPointer(DESCRIPTOR_OPCODES, descriptor.share(STRUCTURE_BYTES));
      descriptor.write(STRUCTURE_BYTES, opcodes, 0, opcodes.length);
      descriptor.setString(typeNameAt, typeName, UTF_8.name());
      return library.check(
          "open " + name, c.dds_create_topic(participant, descriptor, name, null, null));
    }
  }

  void remove(Port port) {
    c.dds_delete(port.entity);
    c.dds_delete(port.topic);
  }

  void write(Port writer, byte[] cdr) throws IOException {
    library.check("write", c.dds_write(writer.entity, writer.layout.toSample(cdr)));
  }

  /** Returns the messages that have come, without waiting. */
  List<byte[]> take(Port reader) throws IOException {
    return take(reader.entity, reader.layout::toCdr);
  }

  /** Returns the writers that were discovered since the last call. */
  List<Publication> takePublications() throws IOException {
    return take(
        publications,
        endpoint ->
            new Publication(
                endpoint.getPointer(ENDPOINT_TOPIC_NAME).getString(0, UTF_8.name()),
                endpoint.getPointer(ENDPOINT_TYPE_NAME).getString(0, UTF_8.name())));
  }

  boolean hasReaders(Port writer) throws IOException {
    return library.check("count readers", c.dds_get_matched_subscriptions(writer.entity, null, 0))
        > 0;
  }

  /** Returns whether a peer whose lease had run out has ever come back. Call it regularly. */
  boolean hasPeerReturned() throws IOException {
    takeEach(
        peers,
        (peer, isAlive) -> {
          String guid = HexFormat.of().formatHex(peer.getByteArray(0, GUID_BYTES));
          if (isAlive) {
            hasPeerReturned |= lostPeers.remove(guid);
          } else if (lostPeers.add(guid) && lostPeers.size() > MAX_LOST_PEERS) {
            lostPeers.remove(lostPeers.iterator().next());
          }
        });
    return hasPeerReturned;
  }

  private <T> List<T> take(int reader, Function<Pointer, T> copy) throws IOException {
    List<T> taken = new ArrayList<>();
    takeEach(
        reader,
        (sample, hasData) -> {
          if (hasData) {
            taken.add(copy.apply(sample));
          }
        });
    return taken;
  }

  /** The action also learns whether the sample has data. One with none holds only its key. */
  private void takeEach(int reader, BiConsumer<Pointer, Boolean> action) throws IOException {
    for (int i = 0; i < MAX_TAKEN; i++) {
      // A null pointer asks Cyclone to lend the sample's memory.
      loan.clear();
      if (library.check("read", c.dds_take(reader, loan, info, 1, 1)) == 0) {
        break;
      }
      action.accept(loan.getPointer(0), info.getByte(INFO_VALID_DATA) != 0);
      c.dds_return_loan(reader, loan, 1);
    }
  }

  byte[] guid() throws IOException {
    return guid(participant);
  }

  byte[] guid(Port port) throws IOException {
    return guid(port.entity);
  }

  private byte[] guid(int entity) throws IOException {
    byte[] guid = new byte[GUID_BYTES];
    library.check("name an endpoint", c.dds_get_guid(entity, guid));
    return guid;
  }

  @Override
  public void close() {
    c.dds_delete(domain);
  }
}
