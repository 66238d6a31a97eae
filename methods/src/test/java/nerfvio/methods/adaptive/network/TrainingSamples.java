package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.inertial.Preintegration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.testing.Randoms;
import nerfvio.methods.adaptive.Patch;
import nerfvio.methods.adaptive.TrainingSample;

/** Synthetic training samples whose truth is known exactly. */
final class TrainingSamples {
  private TrainingSamples() {}

  /** A sum of waves in all directions, chosen by the seed, whose point x + shift is seen at x. */
  static Patch patch(long seed, Vec2 shiftPx) {
    float[] grey = new float[Patch.AREA];
    Random random = new Random(seed);
    for (int wave = 0; wave < 8; wave++) {
      Vec2 radPerPx =
          new Vec2(Math.cos(wave * Math.PI / 8), Math.sin(wave * Math.PI / 8))
              .times(random.nextDouble(0.3, 1));
      double phase = random.nextDouble(7);
      for (int i = 0; i < grey.length; i++) {
        int row = i / Patch.SIDE;
        Vec2 x = new Vec2(i % Patch.SIDE, row).plus(shiftPx);
        grey[i] += (float) (20 * Math.sin(phase + radPerPx.x() * x.x() + radPerPx.y() * x.y()));
      }
    }
    return Patch.ofGrey(grey);
  }

  static Patch patch(long seed) {
    return patch(seed, new Vec2(0, 0));
  }

  /** Ten frames of a swaying box, whose gyro reads too much by that share. */
  static TrainingSample.Motion motion(long seed, double scaleError) {
    Random random = new Random(seed);
    Vec3 rate = Randoms.vector(random, 0.5);
    Vec3 change = Randoms.vector(random, 1);
    Vec3 force = Randoms.vector(random, 1).plus(Vec3.Z.times(9.81));
    List<ImuSample> truth =
        IntStream.rangeClosed(0, 80)
            .mapToObj(i -> new ImuSample(i * 5_000_000L, rate.plus(change.times(i / 200.0)), force))
            .toList();
    List<ImuSample> read =
        truth.stream()
            .map(
                s ->
                    new ImuSample(
                        s.stampNs(), s.gyroRadPerS().times(1 + scaleError), s.accelMPerS2()))
            .toList();
    InertialState from =
        new InertialState(new Se3(So3.exp(change), rate), change, Vec3.ZERO, Vec3.ZERO);
    return new TrainingSample.Motion(
        from,
        new Preintegration(truth, Vec3.ZERO, Vec3.ZERO, ImuNoise.D455).predict(from),
        IntStream.range(0, 10).mapToObj(frame -> read.subList(8 * frame, 8 * frame + 9)).toList(),
        ImuNoise.D455);
  }
}
