package nerfvio.methods.adaptive.network;

import java.util.List;
import java.util.stream.Stream;
import nerfvio.models.network.Backpropagation;
import nerfvio.models.network.Parameter;

/**
 * The bias network's forward and backward pass over batches of frames. One thread uses an instance.
 */
final class BiasPass {
  private final int frames;
  private final Backpropagation in;
  private final GruPass gru;
  private final Backpropagation out;
  private final float[] inputs;
  private final float[] byState;

  BiasPass(BiasNet net, int frames) {
    this.frames = frames;
    in = new Backpropagation(List.of(net.in()), BiasNet.STEPS * frames);
    gru = new GruPass(net.gru(), BiasNet.STEPS, frames);
    out = new Backpropagation(List.of(net.out()), frames);
    inputs = new float[BiasNet.STEPS * frames * BiasNet.INPUTS];
    byState = new float[frames * net.gru().width()];
  }

  List<Parameter> parameters() {
    return Stream.of(in.parameters(), gru.parameters(), out.parameters())
        .flatMap(List::stream)
        .toList();
  }

  /** Returns a row of outputs for each frame's inputs. Any further rows are meaningless. */
  float[] forward(List<float[]> normalised) {
    load(normalised);
    return out.forward(gru.forward(in.forward(inputs)));
  }

  /** Returns the loss, and leaves its gradient in the parameters. */
  double run(List<float[]> normalised, Backpropagation.Loss loss) {
    load(normalised);
    return in.run(
        inputs,
        (embedded, byEmbedded) -> {
          double value = out.run(gru.forward(embedded), loss);
          out.inputGradient(byState);
          gru.backward(embedded, byState, byEmbedded);
          return value;
        });
  }

  private void load(List<float[]> normalised) {
    for (int frame = 0; frame < normalised.size(); frame++) {
      for (int step = 0; step < BiasNet.STEPS; step++) {
        System.arraycopy(
            normalised.get(frame),
            step * BiasNet.INPUTS,
            inputs,
            (step * frames + frame) * BiasNet.INPUTS,
            BiasNet.INPUTS);
      }
    }
  }
}
