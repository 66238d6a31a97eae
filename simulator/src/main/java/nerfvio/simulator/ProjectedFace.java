package nerfvio.simulator;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.Vec3;

/**
 * A face projected into a camera. Its inverse depth w, and u·w and v·w for its texture's
 * coordinates u and v, are all linear on the normalised image plane. So are its four edges.
 */
final class ProjectedFace {
  /** Faces overlap by this share of a texel, so that rounding opens no crack between them. */
  private static final float OVERLAP = 0.02f * 256;

  /**
   * A slanted pixel's footprint is z / f across and about z² / (f d) along, for a plane at distance
   * d. The mipmap's one size lies between the two: (z / f) (z / d)^SLANT.
   */
  private static final double SLANT = 0.625;

  private static final float LEVELS_PER_OCTAVE = (float) (2 * (1 + SLANT));
  private static final double TEXELS_PER_FOOTPRINT = 1.05;

  /**
   * Over a span whose depth changes by less than this share, a parabola strays by about 0.01 pixel.
   */
  private static final float MAX_DEPTH_CHANGE = 0.08f;

  private final Block block;
  private final Texture[] mipmap;
  private final Linear inverseDepth;
  private final Linear uOverDepth;
  private final Linear vOverDepth;
  private final Linear[] edges;
  private final float maxU;
  private final float maxV;
  private final float levelAtOneMetre;

  /** The function a x + b y + c. */
  private record Linear(float a, float b, float c) {
    static Linear of(Vec3 v) {
      return new Linear((float) v.x(), (float) v.y(), (float) v.z());
    }

    float at(float x, float y) {
      return a * x + b * y + c;
    }

    float min(PixelRays.Bounds box) {
      return at(box.x(), box.y()) - spread(box);
    }

    float max(PixelRays.Bounds box) {
      return at(box.x(), box.y()) + spread(box);
    }

    private float spread(PixelRays.Bounds box) {
      return Math.abs(a) * box.halfWidth() + Math.abs(b) * box.halfHeight();
    }
  }

  /** The camera must be on the surface's outer side. */
  ProjectedFace(LitFace surface, Se3 mapFromCamera, double focalPx) {
    block = surface.block();
    mipmap = surface.mipmap().toArray(Texture[]::new);
    Texture texture = mipmap[0];
    Face face = surface.face();
    So3 cameraFromMap = mapFromCamera.rotation().inverse();
    Vec3 eye = mapFromCamera.translation().minus(face.cornerM());
    double distanceM = eye.dot(face.outwards());
    maxU = 256f * texture.width();
    maxV = 256f * texture.height();
    Vec3 uAxis = face.right().times(maxU / face.widthM());
    Vec3 vAxis = face.down().times(maxV / face.heightM());
    Vec3 w = cameraFromMap.apply(face.outwards()).times(-1 / distanceM);
    Vec3 uw = cameraFromMap.apply(uAxis).plus(w.times(eye.dot(uAxis)));
    Vec3 vw = cameraFromMap.apply(vAxis).plus(w.times(eye.dot(vAxis)));
    inverseDepth = Linear.of(w);
    uOverDepth = Linear.of(uw);
    vOverDepth = Linear.of(vw);
    edges =
        new Linear[] {
          Linear.of(uw.plus(w.times(OVERLAP))),
          Linear.of(vw.plus(w.times(OVERLAP))),
          Linear.of(w.times(maxU + OVERLAP).minus(uw)),
          Linear.of(w.times(maxV + OVERLAP).minus(vw))
        };
    double footprintM = 1 / (focalPx * Math.pow(distanceM, SLANT));
    double texels = footprintM * texture.width() / face.widthM() / TEXELS_PER_FOOTPRINT;
    levelAtOneMetre = (float) (2 * Math.log(texels) / Math.log(2));
  }

  Block block() {
    return block;
  }

