package nerfvio.simulator;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Graphics2D;
import java.awt.RenderingHints;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Line2D;
import java.awt.geom.Path2D;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.awt.image.DataBufferByte;
import java.util.Random;
import java.util.function.Consumer;
import nerfvio.estimator.sensor.GreyImage;

/** A face being painted. Lengths are in metres from its top left, and greys run from 0 to 1. */
final class Canvas {
  private final double width;
  private final double height;
  private final Random random;
  private final Graphics2D graphics;

  private Canvas(Face face, long seed, Graphics2D graphics) {
    width = face.widthM();
    height = face.heightM();
    random = new Random(seed);
    this.graphics = graphics;
  }

  /** The same seed gives the same picture at any texel size. */
  static GreyImage paint(Face face, double texelM, long seed, Consumer<Canvas> pattern) {
    int columns = (int) Math.ceil(face.widthM() / texelM);
    int rows = (int) Math.ceil(face.heightM() / texelM);
    BufferedImage image = new BufferedImage(columns, rows, BufferedImage.TYPE_BYTE_GRAY);
    Graphics2D graphics = image.createGraphics();
    graphics.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
    graphics.setRenderingHint(RenderingHints.KEY_STROKE_CONTROL, RenderingHints.VALUE_STROKE_PURE);
    graphics.scale(columns / face.widthM(), rows / face.heightM());
    pattern.accept(new Canvas(face, seed, graphics));
    graphics.dispose();
    return new GreyImage(
        columns, rows, ((DataBufferByte) image.getRaster().getDataBuffer()).getData());
  }

  double width() {
    return width;
  }

  double height() {
    return height;
  }

  double between(double low, double high) {
    return low + (high - low) * random.nextDouble();
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  Canvas grey(double grey) {
    return tint(grey, 1);
  }

  Canvas grey(double low, double high) {
    return grey(between(low, high));
  }

  Canvas tint(double grey, double opacity) {
    float level = (float) Math.min(Math.max(grey, 0), 1);
    graphics.setColor(new Color(level, level, level, (float) opacity));
    return this;
  }

  void fill() {
    box(0, 0, width, height);
  }

  void box(double x, double y, double w, double h) {
    graphics.fill(new Rectangle2D.Double(x, y, w, h));
  }

  void disc(double x, double y, double radius) {
    graphics.fill(new Ellipse2D.Double(x - radius, y - radius, 2 * radius, 2 * radius));
  }

  void line(double x0, double y0, double x1, double y1, double thickness) {
    graphics.setStroke(new BasicStroke((float) thickness));
    graphics.draw(new Line2D.Double(x0, y0, x1, y1));
  }

  /** Draws a band round the face, from {@code inset} inwards. */
  void border(double inset, double thickness) {
    double middle = inset + thickness / 2;
    graphics.setStroke(new BasicStroke((float) thickness));
    graphics.draw(new Rectangle2D.Double(middle, middle, width - 2 * middle, height - 2 * middle));
  }

  /** Fills the polygon with the vertices x₀, y₀, x₁, y₁, and so on. */
  void polygon(double... coordinates) {
    Path2D.Double path = new Path2D.Double();
    path.moveTo(coordinates[0], coordinates[1]);
    for (int i = 2; i < coordinates.length; i += 2) {
      path.lineTo(coordinates[i], coordinates[i + 1]);
    }
    graphics.fill(path);
  }

  /** Fills a random irregular polygon. */
  void chip(double x, double y, double radius) {
    int corners = random.nextInt(3, 6);
    double firstAngle = between(0, 2 * Math.PI);
    double[] coordinates = new double[2 * corners];
    for (int i = 0; i < corners; i++) {
      double angle = firstAngle + 2 * Math.PI * (i + between(-0.25, 0.25)) / corners;
      double reach = radius * between(0.6, 1);
      coordinates[2 * i] = x + reach * Math.cos(angle);
      coordinates[2 * i + 1] = y + reach * Math.sin(angle);
    }
    polygon(coordinates);
  }

  /** Draws bars that pass for a line of text at a distance. */
  void words(double x, double y, double length, double size) {
    for (double at = x; at < x + length - size; ) {
      double word = Math.min(size * between(1, 4.5), x + length - at);
      box(at, y, word, size);
      at += word + 0.8 * size;
    }
  }

  /** Draws faint light and dark stains that cover about half of the face. */
  void mottle(double radius, double opacity) {
    for (int i = 0; i < width * height / (3 * radius * radius); i++) {
      tint(chance(0.5) ? 0 : 1, opacity * between(0.3, 1));
      chip(between(0, width), between(0, height), radius * between(0.4, 1.5));
    }
  }
}
