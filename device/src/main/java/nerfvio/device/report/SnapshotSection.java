package nerfvio.device.report;

import static java.util.stream.Collectors.joining;

import java.util.Base64;
import java.util.stream.IntStream;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.sensor.GreyImage;

/** A camera frame beside the map's render of it, and the SSIM mask that compares the two. */
final class SnapshotSection {
  private static final double JPEG_QUALITY = 0.88;

  private SnapshotSection() {}

  static String html(Snapshot snapshot) {
    GreyImage frame = snapshot.frame();
    boolean[] passed = snapshot.cellPassed();
    long masked = IntStream.range(0, passed.length).filter(cell -> !passed[cell]).count();
    String camera = image(frame, frame);
    return Html.section(
        "What the camera saw, and what the map expected",
        "The coloured cells are left out. Corners in the others correct the pose.",
        Html.legend(
                Html.key("differing", "differs from the map")
                    + Html.key("unmapped", "not in the map")
                    + Html.key("corner", "matched corner"))
            + Html.columns(
                figure(
                        frame,
                        camera + matches(snapshot),
                        "Camera frame, with "
                            + snapshot.matchedPixels().size()
                            + " matched corners")
                    + figure(frame, image(snapshot.render(), frame), "Render from the map")
                    + figure(
                        frame,
                        camera + mask(snapshot),
                        "SSIM mask: " + masked + " of " + passed.length + " cells left out")));
  }

  static String picture(GreyImage image, String caption) {
    return figure(image, image(image, image), caption);
  }

  private static String figure(GreyImage frame, String content, String caption) {
    return Html.format(
        "<figure class=\"picture\"><svg role=\"img\" aria-label=\"%1$s\" viewBox=\"0 0 %2$d %3$d\">%4$s</svg><figcaption>%1$s</figcaption></figure>\n",
        Html.escape(caption), frame.width(), frame.height(), content);
  }

  private static String image(GreyImage image, GreyImage frame) {
    return Html.format(
        "<image width=\"%d\" height=\"%d\" preserveAspectRatio=\"none\" href=\"data:image/jpeg;base64,%s\"/>",
        frame.width(),
        frame.height(),
        Base64.getEncoder().encodeToString(ImageFiles.encodeJpeg(image, JPEG_QUALITY)));
  }

  private static String matches(Snapshot snapshot) {
    return snapshot.matchedPixels().stream()
        .map(pixel -> Html.format("M%.1f,%.1fh0", pixel.x() + 0.5, pixel.y() + 0.5))
        .collect(joining("", "<path class=\"matches\" d=\"", "\"/>"));
  }

  private static String mask(Snapshot snapshot) {
    return Html.format(
        "<svg viewBox=\"0 0 %d %d\" preserveAspectRatio=\"none\"><path class=\"mask\" d=\"%s\"/><path class=\"area unmapped\" d=\"%s\"/></svg>",
        snapshot.cellsWide(),
        snapshot.cellsHigh(),
        failedCells(snapshot, true),
        failedCells(snapshot, false));
  }

  private static String failedCells(Snapshot snapshot, boolean areMapped) {
    int wide = snapshot.cellsWide();
    return IntStream.range(0, snapshot.cellPassed().length)
        .filter(cell -> !snapshot.cellPassed()[cell] && snapshot.cellMapped()[cell] == areMapped)
        .mapToObj(cell -> "M" + cell % wide + "," + cell / wide + "h1v1h-1z")
        .collect(joining());
  }
}
