package nerfvio.device.run;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.net.BindException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import nerfvio.device.doctor.Doctor;
import nerfvio.device.incident.SupportArchive;
import nerfvio.device.monitoring.Metrics;
import nerfvio.device.output.MavlinkOutput;
import nerfvio.device.output.MdnsOutput;
import nerfvio.device.output.MqttOutput;
import nerfvio.device.output.Output;
import nerfvio.device.output.PoseFileOutput;
import nerfvio.device.output.ReportOutput;
import nerfvio.device.output.Ros2Output;
import nerfvio.device.page.FleetRoutes;
import nerfvio.device.page.Page;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.mavlink.MavlinkSettings;
import nerfvio.drivers.mqtt.CommandDispatcher;
import nerfvio.drivers.mqtt.CommandRequest;
import nerfvio.drivers.mqtt.EmbeddedBroker;
import nerfvio.drivers.mqtt.WheelInbox;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens the outputs that a run's settings ask for. To add one, implement {@link Output}, pass it
 * through {@code own} so that it is closed, and put it into {@link #all}.
 */
final class Outputs {
  private static final Logger LOG = LoggerFactory.getLogger(Outputs.class);

  private final Optional<PoseFileOutput> files;
  private final Optional<MqttOutput> mqtt;
  private final ReportOutput report;
  private final Optional<Page> page;
  private final List<Output> all;

  Outputs(RunContext run, Controls controls) {
    boolean inMap = controls.map().isPresent();
    files = own(run, openFiles(run, inMap));
    mqtt = own(run, openMqtt(run, controls.commands()));
    Optional<Ros2Output> ros2 = own(run, openRos2(run, controls.commands()));
    Optional<MavlinkOutput> mavlink = own(run, openMavlink(run));
    report = new ReportOutput(inMap);
    Optional<MdnsOutput> mdns = own(run, openMdns(run));
    page =
        own(
            run,
            openPage(
                run,
                controls,
                () -> mqtt.flatMap(MqttOutput::problem),
                () -> mdns.map(MdnsOutput::names).orElse(List.of())));
    mdns.ifPresent(
        output ->
            output.start(
                page.map(Page::boundByScheme).orElse(Map.of()),
                mqtt.flatMap(MqttOutput::ownBroker)));
    // The links get each event first, because a robot is waiting for the pose.
    all =
        Stream.<Optional<? extends Output>>of(
                mqtt, ros2, mavlink, files, Optional.of(report), page, mdns)
            .<Output>flatMap(Optional::stream)
            .toList();
  }

  /** Returns the outputs in the order in which they get each event. */
  List<Output> all() {
    return all;
  }

  void describe(ObjectNode status) {
    all.forEach(output -> output.describe(status));
  }

  /** Returns why there is no link to the broker, while there is none. */
  Optional<String> brokerProblem() {
    return mqtt.flatMap(MqttOutput::problem);
  }

  Optional<PoseFileOutput> files() {
    return files;
  }

  ReportOutput report() {
    return report;
  }

  Optional<Page> page() {
    return page;
  }

  private static <T extends Output> Optional<T> own(RunContext run, Optional<T> output) {
    return output.map(open -> run.resources().own(open, Output::close));
  }

  private static Optional<PoseFileOutput> openFiles(RunContext run, boolean inMap) {
    return run.options()
        .folder()
        .map(folder -> new PoseFileOutput(folder, inMap, run.pace(), run.outputTransform()));
  }

  private static Optional<MqttOutput> openMqtt(RunContext run, CommandDispatcher commands) {
    Settings settings = run.settings();
    if (run.pace() != Pace.REAL_TIME && settings.mqtt().url().isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new MqttOutput(
            settings.mqtt(),
            () ->
                EmbeddedBroker.start(
                    settings.mqtt(),
                    run.stateFolder().path(),
                    () -> run.certificates().get().context()),
            settings.device().topics(),
            run.pace(),
            run.outputTransform(),
            commands,
            run.wheels()));
  }

  private static Optional<Ros2Output> openRos2(RunContext run, CommandDispatcher commands) {
    if (!run.settings().ros2().enabled()) {
      return Optional.empty();
    }
    Optional<WheelInbox> wheels = Optional.of(run.wheels()).filter(inbox -> run.source().isLive());
    return Optional.of(
        new Ros2Output(
            run.settings(),
            run.outputTransform(),
            (payload, replies) -> commands.accept(payload, CommandRequest.Via.ROS2, replies),
            wheels));
  }

  private static Optional<MdnsOutput> openMdns(RunContext run) {
    return run.settings().mdns().enabled()
        ? Optional.of(new MdnsOutput(run.settings().device().topics()))
        : Optional.empty();
  }

  private static Optional<MavlinkOutput> openMavlink(RunContext run) {
    MavlinkSettings settings = run.settings().mavlink();
    return settings
        .url()
        .map(url -> new MavlinkOutput(settings, run.outputTransform(), run.source().isLive()));
  }

  /** A live box publishes poses even if the page's port is taken. */
  private static Optional<Page> openPage(
      RunContext run,
      Controls controls,
      Supplier<Optional<String>> brokerProblem,
      Supplier<List<String>> announcedNames) {
    Settings settings = run.settings();
    SensorSource source = run.source();
    if (!settings.http().hasPage()) {
      return Optional.empty();
    }
    Page.Parts parts =
        new Page.Parts(
            source::calibration,
            controls.commands(),
            controls.map(),
            controls.maps(),
            controls.data(),
            controls.surveyor().recorder()::isRecording,
            controls.changes()::changes,
            announcedNames,
            new FleetRoutes(
                new Metrics(brokerProblem),
                new SupportArchive(
                    controls.incidents(),
                    settings::toYaml,
                    controls.log()::files,
                    controls.maps()::namedOrActive,
                    run.stateFolder().calibrations()),
                controls.map(),
                settings.device().topics().deviceId(),
                status ->
                    Doctor.examineRun(
                        settings, source.probe(), brokerProblem.get(), status, false)),
            run.certificates(),
            run.admin(),
            source.isLive(),
            status ->
                Doctor.examineRun(settings, source.probe(), brokerProblem.get(), status, true));
    try {
      return Optional.of(new Page(settings, parts));
    } catch (BadInputException fault) {
      if (!source.isLive() || !(fault.getCause() instanceof BindException)) {
        throw fault;
      }
      LOG.warn("No page: {}", fault.getMessage());
      return Optional.empty();
    }
  }
}
