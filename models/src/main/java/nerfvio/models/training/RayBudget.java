package nerfvio.models.training;

/**
 * How long a field may be trained. Its surface is counted in texels, the patches that the survey's
 * pixels cover, and each textured texel earns rays.
 *
 * @param rounds how often the surface is moved
 */
public record RayBudget(double raysPerTexel, double minRays, double maxRays, int rounds) {
  /** A survey that is one tile. If it is small, it can afford more rays than it has texels. */
  public static final RayBudget SINGLE_TILE = new RayBudget(1, 12e6, 30e6, 25);

  public static final RayBudget TILE_OF_SITE = new RayBudget(0.6, 4e6, 30e6, 16);
  public static final RayBudget LEARNED_TILE = new RayBudget(0.3, 4e6, 4e6, 8);
  public static final RayBudget DRAFT = new RayBudget(0.6, 0.2e6, 0.5e6, 3);

  private static final double RAYS_PER_PIXEL = 2;

  /** The rays if all of the surface has texture, which this many pixels show. */
  double rays(double texels, double pixels) {
    return Math.min(
        RAYS_PER_PIXEL * pixels, Math.max(minRays, Math.min(raysPerTexel * texels, maxRays)));
  }
}
