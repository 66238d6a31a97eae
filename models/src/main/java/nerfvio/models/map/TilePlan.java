package nerfvio.models.map;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.multiview.MultiViewStereo;
import nerfvio.models.multiview.SitePoses;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.KeyframeSelection;
import nerfvio.models.survey.RangeSketch;
import nerfvio.models.survey.RegionSketch;
import nerfvio.models.survey.Regions;
import nerfvio.models.survey.Subsample;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * What one tile is built from.
 *
 * @param keyframes the region's views that it is trained on
 * @param heldOut a few other views, which tell when to stop the training; none if the keyframes'
 *     poses were refined
 * @param neighbourhood empty if the survey is a single tile
 */
record TilePlan(
    Regions.Region region,
    List<SurveyView> keyframes,
    List<SurveyView> heldOut,
    Optional<Neighbourhood> neighbourhood) {
  private static final int HELD_OUT_VIEWS = 8;
  private static final int DIGESTED_IMAGES = 5;
  private static final int DRAFT_KEYFRAMES = 24;
  private static final double DRAFT_IMAGE_PIXELS = 0.11e6;

  /** Regions whose centres lie further apart, in typical depths, are taken to share no surface. */
  private static final double RIVAL_REACH = 10;

  /** What the tile's region sees, and what the regions around it see. */
  record Neighbourhood(RegionSketch own, List<RegionSketch> rivals) {}

  /** The plan of a survey that is a single tile. */
  static TilePlan alone(Regions.Region region, double typicalDepthM) {
    List<SurveyView> keyframes = KeyframeSelection.ofSingleTile(region.views(), typicalDepthM);
    return new TilePlan(region, keyframes, heldOut(region, keyframes), Optional.empty());
  }

  /** Settles the poses of a survey of several regions, and sketches what each region sees. */
  static List<TilePlan> ofSite(
      List<Regions.Region> regions, double typicalDepthM, DoubleConsumer progress) {
    List<List<SurveyView>> chosen =
        regions.stream()
            .map(region -> KeyframeSelection.ofSiteTile(region.views(), typicalDepthM))
            .toList();
    List<List<SurveyView>> posed =
        SitePoses.refine(chosen, typicalDepthM, share -> progress.accept(0.7 * share));
    List<RegionSketch> sketches = new ArrayList<>();
    for (List<SurveyView> keyframes : posed) {
      List<TrainingKeyframe> sample =
          MultiViewStereo.roughIfNeeded(readForDraft(keyframes), typicalDepthM);
      sketches.add(
          new RegionSketch(sample.stream().map(RangeSketch::new).toList(), keyframes.size()));
      progress.accept(1 - 0.3 * (regions.size() - sketches.size()) / regions.size());
    }
    List<TilePlan> plans = new ArrayList<>();
    for (Regions.Region region : regions) {
      int own = plans.size();
      List<RegionSketch> rivals =
          IntStream.range(0, regions.size())
              .filter(i -> i != own)
              .filter(
                  i ->
                      regions.get(i).centreM().minus(region.centreM()).norm()
                          < RIVAL_REACH * typicalDepthM)
              .mapToObj(sketches::get)
              .toList();
      plans.add(
          new TilePlan(
              region,
              posed.get(own),
              posed.get(own).equals(chosen.get(own)) ? heldOut(region, chosen.get(own)) : List.of(),
              Optional.of(new Neighbourhood(sketches.get(own), rivals))));
    }
    return plans;
  }

  /** Reads a sample of the keyframes, at a low resolution. */
  static List<TrainingKeyframe> readForDraft(List<SurveyView> keyframes) {
    return KeyframeLoader.read(
        Subsample.middles(keyframes, DRAFT_KEYFRAMES), DRAFT_IMAGE_PIXELS, share -> {});
  }

  /** The tile's frame is centred on the region, since floats could not resolve a far origin. */
  Se3 mapFromTile() {
    return new Se3(So3.IDENTITY, region.centreM());
  }

  /** A digest of the region's views. A few images stand for all, which take long to read. */
  String digest() {
    StringBuilder inputs = new StringBuilder();
    for (SurveyView view : region.views()) {
      inputs.append(List.of(view.name(), view.camera(), view.mapFromCamera(), view.hasRange()));
    }
    for (SurveyView view : Subsample.middles(region.views(), DIGESTED_IMAGES)) {
      inputs.append(view.load().map(TilePlan::digest));
    }
    return UUID.nameUUIDFromBytes(inputs.toString().getBytes(UTF_8)).toString();
  }

  private static List<Integer> digest(SurveyView.Pixels pixels) {
    return List.of(
        Arrays.hashCode(pixels.image().pixels()),
        pixels.depth().map(depth -> Arrays.hashCode(depth.depthM())).orElse(0));
  }

  /** None if there are too few to judge by. */
  private static List<SurveyView> heldOut(Regions.Region region, List<SurveyView> keyframes) {
    Set<SurveyView> used = Collections.newSetFromMap(new IdentityHashMap<>());
    used.addAll(keyframes);
    List<SurveyView> spare = region.views().stream().filter(view -> !used.contains(view)).toList();
    return spare.size() < HELD_OUT_VIEWS ? List.of() : Subsample.middles(spare, HELD_OUT_VIEWS);
  }
}
