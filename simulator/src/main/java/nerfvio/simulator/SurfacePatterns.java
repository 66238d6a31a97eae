package nerfvio.simulator;

/** The patterns of large surfaces. None repeats, so no two places look alike. */
final class SurfacePatterns {
  private SurfacePatterns() {}

  static void bricks(Canvas canvas) {
    canvas.grey(0.74).fill();
    double course = 0.095;
    for (double y = 0; y < canvas.height(); y += course) {
      for (double x = -canvas.between(0, 0.25); x < canvas.width(); ) {
        double length = canvas.chance(0.25) ? 0.13 : 0.26;
        canvas.grey(0.28, 0.62).box(x, y, length - 0.014, course - 0.014);
        x += length;
      }
    }
    canvas.mottle(0.06, 0.1);
    skirting(canvas);
  }

  static void wallpaper(Canvas canvas) {
    canvas.grey(0.8).fill();
    double side = 0.2;
    for (double y = 0; y < canvas.height(); y += side) {
      for (double x = 0; x < canvas.width(); x += side) {
        double apexX = canvas.chance(0.5) ? x : x + side;
        double baseY = canvas.chance(0.5) ? y : y + side;
        canvas.grey(0.42, 0.92).polygon(x, baseY, x + side, baseY, apexX, 2 * y + side - baseY);
      }
    }
    canvas.mottle(0.08, 0.04);
    skirting(canvas);
  }

  private static void skirting(Canvas canvas) {
    canvas.grey(0.92).box(0, canvas.height() - 0.12, canvas.width(), 0.12);
  }

  static void planks(Canvas canvas) {
    canvas.grey(0.16).fill();
    double breadth = 0.13;
    for (double y = 0; y < canvas.height(); y += breadth) {
      for (double x = -canvas.between(0, 0.6); x < canvas.width(); ) {
        double length = canvas.between(0.45, 1);
        canvas.grey(0.36, 0.68).box(x, y, length - 0.006, breadth - 0.005);
        grain(canvas, x, y, length, breadth);
        canvas.tint(0.1, canvas.between(0, 0.6));
        canvas.chip(x + canvas.between(0.05, length - 0.05), y + canvas.between(0.03, 0.1), 0.02);
        x += length;
      }
    }
  }

  static void wood(Canvas canvas) {
    canvas.grey(0.36, 0.44).fill();
    grain(canvas, 0, 0, canvas.width(), canvas.height());
  }

  private static void grain(Canvas canvas, double x, double y, double length, double breadth) {
    for (int i = 0; i < 70 * breadth; i++) {
      double start = canvas.between(0, 0.6 * length);
      double end = canvas.between(start + 0.2 * length, length);
      canvas.tint(canvas.chance(0.6) ? 0 : 1, canvas.between(0.05, 0.16));
      canvas.box(
          x + start, y + canvas.between(0, breadth), end - start, canvas.between(0.003, 0.012));
    }
  }

  static void panels(Canvas canvas) {
    canvas.grey(0.5).fill();
    for (double y = 0; y < canvas.height(); y += 0.6) {
      for (double x = 0; x < canvas.width(); x += 0.6) {
        canvas.grey(0.78, 1).box(x, y, 0.575, 0.575);
      }
    }
  }

  static void rug(Canvas canvas) {
    canvas.grey(0.3).fill();
    double r = 0.085;
    for (double y = r; y < canvas.height(); y += 2 * r) {
      for (double x = r; x < canvas.width(); x += 2 * r) {
        for (double reach : new double[] {r, r * canvas.between(0.3, 0.6)}) {
          canvas.grey(0.12, 0.85).polygon(x - reach, y, x, y - reach, x + reach, y, x, y + reach);
        }
      }
    }
    canvas.grey(0.2).border(0, 0.12);
    canvas.grey(0.75).border(0.04, 0.03);
    canvas.mottle(0.04, 0.07);
  }

  static void terrazzo(Canvas canvas) {
    canvas.grey(0.8).fill();
    for (int i = 0; i < 900 * canvas.width() * canvas.height(); i++) {
      double radius =
          canvas.chance(0.15) ? canvas.between(0.02, 0.045) : canvas.between(0.005, 0.016);
      canvas.grey(0.15, 1);
      canvas.chip(canvas.between(0, canvas.width()), canvas.between(0, canvas.height()), radius);
    }
  }

  /** Ribs, whose rivets and rust are the only corners. */
  static void sheeting(Canvas canvas) {
    canvas.grey(0.6).fill();
    for (double x = 0; x < canvas.width(); x += 0.11) {
      canvas.grey(0.35, 0.48).box(x, 0, 0.04, canvas.height());
      for (double y = canvas.between(0, 0.4); y < canvas.height(); y += canvas.between(0.15, 0.6)) {
        canvas.grey(0.1, 0.25).disc(x + 0.075, y, 0.012);
      }
    }
    canvas.mottle(0.07, 0.25);
  }

  /** A lattice of holes that all look alike, with tools hung before it. */
  static void pegboard(Canvas canvas) {
    canvas.grey(0.55, 0.75).fill();
    for (double y = 0.04; y < canvas.height(); y += 0.08) {
      for (double x = 0.04; x < canvas.width(); x += 0.08) {
        canvas.grey(0.35).disc(x, y, 0.008);
      }
    }
    for (int i = 0; i < 14 * canvas.width() * canvas.height(); i++) {
      double x = canvas.between(0, canvas.width());
      double y = canvas.between(0, canvas.height());
      canvas
          .grey(0.05, 0.4)
          .line(
              x,
              y,
              x + canvas.between(-0.1, 0.1),
              y + canvas.between(0.1, 0.3),
              canvas.between(0.01, 0.03));
      canvas.grey(0.1, 1).disc(x, y, canvas.between(0.015, 0.04));
    }
  }

  /** Stains and cracks. */
  static void concrete(Canvas canvas) {
    canvas.grey(0.5, 0.65).fill();
    canvas.mottle(0.15, 0.25);
    canvas.mottle(0.03, 0.3);
    for (int i = 0; i < 3 * canvas.width() * canvas.height(); i++) {
      double x = canvas.between(0, canvas.width());
      double y = canvas.between(0, canvas.height());
      canvas
          .grey(0.15, 0.3)
          .line(x, y, x + canvas.between(-0.3, 0.3), y + canvas.between(-0.3, 0.3), 0.006);
    }
  }
}
