package nerfvio.models.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import nerfvio.kernels.field.HashGrid;
import nerfvio.kernels.field.LevelOptimizer;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.RoomView;
import nerfvio.models.field.RadianceField;
import nerfvio.models.field.Surface;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.TrainingKeyframe;
import org.junit.jupiter.api.Test;

/**
 * Checks each parameter group's gradient against central differences of an independent
 * implementation of the loss.
 */
class FieldGradientTest {
  private final Random random = new Random(1);
  private final List<TrainingKeyframe> keyframes =
      KeyframeLoader.read(RoomView.walk(2, true), share -> {});
  private final Surface surface = TsdfFusion.fuse(keyframes, point -> true, 0.06);
  private final RadianceField field = FieldInitializer.on(surface, 0.1, 1e6);
  private final Exposures exposures = new Exposures(2);
  private final PacketGradient gradient = new PacketGradient(field, exposures);

  FieldGradientTest() {
    for (var values : field.features().tables()) {
      float[] table = values.floats();
      add(table, direction(table.length), 0.3);
    }
    add(exposures.parameters, direction(4), 0.1);
    new RaySampler(keyframes, (keyframe, column, row) -> 1, surface)
        .fill(new SplittableRandom(1), 0, gradient.packet(), gradient.targets);
    for (int ray = 0; ray < RayPacket.RAYS; ray++) {
      gradient.targets.depth[ray] *= 1.003f;
    }
    gradient.compute();
    assertThat(gradient.hits()).isGreaterThan(RayPacket.RAYS / 2);
  }

  @Test
  void network() {
    float[] analytic = new float[field.mlp().length];
    gradient.addMlpGradient(analytic);
    assertGradient(field.mlp(), analytic, 1e-4);
  }

  @Test
  void exposures() {
    float[] analytic = new float[4];
    gradient.addExposureGradient(analytic);
    assertGradient(exposures.parameters, analytic, 1e-3);
  }

  @Test
  void everyLevelOfTheGrid() {
    for (int level = 0; level < HashGrid.LEVELS; level++) {
      // With so large an epsilon, Adagrad's step is the gradient itself.
      float[] table = field.features().tables()[level].floats();
      float[] before = table.clone();
      gradient.compute();
      gradient.stepLevel(level, new LevelOptimizer(field.features(), level, 1e8f), 1e4f);
      float[] analytic = before.clone();
      add(analytic, table, -1);
      System.arraycopy(before, 0, table, 0, table.length);
      assertGradient(table, analytic, 1e-3);
    }
  }

  @Test
  void distances() {
    SurfaceOptimizer optimizer = new SurfaceOptimizer(surface);
    optimizer.add(gradient.distanceTerms());
    float[] analytic = new float[surface.grid().distances().floats().length];
    for (int i = 0; i < analytic.length; i++) {
      analytic[i] = optimizer.gradient(i);
    }
    assertGradient(surface.grid().distances().floats(), analytic, 1e-3);
  }

  /**
   * Checks a directional derivative. The direction has the gradient's signs, so terms cannot
   * cancel.
   */
  private void assertGradient(float[] values, float[] analytic, double step) {
    float[] direction = direction(values.length);
    double expected = 0;
    for (int i = 0; i < analytic.length; i++) {
      direction[i] = analytic[i] == 0 ? direction[i] : Math.copySign(direction[i], analytic[i]);
      expected += (double) direction[i] * analytic[i];
    }
    float[] before = values.clone();
    add(values, direction, step);
    double ahead = loss();
    add(values, direction, -2 * step);
    double behind = loss();
    System.arraycopy(before, 0, values, 0, values.length);
    assertThat(expected).isPositive();
    assertThat((ahead - behind) / (2 * step)).isCloseTo(expected, within(0.03 * expected));
  }

  private double loss() {
    for (int brick = 0; brick < surface.bricks().count(); brick++) {
      surface.bricks().stitch(surface.grid().distances().floats(), brick);
    }
    gradient.compute();
    RayPacket packet = gradient.packet();
    RayTargets targets = gradient.targets;
    double sum = 0;
    for (int ray = 0; ray < packet.rays; ray++) {
      if (packet.opacity[ray] == 1) {
        double grey =
            (exposures.scale(targets.keyframe[ray], targets.rho[ray]) * packet.grey[ray]
                    - targets.grey[ray])
                / PacketGradient.GREY_SCALE;
        sum += Math.pow(PacketGradient.GREY_SCALE, 2) * (Math.sqrt(1 + grey * grey) - 1);
        if (targets.depth[ray] > 0) {
          double sigma = targets.depthSigma[ray] + PacketGradient.MIN_DEPTH_SIGMA;
          double depth =
              (packet.sampleT[packet.firstSample[ray + 1] - 1] - targets.depth[ray])
                  / sigma
                  / PacketGradient.DEPTH_SCALE;
          sum +=
              Math.pow(PacketGradient.KAPPA * PacketGradient.DEPTH_SCALE, 2)
                  / 2
                  * Math.log1p(depth * depth);
        }
      }
    }
    return sum;
  }

  private float[] direction(int length) {
    float[] direction = new float[length];
    for (int i = 0; i < length; i++) {
      direction[i] = (float) random.nextDouble(-1, 1);
    }
    return direction;
  }

  private static void add(float[] values, float[] direction, double step) {
    for (int i = 0; i < values.length; i++) {
      values[i] += (float) (step * direction[i]);
    }
  }
}
