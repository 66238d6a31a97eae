package nerfvio.device.print;

/** A size of paper, upright. */
public enum Paper {
  A4(210, 297),
  A3(297, 420),
  A2(420, 594),
  LETTER(215.9, 279.4),
  TABLOID(279.4, 431.8);

  final double widthMm;
  final double heightMm;

  Paper(double widthMm, double heightMm) {
    this.widthMm = widthMm;
    this.heightMm = heightMm;
  }
}
