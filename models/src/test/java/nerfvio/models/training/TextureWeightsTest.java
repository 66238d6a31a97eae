package nerfvio.models.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import nerfvio.kernels.field.RayPacket;
import nerfvio.models.RoomView;
import nerfvio.models.survey.KeyframeLoader;
import nerfvio.models.survey.TrainingKeyframe;
import org.junit.jupiter.api.Test;

class TextureWeightsTest {
  @Test
  void aBlankKeyframeGetsFewRaysButSome() {
    List<TrainingKeyframe> keyframes = KeyframeLoader.read(RoomView.walk(2, true), share -> {});
    keyframes.get(0).pyramid().forEach(image -> Arrays.fill(image.pixels(), (byte) 90));
    TextureWeights weights = new TextureWeights(keyframes);
    RaySampler sampler =
        new RaySampler(keyframes, weights, TsdfFusion.fuse(keyframes, point -> true, 0.06));
    SplittableRandom random = new SplittableRandom(1);
    RayTargets targets = new RayTargets();
    long blank = 0;
    for (int i = 0; i < 200; i++) {
      sampler.fill(random, 0, new RayPacket(), targets);
      blank += Arrays.stream(targets.keyframe).filter(keyframe -> keyframe == 0).count();
    }

    assertThat(blank / (200.0 * RayPacket.RAYS)).isBetween(0.05, 0.16);
    assertThat(weights.mean()).isCloseTo((0.1 + 1) / 2, within(0.01));
  }
}
