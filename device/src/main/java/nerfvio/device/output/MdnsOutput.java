package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.drivers.mdns.Announcer;
import nerfvio.drivers.mdns.Announcer.Service;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.Topics;

/** Announces the page and the box's own broker as {@code NAME.local}. */
public final class MdnsOutput implements Output {
  private final Topics topics;
  private final Announcer announcer;

  public MdnsOutput(Topics topics) {
    this.topics = topics;
    announcer = new Announcer(topics.deviceId());
  }

  /** Begins to announce those servers that the run has, given the addresses that they listen on. */
  public void start(Map<String, InetSocketAddress> pageByScheme, Optional<EmbeddedBroker> broker) {
    List<Service> services = new ArrayList<>();
    pageByScheme.forEach(
        (scheme, bound) -> services.add(new Service(scheme, bound, Map.of("path", "/"))));
    Map<String, String> text = Map.of("topic", topics.of("#"));
    broker
        .flatMap(EmbeddedBroker::plainAddress)
        .ifPresent(bound -> services.add(new Service("mqtt", bound, text)));
    broker
        .flatMap(EmbeddedBroker::tlsAddress)
        .ifPresent(bound -> services.add(new Service("secure-mqtt", bound, text)));
    announcer.start(services);
  }

  public List<String> names() {
    return announcer.names();
  }

  @Override
  public void onEvent(RunEvent event) {
    // What is announced does not depend on how the run goes.
  }

  @Override
  public void describe(ObjectNode status) {
    ObjectNode mdns = status.putObject("mdns");
    names().forEach(mdns.putArray("names")::add);
    mdns.put("problem", announcer.problem().orElse(null));
  }

  @Override
  public void close() {
    announcer.close();
  }
}
