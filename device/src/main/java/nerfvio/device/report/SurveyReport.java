package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.estimator.geometry.Se3;

/**
 * The page that says how good a survey was, and where to walk again.
 *
 * @param keyframes the poses of all the map's keyframes
 */
public record SurveyReport(List<HeldOutView> views, OccupancyGrid plan, List<Se3> keyframes) {
  private static final int PICTURES = 6;
  private static final String TITLE = "Survey";
  private static final Pattern TITLES =
      Pattern.compile("(?<=<title>|<h1>)" + TITLE + "[^<]*?(?= · nerfvio</title>|</h1>)");

  /** Returns a report's page with this map's name in its title. */
  public static String titled(String html, String mapName, Optional<String> mapId) {
    return TITLES
        .matcher(untitled(html))
        .replaceAll(Matcher.quoteReplacement(TITLE + " of " + Html.escape(mapName)))
        .replace(
            "</header>",
            mapId.map(id -> "<small>map id " + id + "</small>").orElse("") + "</header>");
  }

  public static String untitled(String html) {
    return TITLES
        .matcher(html)
        .replaceAll(TITLE)
        .replaceFirst("<small>map id \\w+</small></header>", "</header>");
  }

  /** Returns a summary in one line, for the terminal. */
  public String summary() {
    return views.isEmpty()
        ? "too few views to hold any out"
        : "held-out PSNR "
            + psnr()
            + ", relocalized "
            + share(Outcome.FOUND)
            + hintNote()
            + ". Verdict: "
            + new SurveyVerdict(marks()).headline().toLowerCase(Locale.ROOT);
  }

  private String hintNote() {
    long count = count(Outcome.NEEDS_HINT);
    return count == 0
        ? ""
        : "; "
            + count
            + " found only with a hint, where a run needs --initial-pose or set_pose, or a tag in view";
  }

  /** Returns the page, which names no map. */
  public String html() {
    String figures =
        Html.figure("Held-out PSNR", psnr())
            + Html.figure("Held-out frames that relocalize", share(Outcome.FOUND))
            + Html.figure("Found only with a hint", share(Outcome.NEEDS_HINT))
            + Html.figure(
                "Their pixels that the map covers", mean(view -> 100 * view.coverage(), "%.0f%%"))
            + Html.figure("Keyframes", Integer.toString(keyframes.size()));
    return Html.page(TITLE, figures, ReportFrame.html(plan, keyframes, marks()) + pictures());
  }

  private List<ReportFrame.Mark> marks() {
    return views.stream()
        .map(
            view ->
                new ReportFrame.Mark(
                    Html.escape(view.name()), view.mapFromCamera(), view.outcome()))
        .toList();
  }

  private String psnr() {
    return mean(HeldOutView::psnrDb, "%.1f dB");
  }

  private String mean(ToDoubleFunction<HeldOutView> figure, String format) {
    OptionalDouble mean = views.stream().mapToDouble(figure).filter(Double::isFinite).average();
    return mean.isPresent() ? Html.format(format, mean.getAsDouble()) : "not measured";
  }

  private long count(Outcome outcome) {
    return views.stream().filter(view -> view.outcome() == outcome).count();
  }

  private String share(Outcome outcome) {
    long found = count(outcome);
    return views.isEmpty()
        ? "not measured"
        : Html.format("%d of %d (%.0f%%)", found, views.size(), 100.0 * found / views.size());
  }

  private String pictures() {
    if (views.isEmpty()) {
      return Html.section("No held-out frames", "The survey has too few views to spare any.", "");
    }
    return Html.section(
        "The weakest held-out frames",
        "Each photograph is beside the map's render, which is black where the map has nothing. The map was built without these frames.",
        Html.columns(
            views.stream()
                .sorted(
                    Comparator.comparing(HeldOutView::outcome)
                        .thenComparingDouble(view -> view.psnrDb() * view.coverage()))
                .limit(PICTURES)
                .map(view -> SnapshotSection.picture(view.sideBySide(), caption(view)))
                .collect(joining())));
  }

  private static String caption(HeldOutView view) {

    return Html.format(
        "%s%s %s, %s",
        view.name(),
        ReportFrame.place(view.mapFromCamera()),
        switch (view.outcome()) {
          case FOUND -> "found";
          case NEEDS_HINT -> "found only with a hint";
          case NOT_FOUND -> "not found";
        },
        view.coverage() > 0
            ? Html.format("%.1f dB, %.0f%% covered", view.psnrDb(), 100 * view.coverage())
            : "not covered");
  }
}
