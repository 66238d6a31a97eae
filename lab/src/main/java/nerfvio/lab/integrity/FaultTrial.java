package nerfvio.lab.integrity;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import nerfvio.device.pipeline.LoadedMap;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.Pace;
import nerfvio.device.pipeline.Pipeline;
import nerfvio.device.pipeline.PipelineControl;
import nerfvio.device.pipeline.RunStats;
import nerfvio.device.plugin.estimator.Estimators;
import nerfvio.device.run.Locators;
import nerfvio.device.settings.PoseText;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.FixSource;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.models.compute.Backend;
import nerfvio.models.map.SiteMap;

/**
 * A box that is switched on during a trip, with no hint, and then meets one fault.
 *
 * @param startS when the box is switched on, from the trip's first frame
 */
public record FaultTrial(Footage footage, double startS, Fault fault) {
  /** A box is watched for this long after the fault, unless it has settled before. */
  static final double WATCH_S = 4;

  /** Replays the trial flat out. The same trial always has the same outcome. */
  public TrialOutcome run(SiteMap map, Settings settings) throws InterruptedException {
    return run(map, Backend.CPU, settings);
  }

  TrialOutcome run(SiteMap map, Backend backend, Settings given) throws InterruptedException {
    Settings settings =
        given.with(Map.of("mount", footage.baseFromImu().map(PoseText::format).orElse("")));
    PipelineControl control = new PipelineControl();
    control.useMap(
        new LoadedMap(
            MapIdentity.named("map"),
            camera -> fixes(map, backend, camera, settings),
            this::dueNs));
    Pipeline pipeline =
        new Pipeline(
            settings,
            Pace.LOCKSTEP,
            control,
            new RunStats(),
            Estimators.plugin(settings).newMethod(settings));
    TrialGrader grader = new TrialGrader(this, pipeline::stop);
    try (FaultySource source = new FaultySource(this)) {
      pipeline.run(source, List.of(grader));
    }
    return grader.outcome();
  }

  /** This trial, made earlier as far as it can be if it would outlast its trip. */
  FaultTrial withinTrip() {
    double overrunS =
        endS() + (fault.kind() == FaultKind.KIDNAP ? fault.size() : 0) - footage.seconds();
    double byS = Math.max(0, Math.min(startS, Math.ceil(overrunS)));
    return new FaultTrial(
        footage,
        startS - byS,
        new Fault(
            fault.kind(),
            fault.startS() - byS,
            fault.durationS(),
            fault.size(),
            fault.direction()));
  }

  /** When the watch ends. Odometry may take long to go wrong after a lift. */
  double endS() {
    return fault.endS() + (fault.kind() == FaultKind.LIFT ? 2 : 1) * WATCH_S;
  }

  /** The time from the trip's first frame. The two clocks differ too little to matter here. */
  double timeS(long stampNs) {
    return Nanos.toSeconds(stampNs - footage.startNs());
  }

  long stampNs(double timeS) {
    return footage.startNs() + Nanos.ofSeconds(timeS);
  }

  @Override
  public String toString() {
    return String.format(Locale.ROOT, "%s from %.2f s, %s", footage, startS, fault);
  }

  private FixSource fixes(SiteMap map, Backend backend, Camera camera, Settings settings) {
    Function<SiteMap, FixSource> locator =
        site -> Locators.source(site, backend, camera, settings.map().matcher(), settings);
    FixSource sound = locator.apply(map);
    if (fault.kind() != FaultKind.LOOK_ALIKE) {
      return sound;
    }
    Vec3 shiftM = footage.worldFromMap().rotation().inverse().apply(fault.vector());
    FixSource alike = locator.apply(map.movedBy(new Se3(So3.IDENTITY, shiftM)));
    return request ->
        (fault.isActive(timeS(request.frame().stampNs())) ? alike : sound).answer(request);
  }

  private long dueNs(FixRequest request) {
    long usualNs = LoadedMap.usualDueNs(request);
    boolean isStalled =
        fault.kind() == FaultKind.MAP_STALL
            && timeS(usualNs) >= fault.startS()
            && timeS(request.frame().stampNs()) < fault.endS();
    return isStalled ? Math.max(usualNs, stampNs(fault.endS())) : usualNs;
  }
}
