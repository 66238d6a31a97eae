package nerfvio.device.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import nerfvio.device.report.HeldOutView.Outcome;
import nerfvio.device.report.ReportFrame.Mark;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;

class SurveyVerdictTest {
  /** A camera that looks along the map's y. */
  private static final So3 NORTHWARDS = So3.exp(Vec3.X.times(-Math.PI / 2));

  @Test
  void theVerdictFollowsTheShareOfViewsThatAreNotFound() {
    assertThat(verdict(2).headline()).isEqualTo("Not checked");
    assertThat(verdict(24).headline()).isEqualTo("Good enough");
    assertThat(verdict(22, 1, 9).headline()).isEqualTo("Good enough, with weak spots");
    assertThat(verdict(21, 1, 5, 9).headline()).isEqualTo("Walk again");
    assertThat(verdict(0, 1).headline()).isEqualTo("Walk again");
  }

  @Test
  void eachPlaceToWalkAgainIsNamedOnce() {
    assertThat(verdict(5, 1, 1.4, 9).html())
        .contains(
            "3 of the 8",
            "<ul><li>At x 1.0 m, y 2.0 m, heading 90°</li><li>At x 9.0 m, y 2.0 m, heading 90°</li></ul>");
  }

  @Test
  void aLookAlikeIsNoReasonToWalkAgain() {
    SurveyVerdict twins = new SurveyVerdict(Collections.nCopies(6, mark(0, Outcome.NEEDS_HINT)));

    assertThat(twins.html()).contains("<h2>Good enough</h2>", "a hint or a tag to start at 6");
  }

  private static SurveyVerdict verdict(int found, double... missedAtXM) {
    List<Mark> views = new ArrayList<>(Collections.nCopies(found, mark(0, Outcome.FOUND)));
    for (double xM : missedAtXM) {
      views.add(mark(xM, Outcome.NOT_FOUND));
    }
    return new SurveyVerdict(views);
  }

  private static Mark mark(double xM, Outcome outcome) {
    return new Mark("view", new Se3(NORTHWARDS, new Vec3(xM, 2, 1)), outcome);
  }
}