  boolean mayTouch(PixelRays.Bounds box) {
    for (Linear edge : edges) {
      if (edge.max(box) < 0) {
        return false;
      }
    }
    return true;
  }

  boolean covers(PixelRays.Bounds box) {
    for (Linear edge : edges) {
      if (edge.min(box) < 0) {
        return false;
      }
    }
    return true;
  }

  /** Whether this plane is the nearer one throughout the box. */
  boolean isInFrontOf(ProjectedFace other, PixelRays.Bounds box) {
    Linear a = inverseDepth;
    Linear b = other.inverseDepth;
    return new Linear(a.a() - b.a(), a.b() - b.b(), a.c() - b.c()).min(box) > 0;
  }

  float inverseDepth(float x, float y) {
    return inverseDepth.at(x, y);
  }

  boolean contains(float x, float y, float w) {
    float uw = uOverDepth.at(x, y);
    float vw = vOverDepth.at(x, y);
    float slack = OVERLAP * w;
    return uw >= -slack && vw >= -slack && uw <= maxU * w + slack && vw <= maxV * w + slack;
  }

  /** The grey value times 256 where a ray meets the surface. */
  int shade(float x, float y) {
    Texture texture = textureAt(x, y);
    float scale = texture.scale() / inverseDepth.at(x, y);
    return texture.sample((int) (uOverDepth.at(x, y) * scale), (int) (vOverDepth.at(x, y) * scale));
  }

  /** Shades a short span of one row's pixels, whose centres all lie on the surface. */
  void shade(PixelRays rays, int from, int to, char[] greys) {
    if (to - from < 3) {
      for (int pixel = from; pixel < to; pixel++) {
        greys[pixel] = (char) shade(rays.centreX(pixel), rays.centreY(pixel));
      }
      return;
    }
    float first = inverseDepth.at(rays.centreX(from), rays.centreY(from));
    float last = inverseDepth.at(rays.centreX(to - 1), rays.centreY(to - 1));
    if (Math.abs(last - first) < MAX_DEPTH_CHANGE * first) {
      shadeAlongParabola(rays, from, to, greys);
    } else {
      shade(rays, from, (from + to) >>> 1, greys);
      shade(rays, (from + to) >>> 1, to, greys);
    }
  }

  /** A parabola through three exact points follows both the lens and the perspective. */
  private void shadeAlongParabola(PixelRays rays, int from, int to, char[] greys) {
    int last = to - 1;
    int middle = (from + last) >>> 1;
    float x0 = rays.centreX(from);
    float y0 = rays.centreY(from);
    float x1 = rays.centreX(middle);
    float y1 = rays.centreY(middle);
    float x2 = rays.centreX(last);
    float y2 = rays.centreY(last);
    Texture texture = textureAt(x1, y1);
    float z0 = texture.scale() / inverseDepth.at(x0, y0);
    float z1 = texture.scale() / inverseDepth.at(x1, y1);
    float z2 = texture.scale() / inverseDepth.at(x2, y2);
    Parabola u =
        Parabola.through(
            uOverDepth.at(x0, y0) * z0,
            uOverDepth.at(x1, y1) * z1,
            uOverDepth.at(x2, y2) * z2,
            last - from);
    Parabola v =
        Parabola.through(
            vOverDepth.at(x0, y0) * z0,
            vOverDepth.at(x1, y1) * z1,
            vOverDepth.at(x2, y2) * z2,
            last - from);
    texture.sampleAlong(u, v, greys, from, to);
  }

  private Texture textureAt(float x, float y) {
    // A float's bits are nearly linear in its logarithm.
    float octaves = (0x3f7a_0000 - Float.floatToRawIntBits(inverseDepth.at(x, y))) * 0x1p-23f;
    int level = (int) (levelAtOneMetre + LEVELS_PER_OCTAVE * octaves + 0.5f);
    return mipmap[Math.max(0, Math.min(level, mipmap.length - 1))];
  }
}
