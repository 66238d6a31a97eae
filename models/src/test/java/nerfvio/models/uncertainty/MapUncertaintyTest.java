package nerfvio.models.uncertainty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.RoomView;
import nerfvio.models.map.SiteMap;
import nerfvio.models.map.Tile;
import org.junit.jupiter.api.Test;

/** A corridor of two tiles, 20 m along x, whose scale is uncertain by 1% about its start. */
class MapUncertaintyTest {
  private static final So3 QUARTER_TURN = So3.exp(Vec3.Z.times(Math.PI / 2));
  private static final List<SurveyView> VIEWS =
      IntStream.range(0, 80)
          .<SurveyView>mapToObj(i -> new View(at(i / 4.0), alongX(0.01 * i / 4)))
          .toList();

  private final Random random = new Random(1);

  private record View(Se3 mapFromCamera, PoseCovariance covariance) implements SurveyView {
    @Override
    public String name() {
      return "view.png";
    }

    @Override
    public Camera camera() {
      return RoomView.CAMERA;
    }

    @Override
    public boolean hasRange() {
      return false;
    }

    @Override
    public Optional<Pixels> load() {
      return Optional.empty();
    }
  }

  @Test
  void eachTileHasTheScatterOfItsOwnViewsAndAMismatchHardlyCounts() {
    MapUncertainty map =
        new MapUncertainty(
            measured(
                view -> {
                  double xM = view.mapFromCamera().translation().x();
                  double sigmaM = xM >= 2 && xM < 2.5 ? 1 : xM < 10 ? 0.002 : 0.02;
                  return Optional.of(
                      view.mapFromCamera().perturbed(Vec3.gaussian(random, sigmaM), Vec3.ZERO));
                }));

    assertThat(Math.sqrt(map.at(at(5)).local().position().m00())).isBetween(0.0015, 0.003);
    assertThat(Math.sqrt(map.at(at(15)).local().position().m00())).isBetween(0.015, 0.025);
  }

  @Test
  void aMapThatWasNotMeasuredIsNeverTakenAsExact() {
    for (SiteMap map : List.of(unmeasured(), measured(view -> Optional.empty()))) {
      assertThat(new MapUncertainty(map).at(at(5)).local().positionRmsM()).isBetween(0.005, 0.01);
    }
    assertThat(new MapUncertainty(unmeasured()).at(at(5)).survey().positionRmsM())
        .isBetween(0.03, 0.04);
  }

  @Test
  void theScatterRaisesAPreciseFixToItsOwnSizeAndLeavesAVagueOneAlone() {
    MapUncertainty map = new MapUncertainty(unmeasured());
    PoseCovariance precise = PoseCovariance.isotropic(0.001, 1e-4);
    PoseCovariance vague = PoseCovariance.isotropic(0.01, 0.01);

    assertThat(map.addedTo(new MapFix(at(5), precise, precise)).covariance().position().m00())
        .isCloseTo(0.004 * 0.004, within(1e-10));
    assertThat(map.addedTo(new MapFix(at(5), vague, vague)).repeating()).isEqualTo(vague);
  }

  @Test
  void aViewpointThatTheSurveyDidNotCoverIsKnownLessWell() {
    MapUncertainty map = new MapUncertainty(unmeasured());
    double coveredM = map.at(at(5)).local().positionRmsM();

    assertThat(map.at(at(5).perturbed(Vec3.Y.times(3), Vec3.ZERO)).local().positionRmsM())
        .isGreaterThan(1.5 * coveredM);
    assertThat(map.at(at(5).perturbed(Vec3.ZERO, Vec3.Z.times(3))).local().positionRmsM())
        .isGreaterThan(1.5 * coveredM);
  }

  @Test
  void theSurveysErrorIsThatOfThePlaceAndTurnsWithTheMap() {
    Se3 newFromOld = new Se3(QUARTER_TURN, new Vec3(5e5, 4e6, 90));
    MapUncertainty map = new MapUncertainty(exactlyLocated().movedBy(newFromOld));

    for (double xM : new double[] {3, 17}) {
      Mat3 position = map.at(newFromOld.times(at(xM))).survey().position();
      assertThat(Math.sqrt(position.m11())).isCloseTo(0.01 * xM, within(0.007));
      assertThat(position.m00()).isCloseTo(0, within(1e-12));
    }
  }

  @Test
  void anExtensionInheritsTheOldMapsErrorWhereItStarts() {
    List<SurveyView> later =
        List.of(new View(at(15), PoseCovariance.ZERO), new View(at(40), alongX(0.2)));

    SurveyView farEnd = JoinedView.allOf(later, exactlyLocated()).get(1);

    assertThat(farEnd.covariance().positionRmsM()).isCloseTo(Math.hypot(0.15, 0.2), within(0.005));
  }

  @Test
  void aSectionIsReadAsItWasWrittenAndADamagedOneIsBadInput() throws IOException {
    TileUncertainty section = TileUncertainty.of(exactlyLocated().tiles().get(1));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    section.write(new DataOutputStream(out));

    assertThat(TileUncertainty.read(ByteBuffer.wrap(out.toByteArray()))).isEqualTo(section);
    // These are the scatter, a coordinate and a variance.
    for (double[] damage : new double[][] {{0, -1}, {2, Double.NaN}, {5, -1}}) {
      ByteBuffer damaged =
          ByteBuffer.wrap(out.toByteArray()).putDouble(Double.BYTES * (int) damage[0], damage[1]);
      assertThatThrownBy(() -> TileUncertainty.read(damaged)).isInstanceOf(BadInputException.class);
    }
  }

  private static SiteMap exactlyLocated() {
    return measured(view -> Optional.of(view.mapFromCamera()));
  }

  private static SiteMap measured(Function<SurveyView, Optional<Se3>> locate) {
    return UncertaintyBuilder.withUncertainty(unmeasured(), VIEWS, locate);
  }

  private static SiteMap unmeasured() {
    return new SiteMap(List.of(tile(VIEWS.subList(0, 40)), tile(VIEWS.subList(40, 80))));
  }

  private static Tile tile(List<SurveyView> views) {
    Se3 mapFromTile =
        new Se3(So3.exp(new Vec3(1, 0.4, 0.2)), views.get(0).mapFromCamera().translation());
    List<Se3> viewpoints =
        views.stream().map(view -> mapFromTile.inverse().times(view.mapFromCamera())).toList();
    return new Tile(
        mapFromTile,
        0,
        null,
        null,
        List.of(),
        new Tile.Summary(RoomView.CAMERA, views.size(), viewpoints, 0));
  }

  private static Se3 at(double xM) {
    return new Se3(So3.IDENTITY, Vec3.X.times(xM));
  }

  private static PoseCovariance alongX(double sigmaM) {
    return new PoseCovariance(
        Mat3.outer(Vec3.X, Vec3.X).times(sigmaM * sigmaM), Mat3.ZERO, Mat3.ZERO);
  }
}
