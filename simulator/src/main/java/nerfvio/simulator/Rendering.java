package nerfvio.simulator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;

/**
 * The room from one pose, as a perfect sensor would see it. Each tile of the image keeps only the
 * surfaces that may show in it, which is usually a single surface. Pixels on an outline are
 * supersampled.
 */
final class Rendering {
  /**
   * Each sample has its own row and column within the pixel, which places an edge to 1/16 pixel.
   */
  private static final int EDGE_SAMPLES = 8;

  /** A row is shaded in pieces so short that the lens hardly bends them. */
  private static final int PIECES_PER_ROW = 32;

  private static final int TILE_CORNERS = PixelRays.TILE_PX + 1;

  private final PixelRays rays;
  private final int width;
  private final char[] greys;

  /** Each row's spans, from left to right. */
  private final List<List<Span>> rows;

  private final int[] atCorner = new int[TILE_CORNERS * TILE_CORNERS];

  /** Adjacent pixels of one row whose centres show the same surface. */
  private static final class Span {
    final ProjectedFace surface;
    final boolean outline;
    final int from;
    int to;

    Span(ProjectedFace surface, boolean outline, int from, int to) {
      this.surface = surface;
      this.outline = outline;
      this.from = from;
      this.to = to;
    }
  }

  /** The camera must be inside the room, and outside its furniture. */
  Rendering(List<LitFace> room, Camera camera, PixelRays rays, Se3 mapFromCamera) {
    this.rays = rays;
    width = camera.width();
    greys = new char[width * camera.height()];
    rows = Stream.<List<Span>>generate(ArrayList::new).limit(camera.height()).toList();
    List<ProjectedFace> facing = new ArrayList<>();
    for (LitFace surface : room) {
      Face face = surface.face();
      if (mapFromCamera.translation().minus(face.cornerM()).dot(face.outwards()) > 1e-3) {
        facing.add(new ProjectedFace(surface, mapFromCamera, camera.fx()));
      }
    }
    draw(rays.whole(), facing.toArray(ProjectedFace[]::new));
    for (List<Span> row : rows) {
      for (Span span : row) {
        if (!span.outline) {
          shade(span);
        }
      }
    }
  }

  /** Returns the grey level, from 0 to 255. */
  float grey(int pixel) {
    return greys[pixel] * (1f / 256);
  }

  /** Returns the depth along the camera's z axis, at each pixel's centre. */
  float[] depthsM() {
    float[] depthsM = new float[greys.length];
    for (Span span : spans().toList()) {
      for (int pixel = span.from; pixel < span.to; pixel++) {
        depthsM[pixel] = 1 / span.surface.inverseDepth(rays.centreX(pixel), rays.centreY(pixel));
      }
    }
    return depthsM;
  }

  /** Returns the block that each pixel's centre shows. */
  Block[] blocks() {
    Block[] blocks = new Block[greys.length];
    spans().forEach(span -> Arrays.fill(blocks, span.from, span.to, span.surface.block()));
    return blocks;
  }

  private void draw(PixelRays.Tile tile, ProjectedFace[] candidates) {
    ProjectedFace[] visible = visibleIn(tile.bounds(), candidates);
    if (visible.length == 1) {
      for (int y = tile.top(); y < tile.bottom(); y++) {
        addSpan(visible[0], tile.left(), tile.right(), y);
      }
    } else if (tile.parts().isEmpty()) {
      drawMixed(tile, visible);
    } else {
      for (PixelRays.Tile part : tile.parts()) {
        draw(part, visible);
      }
    }
  }

  private static ProjectedFace[] visibleIn(PixelRays.Bounds box, ProjectedFace[] candidates) {
    ProjectedFace cover = null;
    for (ProjectedFace surface : candidates) {
      if (surface.covers(box) && (cover == null || surface.isInFrontOf(cover, box))) {
        cover = surface;
      }
    }
    ProjectedFace[] visible = new ProjectedFace[candidates.length];
    int count = 0;
    for (ProjectedFace surface : candidates) {
      if (surface.mayTouch(box) && (cover == null || !cover.isInFrontOf(surface, box))) {
        visible[count++] = surface;
      }
    }
    return Arrays.copyOf(visible, count);
  }

