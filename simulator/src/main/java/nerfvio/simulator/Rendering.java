package nerfvio.simulator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;

/**
 * The room from one pose, as a perfect sensor would see it. Each tile of the image keeps only the
 * surfaces that may show in it, which is mostly one. Pixels on an outline are supersampled.
 */
final class Rendering {
  /** Each has a row and a column of the pixel to itself, which places an edge to 1/16 pixel. */
  private static final int EDGE_SAMPLES = 8;

  /** A row is shaded in pieces so short that the lens hardly bends them. */
  private static final int PIECES_PER_ROW = 32;

  private static final int TILE_CORNERS = PixelRays.TILE_PX + 1;

  private final PixelRays rays;
  private final int width;
  private final char[] greys;

  /** Each row's runs, from left to right. */
  private final List<List<Run>> rows;

  private final int[] atCorner = new int[TILE_CORNERS * TILE_CORNERS];

  /** Pixels of one row whose centres show one surface. */
  private static final class Run {
    final SeenSurface surface;
    final boolean outline;
    final int from;
    int to;

    Run(SeenSurface surface, boolean outline, int from, int to) {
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
    rows = Stream.<List<Run>>generate(ArrayList::new).limit(camera.height()).toList();
    List<SeenSurface> facing = new ArrayList<>();
    for (LitFace surface : room) {
      Face face = surface.face();
      if (mapFromCamera.translation().minus(face.cornerM()).dot(face.outwards()) > 1e-3) {
        facing.add(new SeenSurface(surface, mapFromCamera, camera.fx()));
      }
    }
    draw(rays.whole(), facing.toArray(SeenSurface[]::new));
    for (List<Run> row : rows) {
      for (Run run : row) {
        if (!run.outline) {
          shade(run);
        }
      }
    }
  }

  /** From 0 to 255. */
  float grey(int pixel) {
    return greys[pixel] * (1f / 256);
  }

  /** Along the camera's z axis, at each pixel's centre. */
  float[] depthsM() {
    float[] depthsM = new float[greys.length];
    for (Run run : runs().toList()) {
      for (int pixel = run.from; pixel < run.to; pixel++) {
        depthsM[pixel] = 1 / run.surface.inverseDepth(rays.centreX(pixel), rays.centreY(pixel));
      }
    }
    return depthsM;
  }

  /** What each pixel's centre shows. */
  Block[] blocks() {
    Block[] blocks = new Block[greys.length];
    runs().forEach(run -> Arrays.fill(blocks, run.from, run.to, run.surface.block()));
    return blocks;
  }

  private void draw(PixelRays.Tile tile, SeenSurface[] candidates) {
    SeenSurface[] visible = visibleIn(tile.bounds(), candidates);
    if (visible.length == 1) {
      for (int y = tile.top(); y < tile.bottom(); y++) {
        addRun(visible[0], tile.left(), tile.right(), y);
      }
    } else if (tile.parts().isEmpty()) {
      drawMixed(tile, visible);
    } else {
      for (PixelRays.Tile part : tile.parts()) {
        draw(part, visible);
      }
    }
  }

  private static SeenSurface[] visibleIn(PixelRays.Bounds box, SeenSurface[] candidates) {
    SeenSurface cover = null;
    for (SeenSurface surface : candidates) {
      if (surface.covers(box) && (cover == null || surface.isBefore(cover, box))) {
        cover = surface;
      }
    }
    SeenSurface[] visible = new SeenSurface[candidates.length];
    int count = 0;
    for (SeenSurface surface : candidates) {
      if (surface.mayTouch(box) && (cover == null || !cover.isBefore(surface, box))) {
        visible[count++] = surface;
      }
    }
    return Arrays.copyOf(visible, count);
  }

  private void addRun(SeenSurface surface, int left, int right, int y) {
    List<Run> row = rows.get(y);
    Run last = row.isEmpty() ? null : row.get(row.size() - 1);
    if (last != null && last.surface == surface && !last.outline) {
      last.to = y * width + right;
    } else if (left < right) {
      row.add(new Run(surface, false, y * width + left, y * width + right));
    }
  }

  private Stream<Run> runs() {
    return rows.stream().flatMap(List::stream);
  }

  private void shade(Run run) {
    int piecePx = width / PIECES_PER_ROW;
    for (int pixel = run.from; pixel < run.to; pixel += piecePx) {
      run.surface.shade(rays, pixel, Math.min(pixel + piecePx, run.to), greys);
    }
  }

  private void drawMixed(PixelRays.Tile tile, SeenSurface[] visible) {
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
  private void drawMixedRow(SeenSurface[] visible, PixelRays.Tile tile, int y) {
    int at = (y - tile.top()) * TILE_CORNERS;
    int runStart = tile.left();
    for (int x = tile.left(); x < tile.right(); x++, at++) {
      int first = atCorner[at];
      if (first != atCorner[at + 1]
          || first != atCorner[at + TILE_CORNERS]
          || first != atCorner[at + TILE_CORNERS + 1]) {
        addRun(visible[first], runStart, x, y);
        drawOutline(visible, x, y);
        runStart = x + 1;
      }
    }
    addRun(visible[atCorner[at]], runStart, tile.right(), y);
  }

  private void drawOutline(SeenSurface[] visible, int x, int y) {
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
    rows.get(y).add(new Run(visible[central], true, pixel, pixel + 1));
  }

  /** The room is closed, so every ray meets something. */
  private static int nearest(SeenSurface[] visible, float x, float y) {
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
