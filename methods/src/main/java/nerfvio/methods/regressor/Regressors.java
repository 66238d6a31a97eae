package nerfvio.methods.regressor;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.WarpedTransform;
import nerfvio.estimator.localization.PoseProposer;
import nerfvio.estimator.localization.UnverifiedFix;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.map.SiteMap;
import nerfvio.models.network.Network;

/**
 * A whole map's regressors, for one thread. Each regressor knows only its own tile, so all are run.
 */
final class Regressors implements PoseProposer {
  /** The gate tr(Σ_p) ≤ τ₁ of NVINS, equation 11. This is √τ₁. */
  private static final double MAX_RMS_M = 0.5;

  /**
   * A fix's independent noise, as a share of its variance. The whole variance also counts as
   * repeating.
   */
  private static final double NOISE_SHARE = 0.5;

  /** If two tiles' poses for one view are further apart than this, the view is ambiguous. */
  private static final double APART_M = 2;

  /** A regressor that was trained in the frame of one tile. */
  private record Placed(WarpedTransform mapFromTile, Regressor regressor) {}

  private final List<Placed> tiles;
  private final Function<Network, UnaryOperator<float[]>> inferences;

  private Regressors(List<Placed> tiles, Function<Network, UnaryOperator<float[]>> inferences) {
    this.tiles = tiles;
    this.inferences = inferences;
  }

  /** Empty unless some tile has a regressor. */
  static Optional<Regressors> of(
      SiteMap map, Function<Network, UnaryOperator<float[]>> inferences) {
    List<Placed> placed =
        map.tiles().stream()
            .flatMap(
                tile ->
                    tile.section(Regressor.SECTION).stream()
                        .map(section -> new Placed(tile.placement(), (Regressor) section)))
            .toList();
    return placed.isEmpty() ? Optional.empty() : Optional.of(new Regressors(placed, inferences));
  }

  @Override
  public String name() {
    return Regressor.NAME;
  }

  @Override
  public List<Se3> propose(GreyImage image, Camera camera) {
    return regress(image, camera).stream().limit(2).map(UncertainPose::pose).toList();
  }

  @Override
  public OptionalDouble positionRmsM(GreyImage image, Camera camera) {
    return regress(image, camera).stream()
        .mapToDouble(pose -> pose.covariance().positionRmsM())
        .findFirst();
  }

  /** Each tile's {@code mapFromCamera}, the most certain first, before any gate. */
  List<UncertainPose> regress(GreyImage image, Camera camera) {
    return tiles.stream()
        .flatMap(
            tile ->
                tile
                    .regressor
                    .regress(image, camera, inferences.apply(tile.regressor.network()))
                    .map(
                        pose ->
                            pose.in(
                                tile.mapFromTile.apply(pose.pose()).times(pose.pose().inverse())))
                    .stream())
        .sorted(Comparator.comparingDouble(pose -> pose.covariance().positionRmsM()))
        .toList();
  }

  /**
   * Empty if no tile's pose is certain enough, or if the view is ambiguous and there is no guess to
   * choose by.
   */
  Optional<UnverifiedFix> fix(GreyImage image, Camera camera, Optional<Se3> guess) {
    List<UncertainPose> sure =
        regress(image, camera).stream()
            .filter(pose -> pose.covariance().positionRmsM() < MAX_RMS_M)
            .toList();
    Optional<UncertainPose> chosen =
        guess.isPresent()
            ? sure.stream()
                .min(Comparator.comparingDouble(pose -> pose.pose().distanceTo(guess.get())))
            : sure.stream()
                .findFirst()
                .filter(
                    best ->
                        sure.stream()
                            .allMatch(other -> other.pose().distanceTo(best.pose()) < APART_M));
    return chosen.map(
        pose ->
            new UnverifiedFix(
                new MapFix(pose.pose(), pose.covariance().times(NOISE_SHARE), pose.covariance())));
  }
}
