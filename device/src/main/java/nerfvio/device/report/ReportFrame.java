package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import nerfvio.device.export.OccupancyGrid;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * The parts of a survey's report that depend on the map's frame. The page carries its held-out
 * poses, so that those parts can be redrawn when the photographs are long gone.
 */
public final class ReportFrame {
  private static final String START = "<!--frame-->";
  private static final String END = "<!--/frame-->";
  private static final Pattern MARK =
      Pattern.compile(
          "<data value=\"(FOUND|NEEDS_HINT|NOT_FOUND)((?: [-0-9.E]+){7})\" hidden>([^<]*)</data>");
  private static final String OLD_FRAME_NOTE =
      Html.section(
          "The origin has been set since",
          "This report is from an earlier release, so it keeps the coordinates that the map had when it was built.",
          "");

  /** A held-out view's place. Its name is escaped already. */
  record Mark(String nameHtml, Se3 mapFromCamera, Outcome outcome) {}

  private ReportFrame() {}

  /** Returns a report's page for a map whose poses have changed as {@code carry} says. */
  public static String moved(
      String page, UnaryOperator<Se3> carry, Supplier<OccupancyGrid> plan, List<Se3> keyframes) {
    int start = page.indexOf(START);
    int end = page.indexOf(END);
    if (start < 0 || end < start) {
      return page.contains(OLD_FRAME_NOTE)
          ? page
          : page.replace("<main>", "<main>" + OLD_FRAME_NOTE);
    }
    List<Mark> marks = MARK.matcher(page).results().map(ReportFrame::parse).toList();
    List<Mark> moved =
        marks.stream()
            .map(mark -> new Mark(mark.nameHtml, carry.apply(mark.mapFromCamera), mark.outcome))
            .toList();
    String pictures = page.substring(end + END.length());
    for (int i = 0; i < marks.size(); i++) {
      pictures = pictures.replace(caption(marks.get(i)), caption(moved.get(i)));
    }
    return page.substring(0, start) + html(plan.get(), keyframes, moved) + pictures;
  }

  static String html(OccupancyGrid plan, List<Se3> keyframes, List<Mark> marks) {
    return START
        + new SurveyVerdict(marks).html()
        + PlanSection.html(plan, keyframes, marks)
        + marks.stream().map(ReportFrame::format).collect(joining())
        + END;
  }

  /** The words that follow a view's name in its caption. */
  static String place(Se3 mapFromCamera) {
    Vec3 placeM = mapFromCamera.translation();
    return Html.format(", at x %.1f, y %.1f:", placeM.x(), placeM.y());
  }

  private static String caption(Mark mark) {
    return mark.nameHtml + place(mark.mapFromCamera);
  }

  private static String format(Mark mark) {
    Vec3 p = mark.mapFromCamera.translation();
    So3 q = mark.mapFromCamera.rotation();
    return Html.format(
        "<data value=\"%s %s %s %s %s %s %s %s\" hidden>%s</data>\n",
        mark.outcome, p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w(), mark.nameHtml);
  }

  private static Mark parse(MatchResult found) {
    double[] v =
        Arrays.stream(found.group(2).strip().split(" ")).mapToDouble(Numbers::parse).toArray();
    return new Mark(
        found.group(3),
        new Se3(new So3(v[3], v[4], v[5], v[6]), Vec3.of(v, 0)),
        Outcome.valueOf(found.group(1)));
  }
}
