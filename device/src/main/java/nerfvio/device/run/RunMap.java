package nerfvio.device.run;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Optional;
import nerfvio.device.control.ActiveMap;
import nerfvio.device.control.Hints;
import nerfvio.device.control.LastPoseStore;
import nerfvio.device.control.Places;
import nerfvio.device.control.StateFolder;
import nerfvio.device.control.TagMemory;
import nerfvio.device.settings.Settings;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;

/** A run's map, which is either rendered on this machine or matched by a server. */
final class RunMap {
  private final Backends backends;
  private final ActiveMap active;
  private final TagMemory tags;
  private final Hints hints;
  private final Places places;
  private final LastPoseStore lastPose;
  private final Optional<RemoteMap> remote;

  /** Reads the map that the run starts with, and passes on the initial pose. */
  RunMap(RunContext run, WarmUp warmUp) {
    Settings settings = run.settings();
    tags = new TagMemory(Optional.of(run.stateFolder()).filter(any -> run.keepsState()));
    backends = run.resources().own(new Backends(settings, run.pace(), tags), Backends::close);
    remote =
        settings.map().remote()
            ? Optional.of(run.resources().own(new RemoteMap(settings), RemoteMap::close))
            : Optional.empty();
    active =
        new ActiveMap(
            run.stateFolder(),
            settings.map().path(),
            run.keepsState(),
            run.control(),
            run.events(),
            site -> {
              Locators.requireFit(site, settings.map().matcher());
              warmUp.include(site);
              return backends.prepare(site);
            });
    run.resources().own(active, ActiveMap::close);
    remote.map(RemoteMap::loaded).ifPresentOrElse(active::useRemote, active::restore);
    Optional<StateFolder> kept =
        Optional.of(run.stateFolder()).filter(any -> run.keepsState() && settings.start().resume());
    lastPose = run.resources().own(new LastPoseStore(kept, active), LastPoseStore::close);
    hints = new Hints(active, run.control(), settings.mount());
    places = new Places(run.stateFolder(), active, run.control(), hints, settings);
    places.powerOn(lastPose, settings.start().place(), run.source().isLive());

    Optional<Se3> hint = run.options().hintedMapFromImu();
    require(hint.isEmpty() || active.isPresent(), "--initial-pose needs a map");
    hint.ifPresent(hints::give);
    try {
      run.options().hintedMapFromBase().ifPresent(places::setBasePose);
    } catch (BadInputException unfit) {
      throw unfit.at("--initial-base-pose");
    }
  }

  Hints hints() {
    return hints;
  }

  Places places() {
    return places;
  }

  LastPoseStore lastPose() {
    return lastPose;
  }

  TagMemory tags() {
    return tags;
  }

  ActiveMap active() {
    return active;
  }

  /** Adds the status fields {@code compute} and {@code map}. A remote map replaces their values. */
  void describe(ObjectNode status) {
    backends.describe(status);
    active.describe(status);
    tags.describe(status);
    places.describe(status);
    hints.describe(status);
    lastPose.describe(status);
    remote.ifPresent(server -> server.describe(status));
  }
}
