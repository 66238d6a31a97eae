package nerfvio.methods.regressor;

import static nerfvio.estimator.BadInputException.require;

import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.UnaryOperator;
import nerfvio.device.plugin.TrainingBudget;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.models.map.Tile;
import nerfvio.models.map.TileSection;
import nerfvio.models.network.CoordConv;
import nerfvio.models.network.DropoutNet;
import nerfvio.models.network.Network;
import nerfvio.models.relocalization.ArrayCodec;
import nerfvio.models.relocalization.PoseOutput;
import nerfvio.models.relocalization.ProgressCounter;
import nerfvio.models.relocalization.ThumbnailSource;
import nerfvio.models.relocalization.ThumbnailSource.Lens;
import nerfvio.models.relocalization.TrainingView;

/**
 * NVINS's pose regressor for one tile: from a thumbnail to {@code tileFromCamera} and its variance.
 */
final class Regressor implements TileSection {
  static final String NAME = "regressor";
  static final String SECTION = "REGR";
  static final int WIDTH = 48;
  static final int HEIGHT = 32;
  private static final int CONVOLUTIONS = 4;

  /** The share of the training's time that goes into the renders. */
  private static final double RENDERING_SHARE = 0.15;

  private final Lens lens;
  private final DropoutNet network;

  private Regressor(Lens lens, DropoutNet network) {
    this.lens = lens;
    this.network = network;
  }

  /**
   * Trains on all cores, from renders and from views that are posed in the map. The same input
   * gives the same bytes. One thread at a time reports the share done.
   */
  static Regressor train(
      Tile tile, List<SurveyView> surveyViews, TrainingBudget budget, DoubleConsumer progress) {
    Lens lens = Lens.within(tile.summary().camera());
    ProgressCounter counter = new ProgressCounter(progress);
    List<TrainingView> photographs =
        RegressorViews.photographed(surveyViews, tile.placement(), lens);
    List<TrainingView> renders =
        RegressorViews.rendered(
            tile.summary().viewpoints(),
            tile.content()::newRenderer,
            lens,
            budget.renders(),
            share -> counter.advance(RENDERING_SHARE * share));
    require(
        !photographs.isEmpty() || !renders.isEmpty(),
        "the regressor has no view to learn from: raise map.regressor.renders");
    DropoutNet network =
        RegressorTrainer.train(
            photographs,
            renders,
            budget.steps(),
            () -> counter.advance((1 - RENDERING_SHARE) / (budget.steps() + 1)));
    counter.advance(1);
    return new Regressor(lens, network);
  }

  Network network() {
    return network;
  }

  /**
   * The mean pose of the N dropout passes. Its covariance is the sum of the predicted variances
   * (aleatoric) and the passes' scatter (epistemic):
   *
   * <pre>P = Σᵢ (diag(exp(sᵢ)) + eᵢ eᵢᵀ) / (N − 1)        eᵢ: pass i less the mean</pre>
   */
  Optional<UncertainPose> regress(
      GreyImage image, Camera camera, UnaryOperator<float[]> inference) {

    float[] thumbnail = new float[WIDTH * HEIGHT];
    ThumbnailSource.photographed(image, camera, lens)
        .cut(So3.IDENTITY, WIDTH, HEIGHT, thumbnail, 0);
    float[] outputs = inference.apply(thumbnail);
    float[] mean = new float[RegressorLoss.OUTPUTS];
    for (int i = 0; i < outputs.length; i++) {
      mean[i % mean.length] += outputs[i] / DropoutNet.PASSES;
    }
    Se3 pose = PoseOutput.of(mean, 0).pose();
    Mat3 position = Mat3.ZERO;
    Mat3 orientation = Mat3.ZERO;
    for (int start = 0; start < outputs.length; start += mean.length) {
      double[] error = pose.errorTo(PoseOutput.of(outputs, start).pose());
      int s = start + PoseOutput.LENGTH;
      Mat3 own =
          new Mat3(
              Math.exp(outputs[s]),
              0,
              0,
              0,
              Math.exp(outputs[s + 1]),
              0,
              0,
              0,
              Math.exp(outputs[s + 2]));
      position = position.plus(own).plus(Mat3.outer(Vec3.of(error, 0), Vec3.of(error, 0)));
      orientation =
          orientation
              .plus(Mat3.diagonal(own.trace() / (3 * Math.pow(RegressorLoss.LEVER_M, 2))))
              .plus(Mat3.outer(Vec3.of(error, 3), Vec3.of(error, 3)));
    }
    PoseCovariance covariance =
        new PoseCovariance(position, Mat3.ZERO, orientation).times(1.0 / (DropoutNet.PASSES - 1));
    boolean isFinite = Double.isFinite(covariance.positionRmsM() + covariance.orientationRmsRad());
    return isFinite ? Optional.of(new UncertainPose(pose, covariance)) : Optional.empty();
  }

  @Override
  public String name() {
    return SECTION;
  }

  @Override
  public List<Network> networks() {
    return List.of(network);
  }

  @Override
  public String describe() {
    return NAME + ": " + network.describe();
  }

  @Override
  public void write(DataOutput out) throws IOException {
    ArrayCodec.write(out, lens);
    for (CoordConv layer : network.convolutions()) {
      ArrayCodec.write(out, layer.kernel());
    }
    ArrayCodec.write(out, network.head());
  }

  static Regressor read(ByteBuffer in) {
    Lens lens = ArrayCodec.readLens(in);
    List<CoordConv> convolutions = new ArrayList<>();
    for (int i = 0; i < CONVOLUTIONS; i++) {
      int channels = i == 0 ? 1 : convolutions.get(i - 1).kernel().outputs();
      convolutions.add(
          new CoordConv(
              WIDTH >> i,
              HEIGHT >> i,
              ArrayCodec.readLayer(in, CoordConv.TAPS * (channels + CoordConv.COORDINATES))));
    }
    return new Regressor(
        lens,
        new DropoutNet(
            convolutions,
            ArrayCodec.readMlp(
                in, convolutions.get(CONVOLUTIONS - 1).outputs(), RegressorLoss.OUTPUTS)));
  }
}
