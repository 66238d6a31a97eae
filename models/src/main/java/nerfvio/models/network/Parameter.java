package nerfvio.models.network;

/** A trainable array, and the loss's gradient for each value, which back-propagation overwrites. */
public record Parameter(float[] values, float[] gradient) {
  Parameter(float[] values) {
    this(values, new float[values.length]);
  }
}
