package nerfvio.device.incident;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.device.output.OutputTransform;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.MapOfPoses;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.BecameLost;
import nerfvio.device.pipeline.RunEvent.FrameEstimated;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.RunEvent.StatusReported;
import nerfvio.drivers.fieldlog.IncidentKind;
import nerfvio.estimator.diagnosis.Finding;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.mount.MountEstimate;
import nerfvio.estimator.mount.MountProblem;
import nerfvio.estimator.sensor.Nanos;

/** Finds the incidents among a run's events. It never waits, and any thread may feed it. */
final class IncidentDetector {
  /** A robot does not steer while coasting, so this is how long it has stood still. */
  private static final long LONG_SPELL_NS = Nanos.ofSeconds(5);

  /** A sensor that fails on and off is one incident, until it has been sound for this long. */
  private static final long SOUND_NS = Nanos.ofSeconds(10);

  private final OutputTransform transform;
  private final MapOfPoses mapOfPoses = new MapOfPoses();
  private Optional<MapIdentity> map = Optional.empty();
  private Optional<PoseEstimate> lastPose = Optional.empty();
  private long newestNs;
  private long notCoastingNs;
  private boolean hasReportedSpell = true;
  private long faultyNs = Long.MIN_VALUE / 2;
  private boolean isKnocked;
  private boolean isStalled;

  IncidentDetector(OutputTransform transform) {
    this.transform = transform;
  }

  synchronized List<Incident> find(RunEvent event) {
    mapOfPoses.onEvent(event);
    if (event instanceof SampleArrived arrived) {
      newestNs = arrived.sample().stampNs();
    } else if (event instanceof FrameEstimated frame) {
      return findIn(frame.estimate());
    } else if (event instanceof MapChanged changed && lastPose.isEmpty()) {
      map = Optional.of(changed.map());
    } else if (event instanceof BecameLost lost) {
      return List.of(here(IncidentKind.LOST, lost.reasons()));
    } else if (event instanceof StatusReported reported) {
      return findIn(reported.status());
    }
    return List.of();
  }

  /** Returns the incident with the map and the place at which the box was last. */
  synchronized Incident placed(Incident incident) {
    Optional<Vec3> positionM =
        lastPose.map(pose -> transform.ofChild(pose).parentFromChild().translation());
    return map.map(known -> incident.in(known, positionM)).orElse(incident);
  }

  private List<Incident> findIn(FrameEstimate estimate) {
    if (estimate.map().isPresent()) {
      Optional<MapIdentity> itsMap = mapOfPoses.of(estimate);
      if (estimate.publishedState() != LocalizationState.LOST) {
        map = itsMap;
        lastPose = estimate.map();
      }
    }
    List<Incident> found = new ArrayList<>();
    sensorFault(estimate)
        .ifPresent(
            cause -> {
              if (newestNs - faultyNs > SOUND_NS) {
                found.add(here(IncidentKind.SENSOR_FAULT, List.of(cause)));
              }
              faultyNs = newestNs;
            });
    if (estimate.publishedState() != LocalizationState.COASTING) {
      notCoastingNs = newestNs;
      hasReportedSpell = false;
    } else if (!hasReportedSpell && newestNs - notCoastingNs >= LONG_SPELL_NS) {
      hasReportedSpell = true;
      found.add(here(IncidentKind.COASTING, estimate.reasons()));
    }
    return found;
  }

  private List<Incident> findIn(JsonNode status) {
    List<String> stalls = status.path("stalls").valueStream().map(JsonNode::asText).toList();
    boolean isNew = !isStalled && !stalls.isEmpty();
    isStalled = !stalls.isEmpty();
    return isNew ? List.of(here(IncidentKind.STALL, stalls)) : List.of();
  }

  /** A knock stays in the reasons for the rest of the run, so only its first frame counts. */
  private Optional<String> sensorFault(FrameEstimate estimate) {
    Optional<MountProblem> knock =
        estimate
            .mount()
            .flatMap(MountEstimate::problem)
            .filter(problem -> problem.kind() == MountProblem.Kind.KNOCKED);
    boolean isNewKnock = knock.isPresent() && !isKnocked;
    isKnocked = estimate.mount().isPresent() ? knock.isPresent() : isKnocked;
    return isNewKnock
        ? knock.map(MountProblem::message)
        : estimate.finding().filter(Finding::isSensorFault).map(Finding::message);
  }

  private Incident here(IncidentKind kind, List<String> causes) {
    return placed(Incident.now(kind, String.join("; ", causes)));
  }
}
