package nerfvio.simulator;

/** The patterns of furniture, pictures and objects. */
final class ObjectPatterns {
  private ObjectPatterns() {}

  static void books(Canvas canvas) {
    canvas.grey(0.08).fill();
    long shelves = Math.round(canvas.height() / 0.38);
    double pitch = canvas.height() / shelves;
    for (int shelf = 1; shelf <= shelves; shelf++) {
      double floor = shelf * pitch - 0.03;
      for (double x = 0.04; x < canvas.width(); ) {
        double thickness = canvas.between(0.03, 0.07);
        double tall = pitch * canvas.between(0.5, 0.82);
        canvas.grey(0.2, 0.95).box(x, floor - tall, thickness - 0.004, tall);
        canvas
            .grey(0.05, 1)
            .box(
                x + 0.007, floor - 0.85 * tall, thickness - 0.018, tall * canvas.between(0.1, 0.5));
        x += thickness + (canvas.chance(0.08) ? 0.12 : 0);
      }
      canvas.grey(0.55).box(0, floor, canvas.width(), 0.03);
    }
    canvas.grey(0.55).border(0, 0.035);
  }

  static void drawers(Canvas canvas) {
    canvas.grey(0.14).fill();
    long columns = Math.round(canvas.width() / 0.4);
    long rows = Math.round(canvas.height() / 0.24);
    double w = canvas.width() / columns;
    double h = canvas.height() / rows;
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        double middle = (column + 0.5) * w;
        canvas.grey(0.45, 0.85).box(column * w + 0.007, row * h + 0.007, w - 0.014, h - 0.014);
        canvas.grey(0.1).box(middle - 0.07, (row + 0.62) * h, 0.14, 0.022);
        canvas.grey(0.97).box(middle - 0.05, (row + 0.2) * h, 0.1, 0.05);
        canvas.grey(0.2).words(middle - 0.04, (row + 0.2) * h + 0.018, 0.08, 0.014);
      }
    }
    canvas.grey(0.4).border(0, 0.02);
  }

  static void landscape(Canvas canvas) {
    double w = canvas.width();
    double h = canvas.height();
    canvas.grey(0.8).fill();
    canvas.grey(1).disc(w * canvas.between(0.2, 0.8), 0.27 * h, 0.09 * h);
    for (int ridge = 0; ridge < 4; ridge++) {
      for (double x = 0; x < w; x += w * canvas.between(0.1, 0.25)) {
        double peak = h * (0.28 + 0.15 * ridge + canvas.between(0, 0.14));
        double spread = (h - peak) * canvas.between(0.8, 1.2);
        canvas.grey(0.68 - 0.16 * ridge).polygon(x - spread, h, x, peak, x + spread, h);
        canvas.grey(0.55 - 0.16 * ridge).polygon(x + 0.2 * spread, h, x, peak, x + spread, h);
      }
    }
    frame(canvas);
  }

  static void poster(Canvas canvas) {
    canvas.grey(0.88).fill();
    shapes(canvas, 26, 0.72 * canvas.height());
    canvas.grey(0.94).box(0, 0.72 * canvas.height(), canvas.width(), canvas.height());
    canvas.grey(0.1).words(0.1, 0.75 * canvas.height(), canvas.width() - 0.2, 0.04);
    canvas.grey(0.3).words(0.1, 0.75 * canvas.height() + 0.07, canvas.width() - 0.3, 0.02);
    frame(canvas);
  }

  private static void frame(Canvas canvas) {
    canvas.grey(0.96).border(0, 0.07);
    canvas.grey(0.1).border(0, 0.025);
  }

  private static void shapes(Canvas canvas, int count, double downTo) {
    double size = Math.min(canvas.width(), canvas.height());
    for (int i = 0; i < count; i++) {
      double x = canvas.between(0, canvas.width());
      double y = canvas.between(0, downTo);
      double radius = size * canvas.between(0.06, 0.26);
      canvas.grey(0.05, 0.95);
      if (canvas.chance(0.3)) {
        canvas.disc(x, y, 0.7 * radius);
      } else {
        canvas.chip(x, y, radius);
      }
    }
  }

  static void window(Canvas canvas) {
    double h = canvas.height();
    canvas.grey(1).fill();
    for (int row = 0; row < 2; row++) {
      for (double x = 0; x < canvas.width(); ) {
        double breadth = canvas.between(0.14, 0.28);
        house(canvas, x, h * (0.2 + 0.3 * row + canvas.between(0, 0.3)), breadth, 0.75 - 0.3 * row);
        x += breadth + canvas.between(0, 0.1);
      }
    }
    canvas.grey(0.14).border(0, 0.05);
    canvas.box(canvas.width() / 2 - 0.02, 0, 0.04, h);
    canvas.box(0, 0.3 * h, canvas.width(), 0.03);
  }

  private static void house(Canvas canvas, double left, double top, double breadth, double grey) {
    canvas.grey(grey - 0.08, grey + 0.08).box(left, top, breadth, canvas.height());
    for (double y = top + 0.03; y < canvas.height(); y += 0.07) {
      for (double x = left + 0.02; x < left + breadth - 0.04; x += 0.05) {
        canvas.grey(canvas.chance(0.3) ? 0.95 : grey - 0.2).box(x, y, 0.028, 0.038);
      }
    }
  }

  static void whiteboard(Canvas canvas) {
    canvas.grey(0.95).fill();
    for (double y = 0.12; y < 0.5 * canvas.height(); y += 0.09) {
      canvas.grey(0.1, 0.4).words(0.1, y, canvas.width() * canvas.between(0.3, 0.8), 0.022);
    }
    double y = 0.8 * canvas.height();
    for (double x = 0.1; x < canvas.width() - 0.2; x += 0.1) {
      double next = canvas.height() * canvas.between(0.58, 0.92);
      canvas.grey(0.15).line(x, y, x + 0.1, next, 0.012);
      y = next;
    }
    canvas.grey(0.55).border(0, 0.025);
  }

  static void packet(Canvas canvas) {
    double w = canvas.width();
    double h = canvas.height();
    canvas.grey(0.15, 0.6).fill();
    shapes(canvas, 12, h);
    canvas.grey(0.95).box(0, 0.12 * h, w, 0.22 * h);
    canvas.grey(0.08).words(0.1 * w, 0.18 * h, 0.8 * w, 0.1 * h);
    canvas.grey(0.15).border(0, 0.004);
  }

  static void carton(Canvas canvas) {
    double w = canvas.width();
    double h = canvas.height();
    canvas.grey(0.55).fill();
    canvas.mottle(0.03, 0.05);
    canvas.grey(0.7).box(0.44 * w, 0, 0.12 * w, 0.35 * h);
    double x = w * canvas.between(0.08, 0.45);
    double y = h * canvas.between(0.4, 0.6);
    canvas.grey(0.95).box(x, y, 0.45 * w, 0.3 * h);
    canvas.grey(0.1).words(x + 0.03 * w, y + 0.04 * h, 0.39 * w, 0.035 * h);
    for (double bar = 0.03; bar < 0.4; bar += canvas.between(0.025, 0.05)) {
      canvas.box(x + bar * w, y + 0.12 * h, w * canvas.between(0.006, 0.022), 0.14 * h);
    }
    canvas.chip(0.2 * w, 0.2 * h, 0.12 * Math.min(w, h));
  }
}
