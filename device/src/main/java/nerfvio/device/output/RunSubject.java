package nerfvio.device.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.device.pipeline.MapIdentity;
import nerfvio.device.pipeline.RunEvent;
import nerfvio.device.pipeline.RunEvent.MapChanged;
import nerfvio.device.pipeline.RunEvent.SampleArrived;
import nerfvio.device.pipeline.Subscriber;
import nerfvio.device.report.Report;
import nerfvio.drivers.Release;

/** What a run was made from, and when, for its report and its figures. */
public final class RunSubject implements Subscriber {
  private static final DateTimeFormatter MINUTES =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT).withZone(ZoneOffset.UTC);

  /** A stamp before the year 2000 counts from a device's start, and is no date. */
  private static final long FIRST_DATE_NS = 946_684_800_000_000_000L;

  private final Optional<Path> recording;
  private final Instant start = Instant.now();
  private OptionalLong firstStampNs = OptionalLong.empty();
  private Optional<MapIdentity> map = Optional.empty();

  public RunSubject(Optional<Path> recording) {
    this.recording = recording;
  }

  @Override
  public void onEvent(RunEvent event) {
    if (event instanceof SampleArrived arrived && firstStampNs.isEmpty()) {
      firstStampNs = OptionalLong.of(arrived.sample().stampNs());
    } else if (event instanceof MapChanged changed) {
      map = Optional.of(changed.map());
    }
  }

  public void addTo(Report report) {
    recording.ifPresent(
        path -> report.fact("Recording", path.toAbsolutePath().normalize().toString()));
    if (recording.isPresent() && firstStampNs.orElse(0) >= FIRST_DATE_NS) {
      report.fact("Recorded", MINUTES.format(Instant.ofEpochSecond(0, firstStampNs.getAsLong())));
    }
    report.fact("Run", MINUTES.format(start));
    map.ifPresent(
        last ->
            report.fact("Map", last.name() + last.id().get().map(id -> ", id " + id).orElse("")));
  }

  /** Adds the release and the last map's id to the figures of stats.json. */
  public void describe(ObjectNode figures) {
    figures
        .put("version", Release.VERSION)
        .put("map_id", map.flatMap(last -> last.id().get()).orElse(null));
  }
}
