package nerfvio.methods.adaptive;

/**
 * The correspondence network's prediction for a patch.
 *
 * @param sigmaPx the shift's expected error along each axis
 */
public record FlowCorrection(PatchWarp warp, double sigmaPx) {}
