package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.MapOfPoses;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.PosePredicted;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.drivers.broker.Broker;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.MqttLink;
import nerfvio.drivers.mqtt.MqttSettings;
import nerfvio.drivers.mqtt.Topics;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.drivers.threads.ThreadWatch;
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

  /**
   * @param ownBroker is called if the settings name no other broker
   */
  public MqttOutput(
      MqttSettings settings,
      Supplier<EmbeddedBroker> ownBroker,
      Topics topics,
      Pace pace,
      OutputTransform transform,
      CommandDispatcher commands,
      WheelInbox wheels) {
    predicts = settings.rateHz() > 0;
    inMap = PoseMessages.inMap(transform);
    inOdom = PoseMessages.inOdom(transform);
    broker = settings.url().isEmpty() ? Optional.of(ownBroker.get()) : Optional.empty();
    MqttLink.Delivery delivery =
        pace == Pace.LOCKSTEP ? MqttLink.Delivery.LOSSLESS : MqttLink.Delivery.LIVE;
    link =
        broker.isPresent()
            ? MqttLink.toOwn(broker.get(), settings, topics, commands, wheels)
            : MqttLink.open(settings, topics, delivery, Optional.of(commands), Optional.of(wheels));
    LOG.info(
        "Publishing {} at {}",
        topics.of("#"),
        broker.map(EmbeddedBroker::url).or(settings::url).orElseThrow());
    broker
        .flatMap(EmbeddedBroker::tlsAddress)
        .ifPresent(bound -> LOG.info("The box's broker speaks TLS on port {}", bound.getPort()));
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
    if (broker.isPresent()) {
      Broker.Counts counts = broker.get().broker().counts();
      status
          .putObject("broker")
          .put("clients", counts.clients())
          .put("retained", counts.retained());
      QueueDrops.put(status, "broker_messages", counts.dropped());
      QueueDrops.put(status, "broker_retained", counts.unretained());
    }
  }

  /** Returns the embedded broker; empty with another one. */
  public Optional<EmbeddedBroker> ownBroker() {
    return broker;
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
  public List<ThreadWatch> watches() {
    return broker
        .map(own -> List.of(own.broker().watch(), link.watch()))
        .orElse(List.of(link.watch()));
  }

  @Override
  public void close() {
    link.close();
    broker.ifPresent(EmbeddedBroker::close);
  }
}
