package nerfvio.device.run;

import java.util.Map;
import java.util.TreeMap;
import nerfvio.device.admin.Administration;
import nerfvio.device.control.StateFolder;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.pipeline.EventBus;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.settings.Settings;
import nerfvio.drivers.SensorSource;
import nerfvio.drivers.access.CertificateStore;
import nerfvio.drivers.mqtt.WheelInbox;

/** What the parts of one run are built from, and share. */
record RunContext(
    SensorSource source,
    Settings settings,
    Administration admin,
    RunOptions options,
    EventBus events,
    PipelineControl control,
    WheelInbox wheels,
    CertificateStore certificates,
    Resources resources) {
  RunContext(SensorSource source, Settings settings, Administration admin, RunOptions options) {
    this(
        source,
        settings,
        admin,
        options,
        new EventBus(),
        new PipelineControl(),
        new WheelInbox(),
        new CertificateStore(settings.tls(), settings.device().stateFolder(), settings.hostNames()),
        new Resources());
  }

  Pace pace() {
    return options.pace();
  }

  StateFolder stateFolder() {
    return new StateFolder(settings.device().stateFolder());
  }

  /** A replay writes into the state folder only if a setting names it, or a command asks for it. */
  boolean keepsState() {
    return source.isLive() || settings.device().stateDir().isPresent();
  }

  OutputTransform outputTransform() {
    return new OutputTransform(settings.mount(), source::publishedStampNs);
  }

  /** Returns the samples that the source and the wheel topic have left out so far, by cause. */
  Map<String, Long> skippedSamples() {
    Map<String, Long> counts = new TreeMap<>(source.skipped());
    wheels.skipped().forEach((cause, count) -> counts.merge(cause, count, Long::sum));
    return counts;
  }
}