  private void addSpan(ProjectedFace surface, int left, int right, int y) {
    List<Span> row = rows.get(y);
    Span last = row.isEmpty() ? null : row.get(row.size() - 1);
    if (last != null && last.surface == surface && !last.outline) {
      last.to = y * width + right;
    } else if (left < right) {
      row.add(new Span(surface, false, y * width + left, y * width + right));
    }
  }

  private Stream<Span> spans() {
    return rows.stream().flatMap(List::stream);
  }

  private void shade(Span span) {
    int piecePx = width / PIECES_PER_ROW;
    for (int pixel = span.from; pixel < span.to; pixel += piecePx) {
      span.surface.shade(rays, pixel, Math.min(pixel + piecePx, span.to), greys);
    }
  }

  private void drawMixed(PixelRays.Tile tile, ProjectedFace[] visible) {
    for (int y = tile.top(); y <= tile.bottom(); y++) {
      for (int x = tile.left(); x <= tile.right(); x++) {
        int corner = rays.corner(x, y);
        atCorner[(y - tile.top()) * TILE_CORNERS + x - tile.left()] =
            nearest(visible, rays.cornerX(corner), rays.cornerY(corner));
      }
    }
    for (int y = tile.top(); y < tile.bottom(); y++) {
      drawMixedRow(visible, tile, y);
    }
  }

  /** A pixel whose four corners do not show the same surface is on an outline. */
  private void drawMixedRow(ProjectedFace[] visible, PixelRays.Tile tile, int y) {
    int at = (y - tile.top()) * TILE_CORNERS;
    int spanStart = tile.left();
    for (int x = tile.left(); x < tile.right(); x++, at++) {
      int first = atCorner[at];
      if (first != atCorner[at + 1]
          || first != atCorner[at + TILE_CORNERS]
          || first != atCorner[at + TILE_CORNERS + 1]) {
        addSpan(visible[first], spanStart, x, y);
        drawOutline(visible, x, y);
        spanStart = x + 1;
      }
    }
    addSpan(visible[atCorner[at]], spanStart, tile.right(), y);
  }

  private void drawOutline(ProjectedFace[] visible, int x, int y) {
    int corner = rays.corner(x, y);
    int sum = 0;
    int shaded = -1;
    int shade = 0;
    for (int i = 0; i < EDGE_SAMPLES; i++) {
      float right = (i + 0.5f) / EDGE_SAMPLES;
      float down = ((3 * i + 1) % EDGE_SAMPLES + 0.5f) / EDGE_SAMPLES;
      float rayX = rays.x(corner, right, down);
      float rayY = rays.y(corner, right, down);
      int hit = nearest(visible, rayX, rayY);
      if (hit != shaded) {
        shade = visible[hit].shade(rayX, rayY);
        shaded = hit;
      }
      sum += shade;
    }
    int pixel = y * width + x;
    greys[pixel] = (char) (sum / EDGE_SAMPLES);
    int central = nearest(visible, rays.centreX(pixel), rays.centreY(pixel));
    rows.get(y).add(new Span(visible[central], true, pixel, pixel + 1));
  }

  /** The room is closed, so every ray meets something. */
  private static int nearest(ProjectedFace[] visible, float x, float y) {
    int nearest = -1;
    float nearestInverseDepth = 0;
    for (int i = 0; i < visible.length; i++) {
      float inverseDepth = visible[i].inverseDepth(x, y);
      if (inverseDepth > nearestInverseDepth && visible[i].contains(x, y, inverseDepth)) {
        nearest = i;
        nearestInverseDepth = inverseDepth;
      }
    }
    return nearest;
  }
}
