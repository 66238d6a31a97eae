package nerfvio.estimator.adaptive;

/**
 * What the correspondence network says of a patch.
 *
 * @param sigmaPx the shift's expected error along each axis
 */
public record FlowCorrection(PatchWarp warp, double sigmaPx) {}
