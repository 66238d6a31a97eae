package nerfvio.models.relocalization;

/**
 * A blob at (x, y) of {@code plane}, which is the image blurred to just below the blob's scale
 * {@code sigma}. One of its pixels spans {@code stride} of the image's.
 */
public record Blob(FloatImage plane, int stride, float x, float y, float sigma, float contrast) {}
