package nerfvio.estimator.localization;

/**
 * What a frame's depth says of a match.
 *
 * @param agreement the share of the depth that lies on the map's surfaces, where the map has any
 * @param patches how many patches were tried on those surfaces, whatever their light
 */
public record DepthSupport(double agreement, int patches) {}
