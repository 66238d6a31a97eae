package nerfvio.estimator.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import org.junit.jupiter.api.Test;

/** A hall of 20 m by 12 m, on a national grid. */
class ControlFitterTest {
  private static final Se3 SITE_FROM_MAP =
      new Se3(So3.exp(Vec3.Z.times(2.2)), new Vec3(500_000, 5_400_000, 310));
  private static final List<Vec3> PLACES_M =
      List.of(
          new Vec3(1, 1, 0),
          new Vec3(19, 11, 0),
          new Vec3(18, 0, 0),
          new Vec3(0, 12, 0.5),
          new Vec3(10, 1, 0),
          new Vec3(9, 11, 2));
  private static final MapExtent HALL =
      MapExtent.of(
          IntStream.range(0, 77)
              .mapToObj(
                  i ->
                      new Se3(
                          So3.between(Vec3.Y, Vec3.Z.negated()),
                          new Vec3(2 * (i % 11), 2 * Math.floorDiv(i, 11), 1)))
              .toList());

  private final Random random = new Random(1);

  @Test
  void twoPointsGiveARigidFitThatSharesTheirMismatch() {
    ControlFit fit = fit(points(2, p -> p.times(1.002), 0));

    assertThat(fit.siteFromMap().warps()).isEmpty();
    assertThat(fit.siteFromMap().rigid().angleToRad(SITE_FROM_MAP)).isLessThan(1e-9);
    assertThat(fit.residuals())
        .allSatisfy(
            each ->
                assertThat(each.offsetM().norm())
                    .isCloseTo(0.001 * Math.hypot(18, 10), within(1e-6)));
  }

  @Test
  void threePointsCorrectTheScale() {
    UnaryOperator<Vec3> larger = p -> p.times(1.0034);
    ControlFit fit = fit(points(3, larger, 0.002));

    assertThat(fit.scale()).isCloseTo(1.0034, within(0.0003));
    assertThat(worstM(fit, larger)).isLessThan(0.008);
  }

  @Test
  void aHeadingThatDriftsAlongTheHallIsStraightened() {
    // The hall's axis lies on an arc, whose heading changes by half a degree from end to end.
    double radiusM = 20 / Math.toRadians(0.5);
    UnaryOperator<Vec3> arc =
        p ->
            new Vec3(
                (radiusM - p.y()) * Math.sin(p.x() / radiusM),
                radiusM - (radiusM - p.y()) * Math.cos(p.x() / radiusM),
                p.z());
    ControlFit fit = fit(points(6, arc, 0.002));

    assertThat(worstM(fit(points(2, arc, 0)), arc)).isGreaterThan(0.03);
    assertThat(worstM(fit, arc)).isLessThan(0.012);
    assertThat(fit.residuals()).noneMatch(ControlFit.Residual::isOutlier);
    Se3 west = fit.siteFromMap().apply(new Se3(So3.IDENTITY, new Vec3(0, 6, 1)));
    Se3 east = fit.siteFromMap().apply(new Se3(So3.IDENTITY, new Vec3(20, 6, 1)));
    assertThat(Math.toDegrees(west.angleToRad(east))).isCloseTo(0.5, within(0.25));
  }

  @Test
  void noiseIsNoBlunderAndTheExpectedErrorIsOfTheRightSize() {
    for (double noiseM : new double[] {0.002, 0.02}) {
      double errorM = 0;
      double expectedM = 0;
      for (int trial = 0; trial < 10; trial++) {
        ControlFit fit = fit(points(4, p -> p, noiseM));
        assertThat(fit.residuals()).noneMatch(ControlFit.Residual::isOutlier);
        errorM += worstM(fit, p -> p) / 10;
        expectedM += fit.worstRmsM() / 10;
      }
      assertThat(errorM).isLessThan(2.5 * noiseM).isBetween(0.3 * expectedM, 2 * expectedM);
    }
  }

  @Test
  void aBlunderAmongFourIsNamedAndLeftOut() {
    for (Vec3 blunderM : List.of(new Vec3(0.15, 0, 0), new Vec3(0, -9000, 0), Vec3.Z.times(0.3))) {
      for (int wrong = 0; wrong < 4; wrong++) {
        ControlFit fit = fit(shifted(points(4, p -> p, 0.002), wrong, blunderM));

        assertThat(fit.residuals())
            .filteredOn(ControlFit.Residual::isOutlier)
            .extracting(each -> each.point().name())
            .containsExactly("P" + wrong);
        assertThat(worstM(fit, p -> p)).isLessThan(0.015);
      }
    }
  }

  @Test
  void aTiltedMapIsSetUprightUnlessItIsToStayLevel() {
    UnaryOperator<Vec3> tilt = So3.exp(new Vec3(0.3, -0.2, 0))::apply;
    List<ControlPoint> points = points(4, tilt, 0.002);

    assertThat(worstM(fit(points), tilt)).isLessThan(0.008);
    assertThatThrownBy(() -> ControlFitter.fit(points, HALL, true))
        .isInstanceOf(BadInputException.class);
  }

  @Test
  void pointsWithNoHeightsLeaveTheHeights() {
    List<ControlPoint> flat =
        points(4, p -> p, 0.002).stream()
            .map(point -> new ControlPoint(point.name(), point.mapM(), point.siteM(), false))
            .toList();

    assertThat(fit(flat).siteFromMap().apply(new Vec3(20, 0, 1)).z()).isCloseTo(1, within(0.001));
  }

  @Test
  void tablesThatCannotBeRightAreRefusedWithTheCause() {
    assertRefused(points(1, p -> p, 0), "2 to 50");
    assertRefused(points(4, p -> p.times(1000), 0), "1000 times");
    assertRefused(points(3, p -> new Vec3(p.y(), p.x(), p.z()), 0), "mirror");
    assertRefused(points(6, p -> new Vec3(p.y(), p.x(), p.z()), 0), "mirror");
    assertRefused(shifted(points(3, p -> p, 0), 2, new Vec3(0.5, 0.5, 0)), "P2");
    assertRefused(shifted(points(2, p -> p, 0), 1, new Vec3(0, 0, 1)), "do not agree");
    assertRefused(points(5, p -> p, 1), "Residuals");
  }

  private static void assertRefused(List<ControlPoint> points, String words) {
    assertThatThrownBy(() -> fit(points))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(words);
  }

  private static ControlFit fit(List<ControlPoint> points) {
    return ControlFitter.fit(points, HALL, false);
  }

  private List<ControlPoint> points(int count, UnaryOperator<Vec3> truth, double noiseM) {
    return IntStream.range(0, count)
        .mapToObj(
            i -> {
              Vec3 siteM = SITE_FROM_MAP.apply(truth.apply(PLACES_M.get(i)));
              return new ControlPoint(
                  "P" + i, PLACES_M.get(i), siteM.plus(Vec3.gaussian(random, noiseM)), true);
            })
        .toList();
  }

  private static List<ControlPoint> shifted(List<ControlPoint> points, int index, Vec3 shiftM) {
    List<ControlPoint> all = new ArrayList<>(points);
    ControlPoint old = all.get(index);
    all.set(index, new ControlPoint(old.name(), old.mapM(), old.siteM().plus(shiftM), true));
    return all;
  }

  private static double worstM(ControlFit fit, UnaryOperator<Vec3> truth) {
    return HALL.placesM().stream()
        .mapToDouble(
            p -> fit.siteFromMap().apply(p).minus(SITE_FROM_MAP.apply(truth.apply(p))).norm())
        .max()
        .orElseThrow();
  }
}
