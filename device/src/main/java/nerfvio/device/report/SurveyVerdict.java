package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.device.report.ReportFrame.Mark;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** Whether a survey is good enough, judged by its held-out views, and else where to walk again. */
record SurveyVerdict(List<Mark> views) {
  private static final int MIN_VIEWS = 3;

  /** A box that drives on is soon past a few views at which it cannot start. */
  private static final double TOLERATED_SHARE = 0.1;

  // Views this close are one place to visit.
  private static final double SAME_PLACE_M = 1.5;
  private static final double SAME_PLACE_RAD = Math.toRadians(45);
  private static final int LISTED_PLACES = 12;

  private enum Grade {
    UNCHECKED("Not checked", "starting"),
    GOOD("Good enough", "localized"),
    WEAK_SPOTS("Good enough, with weak spots", "coasting"),
    WALK_AGAIN("Walk again", "lost");

    final String words;
    final String style;

    Grade(String words, String style) {
      this.words = words;
      this.style = style;
    }
  }

  String headline() {
    return grade().words;
  }

  String html() {
    List<Se3> places = weakPlaces();
    String items =
        places.stream().limit(LISTED_PLACES).map(SurveyVerdict::item).collect(joining())
            + (places.size() > LISTED_PLACES
                ? "<li>" + (places.size() - LISTED_PLACES) + " more, in red on the plan</li>"
                : "");
    return Html.format(
        "<section class=\"verdict %s\"><h2>%s</h2><p>%s</p>%s</section>\n",
        grade().style,
        headline(),
        Html.escape(lookAlikes() + reason()),
        items.isEmpty() ? "" : "<ul>" + items + "</ul>");
  }

  private Grade grade() {
    long missed = count(Outcome.NOT_FOUND);
    if (missed > TOLERATED_SHARE * views.size()) {
      return Grade.WALK_AGAIN;
    }
    if (views.size() < MIN_VIEWS) {
      return Grade.UNCHECKED;
    }
    return missed == 0 ? Grade.GOOD : Grade.WEAK_SPOTS;
  }

  private String reason() {
    String missed =
        Html.format(
            "%d of the %d held-out frames could not be found in the map. ",
            count(Outcome.NOT_FOUND), views.size());
    return switch (grade()) {
      case UNCHECKED -> "The survey is too short to be judged: it could spare too few frames.";
      case GOOD ->
          "All %d held-out frames were found in the map. They lie on the survey's own path: if the robot will look beyond the plan's orange edges, survey there too."
              .formatted(views.size());
      case WEAK_SPOTS ->
          missed + "If the robot is to start at one of these places, add a survey of it:";
      case WALK_AGAIN ->
          missed + "Add a survey that looks at these places, slowly and from several sides:";
    };
  }

  private String lookAlikes() {
    long count = count(Outcome.NEEDS_HINT);
    return count == 0
        ? ""
        : Html.format(
            "A box needs a hint or a tag to start at %d of the places checked, which walking again will not change. ",
            count);
  }

  private long count(Outcome outcome) {
    return views.stream().filter(view -> view.outcome() == outcome).count();
  }

  private List<Se3> weakPlaces() {
    List<Se3> places = new ArrayList<>();
    for (Mark view : views) {
      Se3 pose = view.mapFromCamera();
      if (view.outcome() == Outcome.NOT_FOUND
          && places.stream()
              .noneMatch(
                  listed ->
                      listed.distanceTo(pose) < SAME_PLACE_M
                          && listed.angleToRad(pose) < SAME_PLACE_RAD)) {
        places.add(pose);
      }
    }
    return places;
  }

  private static String item(Se3 mapFromCamera) {
    Vec3 placeM = mapFromCamera.translation();
    Vec3 ahead = mapFromCamera.rotation().apply(Vec3.Z);
    return Html.format(
        "<li>At x %.1f m, y %.1f m, heading %d°</li>",
        placeM.x(), placeM.y(), Math.round(Math.toDegrees(Math.atan2(ahead.y(), ahead.x()))));
  }
}
