package nerfvio.kernels.field;

/**
 * Composites each ray's samples by the quadrature of the volume-rendering integral (NeRF-VIO,
 * equation 1), with radiance cᵢ, opacity αᵢ and transmittance Tᵢ:
 *
 * <pre>
 * C = Σ Tᵢ αᵢ cᵢ      T₁ = 1      Tᵢ₊₁ = Tᵢ (1 − αᵢ)
 * </pre>
 */
public final class Compositor {
  private Compositor() {}

  /**
   * Writes each ray's opacity Σ Tᵢ αᵢ, its grey C / opacity, and the depth of the sample with the
   * largest weight Tᵢ αᵢ. A weighted mean depth would lie between an edge and its background.
   */
  static void composite(RayPacket packet) {
    for (int ray = 0; ray < packet.rays; ray++) {
      float transmittance = 1;
      float sum = 0;
      float maxWeight = 0;
      float depth = 0;
      for (int i = packet.firstSample[ray]; i < packet.firstSample[ray + 1]; i++) {
        float weight = transmittance * packet.alpha[i];
        sum += weight * packet.radiance[i];
        transmittance -= weight;
        if (weight > maxWeight) {
          maxWeight = weight;
          depth = packet.sampleT[i];
        }
      }
      packet.opacity[ray] = 1 - transmittance;
      packet.grey[ray] = transmittance < 1 ? sum / (1 - transmittance) : 0;
      packet.depth[ray] = depth;
    }
  }

  /**
   * Writes the derivatives of an opaque ray's grey for each of its samples, where Bᵢ is the
   * composite of the samples behind sample i:
   *
   * <pre>
   * ∂C/∂cᵢ = Tᵢ αᵢ      ∂C/∂αᵢ = Tᵢ (cᵢ − Bᵢ)
   * </pre>
   */
  public static void backward(RayPacket packet, int ray, float[] byRadiance, float[] byAlpha) {
    int first = packet.firstSample[ray];
    int end = packet.firstSample[ray + 1];
    float behind = 0;
    for (int i = end - 1; i >= first; i--) {
      byAlpha[i] = packet.radiance[i] - behind;
      behind += packet.alpha[i] * byAlpha[i];
    }
    float transmittance = 1;
    for (int i = first; i < end; i++) {
      byRadiance[i] = transmittance * packet.alpha[i];
      byAlpha[i] *= transmittance;
      transmittance -= byRadiance[i];
    }
  }
}
