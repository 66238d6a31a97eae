package nerfvio.device.report;

import static nerfvio.device.report.ReportFixtures.circle;
import static nerfvio.device.report.ReportFixtures.drawing;
import static nerfvio.device.report.ReportFixtures.estimate;
import static nerfvio.device.report.ReportFixtures.run;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import nerfvio.estimator.sensor.GreyImage;
import org.junit.jupiter.api.Test;

class ReportTest {
  @Test
  void usersTextStaysText() {
    String html = new Report("</title><script>100%s").figure("<b>&", "\"x'").html();

    assertThat(html)
        .doesNotContain("<script")
        .contains("&lt;script&gt;100%s", "&lt;b&gt;&amp;", "&quot;x&#39;", "No poses");
  }

  @Test
  void aLongRunMakesASmallPageThatStillShowsOneBadFrame() {
    List<PoseEstimate> poses = new ArrayList<>(run(40_000));
    poses.set(
        12_345,
        estimate(
            12_345, circle(12_345).perturbed(Vec3.Z.times(7), Vec3.ZERO), LocalizationState.LOST));
    String html = new Report("long").poses(poses).html();

    assertThat(html.length()).isLessThan(300_000);
    assertThat(html).contains("class=\"stripe lost\"");
  }

  @Test
  void aGapInThePosesIsNotDrawnOver() {
    List<PoseEstimate> poses = new ArrayList<>(run(200));
    poses.subList(50, 100).clear();

    assertThat(drawing(new Report("gap").poses(poses).html(), "line estimate"))
        .matches("(M[^M]+){2}");
  }

  @Test
  void aSinglePoseOrANanPoseLeavesNoNanInThePage() {
    Se3 broken = new Se3(So3.IDENTITY, new Vec3(Double.NaN, 0, 0));
    List<PoseEstimate> poses = List.of(estimate(0, broken, LocalizationState.LOST), run(2).get(1));

    assertThat(new Report("one").poses(run(1)).html()).doesNotContain("NaN");
    assertThat(new Report("two").poses(poses).html()).doesNotContain("NaN");
  }

  @Test
  void theSnapshotMasksTheCellsThatFailedInAnyLocale() {
    GreyImage frame = new GreyImage(24, 16, new byte[24 * 16]);
    boolean[] passed = {true, false, true, true, true, false};
    boolean[] mapped = {true, false, true, true, true, true};
    Snapshot snapshot =
        new Snapshot(frame, frame.downsampled(2), passed, mapped, 3, 2, List.of(new Vec2(3, 4)));
    Locale before = Locale.getDefault();
    Locale.setDefault(Locale.GERMANY);
    try {
      String html = new Report("fix").snapshot(snapshot).html();
      assertThat(drawing(html, "mask")).isEqualTo("M2,1h1v1h-1z");
      assertThat(drawing(html, "area unmapped")).isEqualTo("M1,0h1v1h-1z");
      assertThat(drawing(html, "matches")).isEqualTo("M3.5,4.5h0");
    } finally {
      Locale.setDefault(before);
    }
  }
}
