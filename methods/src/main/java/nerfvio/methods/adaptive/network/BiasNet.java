package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.Random;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.ImuBias;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.models.network.DenseLayer;

/**
 * The bias network: normalisation, a dense layer, a GRU and a dense layer. The network reads the
 * IMU's samples between two frames as four means, so that it suits any rates. Each mean comes with
 * the last bias estimate.
 */
record BiasNet(DenseLayer in, Gru gru, DenseLayer out) {
  static final int STEPS = 4;
  static final int AXES = 6;
  static final int INPUTS = 2 * AXES;

  // Each pair of units is the gyro's in rad/s, and the accelerometer's in m/s².
  private static final double[] SAMPLE_UNITS = {1, 8};
  private static final double[] OUTPUT_UNITS = {0.01, 0.1};

  /**
   * These units are large, so that the network cannot infer the time from the estimate's small
   * changes.
   */
  private static final double[] ESTIMATE_UNITS = {0.5, 5};

  private static final int EMBEDDING = 16;
  private static final int WIDTH = 32;

  /** Returns a network that predicts exactly 0. */
  static BiasNet untrained(Random random) {
    return new BiasNet(
        DenseLayer.random(INPUTS, EMBEDDING, 1, random),
        Gru.random(EMBEDDING, WIDTH, random),
        new DenseLayer(new float[WIDTH * AXES], new float[AXES]));
  }

  /** Builds a network from the list that {@link #layers} returns. */
  static BiasNet of(List<DenseLayer> layers) {
    return new BiasNet(layers.get(0), new Gru(layers.get(1), layers.get(2)), layers.get(3));
  }

  List<DenseLayer> layers() {
    return List.of(in, gru.fromInput(), gru.fromState(), out);
  }

  BiasNet copy() {
    return of(layers().stream().map(DenseLayer::copy).toList());
  }

  /** Returns one frame's inputs, GRU step by GRU step. */
  static float[] normalise(ImuBias last, List<ImuSample> samples) {
    float[] inputs = new float[STEPS * INPUTS];
    for (int step = 0; step < STEPS; step++) {
      int from = step * samples.size() / STEPS;
      List<ImuSample> part =
          samples.subList(from, Math.max(from + 1, (step + 1) * samples.size() / STEPS));
      ImuBias mean = ImuBias.ZERO;
      for (ImuSample sample : part) {
        mean =
            mean.plus(
                new ImuBias(sample.gyroRadPerS(), sample.accelMPerS2()).times(1.0 / part.size()));
      }
      put(mean, SAMPLE_UNITS, inputs, step * INPUTS);
      put(last, ESTIMATE_UNITS, inputs, step * INPUTS + AXES);
    }
    return inputs;
  }

  static double outputUnit(int axis) {
    return OUTPUT_UNITS[axis / 3];
  }

  static ImuBias bias(float[] outputs) {
    return new ImuBias(
        new Vec3(outputs[0], outputs[1], outputs[2]).times(OUTPUT_UNITS[0]),
        new Vec3(outputs[3], outputs[4], outputs[5]).times(OUTPUT_UNITS[1]));
  }

  private static void put(ImuBias values, double[] units, float[] inputs, int at) {
    for (int axis = 0; axis < 3; axis++) {
      inputs[at + axis] = (float) (values.gyroRadPerS().get(axis) / units[0]);
      inputs[at + 3 + axis] = (float) (values.accelMPerS2().get(axis) / units[1]);
    }
  }
}
