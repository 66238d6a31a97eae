package nerfvio.simulator;

import java.util.List;
import java.util.function.Consumer;

/** The pattern of a block's surface. The faces that do not show the pattern are wooden. */
enum SurfaceFinish {
  BRICKS(SurfacePatterns::bricks, 6, Face.Side.FRONT),
  WALLPAPER(SurfacePatterns::wallpaper, 6, Face.Side.FRONT),
  PLANKS(SurfacePatterns::planks, 5, Face.Side.LEVEL),
  PANELS(SurfacePatterns::panels, 10, Face.Side.LEVEL),
  RUG(SurfacePatterns::rug, 4, Face.Side.LEVEL),
  TERRAZZO(SurfacePatterns::terrazzo, 2, Face.Side.LEVEL),
  WOOD(SurfacePatterns::wood, 4, Face.Side.values()),
  DOORWAY(SurfacePatterns::wood, 4, Face.Side.values()),
  BOOKS(ObjectPatterns::books, 4, Face.Side.FRONT),
  DRAWERS(ObjectPatterns::drawers, 4, Face.Side.FRONT),
  LANDSCAPE(ObjectPatterns::landscape, 4, Face.Side.FRONT),
  POSTER(ObjectPatterns::poster, 4, Face.Side.FRONT),
  WINDOW(ObjectPatterns::window, 4, Face.Side.FRONT),
  WHITEBOARD(ObjectPatterns::whiteboard, 4, Face.Side.FRONT),
  PACKET(ObjectPatterns::packet, 1.5, Face.Side.values()),
  CARTON(ObjectPatterns::carton, 3, Face.Side.values()),
  SHEETING(SurfacePatterns::sheeting, 6, Face.Side.FRONT),
  PEGBOARD(SurfacePatterns::pegboard, 5, Face.Side.values()),
  CONCRETE(SurfacePatterns::concrete, 5, Face.Side.values());

  @SuppressWarnings("ImmutableEnumChecker") // The patterns are static methods.
  private final Consumer<Canvas> pattern;

  @SuppressWarnings("ImmutableEnumChecker") // List.of makes the list immutable.
  private final List<Face.Side> patterned;

  private final double texelMm;

  SurfaceFinish(Consumer<Canvas> pattern, double texelMm, Face.Side... patterned) {
    this.pattern = pattern;
    this.texelMm = texelMm;
    this.patterned = List.of(patterned);
  }

  /** Returns the finish that replaces this one at a site. */
  SurfaceFinish at(Site site) {
    return site == Site.ROOM
        ? this
        : switch (this) {
          case BRICKS, WINDOW -> SHEETING;
          case WALLPAPER, POSTER, BOOKS, TERRAZZO -> PEGBOARD;
          case PLANKS, RUG, PANELS, LANDSCAPE, DRAWERS -> CONCRETE;
          default -> this;
        };
  }

  /**
   * Returns the texel size, about the footprint of a full-size image's pixel at the trips' closest
   * approach.
   */
  double texelM() {
    return texelMm / 1000;
  }

  Consumer<Canvas> patternOn(Face.Side side) {
    return patterned.contains(side) ? pattern : SurfacePatterns::wood;
  }
}
