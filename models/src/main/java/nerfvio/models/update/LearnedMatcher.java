package nerfvio.models.update;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.FixRequest;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.models.update.LearnedLayers.Layer;

/** Matches frames to single learned tiles. One thread uses an instance. */
final class LearnedMatcher implements Matcher {
  private final LearnedLayers layers;
  private final Matcher matcher;

  private MapRenderer chosen = (mapFromCamera, rays) -> {};

  LearnedMatcher(LearnedLayers layers, Function<MapRenderer, Matcher> newMatcher) {
    this.layers = layers;
    matcher = newMatcher.apply((mapFromCamera, rays) -> chosen.render(mapFromCamera, rays));
  }

  /** Answers a request that has a guess in one tile. */
  Optional<MapMatch> answer(Layer tile, FixRequest request) {
    GreyImage image = request.frame().image();
    Frame frame =
        request
            .scan()
            .map(posed -> matcher.frame(image, posed.scan()))
            .orElseGet(() -> matcher.frame(image));
    Se3 guess = request.guess().orElseThrow();
    return in(
        tile,
        () ->
            request.effort() == FixRequest.Effort.TRACK
                ? frame.near(guess, "prediction")
                : frame.around(guess, "prediction"));
  }

  /** Each guess is tried in the tiles near it, until one matches conclusively. */
  @Override
  public Frame frame(GreyImage image) {
    Frame frame = matcher.frame(image);
    return new Frame() {
      @Override
      public Optional<MapMatch> near(Se3 guess, String origin) {
        return best(guess, () -> frame.near(guess, origin));
      }

      @Override
      public Optional<MapMatch> around(Se3 guess, String origin) {
        return best(guess, () -> frame.around(guess, origin));
      }
    };
  }

  private Optional<MapMatch> best(Se3 guess, Supplier<Optional<MapMatch>> attempt) {
    List<MapMatch> weak = new ArrayList<>();
    for (Layer tile : layers.near(guess)) {
      Optional<MapMatch> match = in(tile, attempt);
      if (match.filter(MapMatch::isConclusive).isPresent()) {
        return match;
      }
      match.ifPresent(weak::add);
    }
    return weak.stream().max(Comparator.comparingInt(match -> match.inlierPixels().size()));
  }

  private Optional<MapMatch> in(Layer layer, Supplier<Optional<MapMatch>> attempt) {
    chosen = layers.rendererOf(layer);
    return attempt
        .get()
        .map(match -> match.withFix(match.fix().plus(layer.error(), PoseCovariance.ZERO)));
  }
}
