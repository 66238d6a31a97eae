package nerfvio.lab.evaluation;

import static nerfvio.device.report.ReportFixtures.circle;
import static nerfvio.device.report.ReportFixtures.drawing;
import static nerfvio.device.report.ReportFixtures.estimate;
import static nerfvio.device.report.ReportFixtures.path;
import static nerfvio.device.report.ReportFixtures.run;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import nerfvio.device.report.Report;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;
import org.junit.jupiter.api.Test;

class TruthChartsTest {
  @Test
  void aLongRunMakesASmallPageThatStillShowsOneBadFrame() {
    List<PoseEstimate> poses = new ArrayList<>(run(40_000));
    poses.set(
        12_345,
        estimate(
            12_345, circle(12_345).perturbed(Vec3.Z.times(7), Vec3.ZERO), LocalizationState.LOST));
    String html =
        new Report("long").charts(new TruthCharts(path(40_000, Se3.IDENTITY), poses).html()).html();

    assertThat(html.length()).isLessThan(300_000);
    assertThat(html).contains("class=\"stripe lost\"", ">600</text>");
  }

  @Test
  void odometryIsDrawnFromWhereThePathStarts() {
    Se3 odomFromMap = new Se3(So3.exp(Vec3.Z), new Vec3(4, 5, 6));
    String html =
        new Report("odometry")
            .charts(
                new TruthCharts(path(100, Se3.IDENTITY), run(100))
                    .odometry(path(100, odomFromMap))
                    .html())
            .html();

    assertThat(drawing(html, "line drifting")).isEqualTo(drawing(html, "line estimate"));
  }

  @Test
  void aSinglePoseOrANanPoseLeavesNoNanInThePage() {
    Se3 broken = new Se3(So3.IDENTITY, new Vec3(Double.NaN, 0, 0));
    List<PoseEstimate> poses = List.of(estimate(0, broken, LocalizationState.LOST), run(2).get(1));

    assertThat(
            new Report("one").charts(new TruthCharts(path(1, Se3.IDENTITY), run(1)).html()).html())
        .doesNotContain("NaN");
    assertThat(
            new Report("two").charts(new TruthCharts(path(2, Se3.IDENTITY), poses).html()).html())
        .doesNotContain("NaN");
  }
}
