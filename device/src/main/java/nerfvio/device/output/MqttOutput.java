package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.InetSocketAddress;
import java.util.Optional;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.MapOfPoses;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.PosePredicted;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.MqttLink;
import nerfvio.drivers.mqtt.MqttSettings;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.localization.FrameEstimate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Publishes the poses and the status, and takes commands and wheel samples. */
public final class MqttOutput implements Output {
  private static final Logger LOG = LoggerFactory.getLogger(MqttOutput.class);

  private final Optional<EmbeddedBroker> broker;
  private final MqttLink link;
  private final boolean predicts;
  private final PoseMessages inMap;
  private final PoseMessages inOdom;
  private final MapOfPoses mapOfPoses = new MapOfPoses();

  /** Starts the embedded broker if the settings name no other. */
  public MqttOutput(
      MqttSettings settings,
      Topics topics,
      Pace pace,
      OutputTransform transform,
      CommandDispatcher commands,
      WheelInbox wheels) {
    predicts = settings.rateHz() > 0;
    inMap = PoseMessages.inMap(transform);
    inOdom = PoseMessages.inOdom(transform);
    broker =
        settings.url().isEmpty() ? Optional.of(EmbeddedBroker.start(settings)) : Optional.empty();
    MqttSettings located = broker.map(own -> settings.withUrl(own.url())).orElse(settings);
    MqttLink.Delivery delivery =
        pace == Pace.LOCKSTEP ? MqttLink.Delivery.LOSSLESS : MqttLink.Delivery.LIVE;
    try {
      link = MqttLink.open(located, topics, delivery, Optional.of(commands), Optional.of(wheels));
    } catch (BadInputException badCredentials) {
      broker.ifPresent(EmbeddedBroker::close);
      throw badCredentials;
    }
    LOG.info("Publishing {} at {}", topics.of("#"), located.url().orElseThrow());
  }

  @Override
  public void onEvent(RunEvent event) {
    mapOfPoses.onEvent(event);
    if (event instanceof FrameEstimated frame && !predicts) {
      // A frame is older than the predictions before it, so only one of the two kinds is sent.
      publish(frame.estimate());
    } else if (event instanceof PosePredicted predicted) {
      publish(predicted.prediction());
    } else if (event instanceof StatusReported reported) {
      link.publishStatus(reported.status());
    }
  }

  @Override
  public void describe(ObjectNode status) {
    MqttLink.Report report = link.report();
    status.put("dropped_poses", report.droppedPoses());
    QueueDrops.put(status, "mqtt_replies", report.droppedReplies());
  }

  /** Returns the address that the embedded broker listens on; empty with another broker. */
  public Optional<InetSocketAddress> ownBroker() {
    return broker.map(EmbeddedBroker::bound);
  }

  /** Returns why there is no link to the broker; empty while there is one. */
  public Optional<String> problem() {
    return link.report().problem();
  }

  private void publish(FrameEstimate estimate) {
    if (estimate.map().isPresent()) {
      Optional<MapIdentity> map = mapOfPoses.of(estimate);
      map.map(MapIdentity::name).ifPresent(link::nameMap);
      link.publishPose(inMap.next(estimate.map().get(), map));
    }
    estimate.odom().ifPresent(pose -> link.publishOdom(inOdom.next(pose, Optional.empty())));
  }

  @Override
  public void close() {
    link.close();
    broker.ifPresent(EmbeddedBroker::close);
  }
}
