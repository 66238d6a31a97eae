package nerfvio.simulator;

import java.util.List;
import java.util.function.Consumer;

/** What a block looks like. The faces that do not show its pattern are wooden. */
enum Finish {
  BRICKS(Materials::bricks, 6, Face.Side.FRONT),
  WALLPAPER(Materials::wallpaper, 6, Face.Side.FRONT),
  PLANKS(Materials::planks, 5, Face.Side.LEVEL),
  PANELS(Materials::panels, 10, Face.Side.LEVEL),
  RUG(Materials::rug, 4, Face.Side.LEVEL),
  TERRAZZO(Materials::terrazzo, 2, Face.Side.LEVEL),
  WOOD(Materials::wood, 4, Face.Side.values()),
  DOORWAY(Materials::wood, 4, Face.Side.values()),
  BOOKS(Motifs::books, 4, Face.Side.FRONT),
  DRAWERS(Motifs::drawers, 4, Face.Side.FRONT),
  LANDSCAPE(Motifs::landscape, 4, Face.Side.FRONT),
  POSTER(Motifs::poster, 4, Face.Side.FRONT),
  WINDOW(Motifs::window, 4, Face.Side.FRONT),
  WHITEBOARD(Motifs::whiteboard, 4, Face.Side.FRONT),
  PACKET(Motifs::packet, 1.5, Face.Side.values()),
  CARTON(Motifs::carton, 3, Face.Side.values()),
  SHEETING(Materials::sheeting, 6, Face.Side.FRONT),
  PEGBOARD(Materials::pegboard, 5, Face.Side.values()),
  CONCRETE(Materials::concrete, 5, Face.Side.values());

  @SuppressWarnings("ImmutableEnumChecker") // The patterns are static methods.
  private final Consumer<Canvas> pattern;

  @SuppressWarnings("ImmutableEnumChecker") // Made by List.of.
  private final List<Face.Side> patterned;

  private final double texelMm;

  Finish(Consumer<Canvas> pattern, double texelMm, Face.Side... patterned) {
    this.pattern = pattern;
    this.texelMm = texelMm;
    this.patterned = List.of(patterned);
  }

  /** What stands in this one's place at a site. */
  Finish at(Site site) {
    return site == Site.ROOM
        ? this
        : switch (this) {
          case BRICKS, WINDOW -> SHEETING;
          case WALLPAPER, POSTER, BOOKS, TERRAZZO -> PEGBOARD;
          case PLANKS, RUG, PANELS, LANDSCAPE, DRAWERS -> CONCRETE;
          default -> this;
        };
  }

  /** About the size of a full-size image's pixel, from as near as the trips come. */
  double texelM() {
    return texelMm / 1000;
  }

  Consumer<Canvas> patternOn(Face.Side side) {
    return patterned.contains(side) ? pattern : Materials::wood;
  }
}
