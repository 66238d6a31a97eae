package nerfvio.device.control;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.ExecutorService;
import java.util.stream.Stream;
import nerfvio.device.origin.PlacesFile;
import nerfvio.device.survey.MapProcess;
import nerfvio.device.survey.PendingSurvey;
import nerfvio.device.survey.SurveyRecorder;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.threads.ThreadRole;
import nerfvio.estimator.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes one survey at a time from its recording to the active map. The old map is never written to,
 * and a recording is deleted only when it is cancelled. The status never waits for a command.
 */
public final class Surveyor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Surveyor.class);
  private static final DateTimeFormatter NAMES =
      DateTimeFormatter.ofPattern("'survey'-yyyyMMdd-HHmmss").withZone(ZoneOffset.UTC);

  private enum Phase {
    IDLE,
    RECORDING,
    BUILDING,
    STOPPED
  }

  private record State(
      Phase phase,
      Optional<PendingSurvey> survey,
      Optional<MapProcess> build,
      Optional<String> problem) {
    static final State IDLE =
        new State(Phase.IDLE, Optional.empty(), Optional.empty(), Optional.empty());

    static State stopped(PendingSurvey survey, String why) {
      return new State(Phase.STOPPED, Optional.of(survey), Optional.empty(), Optional.of(why));
    }
  }

  private final StateFolder folder;
  private final ActiveMap map;
  private final SurveyRecorder recorder;
  private final String settingsYaml;
  private final ExecutorService follower = ThreadRole.SURVEY.newExecutor();
  private volatile State state;

  public Surveyor(StateFolder folder, ActiveMap map, SurveyRecorder recorder, String settingsYaml) {
    this.folder = folder;
    this.map = map;
    this.recorder = recorder;
    this.settingsYaml = settingsYaml;
    state =
        PendingSurvey.find(folder.surveys())
            .map(survey -> State.stopped(survey, "the box was restarted"))
            .orElse(State.IDLE);
  }

  /** The caller must subscribe the result to the run's events. */
  public SurveyRecorder recorder() {
    return recorder;
  }

  synchronized void start(Optional<String> wanted, boolean extendsMap) {
    require(state.phase == Phase.IDLE, "there is a survey already: finish or cancel it");
    require(!extendsMap || map.isPresent(), "no map is loaded, so there is none to extend");
    String name = StateFolder.nameOf(Path.of(wanted.orElse(NAMES.format(Instant.now()))));
    PendingSurvey survey =
        new PendingSurvey(
            folder.surveys(),
            name,
            map.file().filter(file -> extendsMap).map(Path::toAbsolutePath));
    require(
        !Files.exists(folder.placeForMap(name)),
        "there is a map " + FileFaults.quote(name) + " already: choose another name");
    require(
        !Files.exists(survey.folder()),
        "an earlier survey has left a recording "
            + FileFaults.quote(name)
            + ": delete that recording, or choose another name");
    survey.note();
    recorder.start(survey.folder());
    state = new State(Phase.RECORDING, Optional.of(survey), Optional.empty(), Optional.empty());
  }

  synchronized void finish(OptionalDouble trainingMinutes) {
    require(!isBuilding(), "the map is being built already");
    PendingSurvey survey = pending();
    recorder.stop();
    try {
      survey.sync();
      MapProcess build = new MapProcess(survey, settingsYaml, trainingMinutes);
      state = new State(Phase.BUILDING, Optional.of(survey), Optional.of(build), Optional.empty());
      follower.execute(() -> follow(survey, build));
    } catch (IOException | RuntimeException failure) {
      state = State.stopped(survey, String.valueOf(failure.getMessage()));
      throw new BadInputException("the build cannot start: " + failure.getMessage(), failure);
    }
  }

  synchronized void cancel() {
    PendingSurvey survey = pending();
    halt();
    state = State.stopped(survey, "it was cancelled");
    try {
      survey.delete();
    } catch (IOException failure) {
      throw FileFaults.bad(survey.folder(), "cannot be deleted: " + FileFaults.cause(failure));
    }
    state = State.IDLE;
  }

  boolean isExtending() {
    return state.survey.flatMap(PendingSurvey::extended).isPresent();
  }

  /** Whether the survey under way will read or write this map's file. */
  boolean needs(Path mapFile) {
    return state.survey.stream()
        .flatMap(
            survey ->
                Stream.concat(
                    Stream.of(folder.placeForMap(survey.name())), survey.extended().stream()))
        .anyMatch(needed -> Folders.isSameFile(needed, mapFile));
  }

  /** Whether this is the recording of the survey under way. */
  boolean uses(Path recording) {
    return state.survey.filter(survey -> survey.folder().equals(recording)).isPresent();
  }

  boolean isBuilding() {
    return state.phase == Phase.BUILDING;
  }

  public void describe(ObjectNode status) {
    State now = state;
    ObjectNode survey = status.putObject("survey");
    survey.put("state", now.phase.name().toLowerCase(Locale.ROOT));
    survey.put("name", now.survey.map(PendingSurvey::name).orElse(null));
    survey.put("progress", now.build.map(MapProcess::stage).orElse(null));
    now.build.ifPresent(
        build ->
            survey
                .put("built_share", build.share())
                .put("left_s", build.timeLeft().map(Duration::toSeconds).orElse(null)));
    survey.put(
        "problem", (now.phase == Phase.RECORDING ? recorder.problem() : now.problem).orElse(null));
    recorder.describe(survey);
  }

  /** The survey stays on the disk, for the next run. */
  @Override
  public void close() {
    halt();
    follower.shutdown();
  }

  private void halt() {
    recorder.stop();
    state.build.ifPresent(MapProcess::kill);
  }

  private PendingSurvey pending() {
    return state.survey.orElseThrow(() -> new BadInputException("no survey has been started"));
  }

  private void follow(PendingSurvey survey, MapProcess build) {
    Optional<String> failure;
    try {
      failure = build.await();
    } catch (IOException | InterruptedException lost) {
      build.kill();
      failure = Optional.of(lost.toString());
    }
    conclude(survey, build, failure);
  }

  private synchronized void conclude(
      PendingSurvey survey, MapProcess build, Optional<String> failure) {
    if (state.build.equals(Optional.of(build))) {
      state =
          failure
              .or(() -> activate(survey))
              .map(why -> State.stopped(survey, why))
              .orElse(State.IDLE);
      state.problem.ifPresent(why -> LOG.warn("The survey gave no map: {}", why));
    }
  }

  /** Makes the built map the active one. Returns the reason if that fails. */
  private Optional<String> activate(PendingSurvey survey) {
    try {
      Path built = folder.placeForMap(survey.name());
      survey.deliver(built);
      survey.extended().map(PlacesFile::new).ifPresent(old -> old.copyTo(new PlacesFile(built)));
      map.load(survey.name());
      survey.forget();
      return Optional.empty();
    } catch (IOException | RuntimeException failure) {
      return Optional.of(String.valueOf(failure.getMessage()));
    }
  }
}
