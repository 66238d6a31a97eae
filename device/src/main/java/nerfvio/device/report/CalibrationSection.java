package nerfvio.device.report;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import nerfvio.estimator.sensor.Calibration;

/** The calibration with which a run ended. */
final class CalibrationSection {
  private static final int EXACT_DECIMALS = 5;

  private CalibrationSection() {}

  static String html(Calibration calibration) {
    String rows =
        CalibrationFigure.of(calibration).stream()
            .map(
                figure ->
                    Html.format(
                        "<tr><th>%s</th><td>%s</td></tr>\n",
                        Html.escape(figure.label()), cells(figure)))
            .collect(Collectors.joining());
    return Html.section(
        "Calibration",
        calibration.covariance().isPresent()
            ? "As learned by the end of the run, with one standard deviation."
            : "As stated. This run learned nothing of it.",
        "<table class=\"calibration\">" + rows + "</table>\n");
  }

  private static String cells(CalibrationFigure figure) {
    return IntStream.range(0, figure.values().size())
        .mapToObj(
            i ->
                cell(
                    figure.values().get(i), figure.sigmas().isEmpty() ? 0 : figure.sigmas().get(i)))
        .collect(Collectors.joining("", "<div>", "</div>"));
  }

  /** Formats the sigma with two digits, and the value to the same decimal place. */
  private static String cell(double value, double sigma) {
    int decimals =
        sigma > 0
            ? Math.max(0, Math.min(1 - (int) Math.floor(Math.log10(sigma)), 9))
            : EXACT_DECIMALS;
    String number = "%." + decimals + "f";
    return "<span>"
        + Html.format(number, value)
        + (sigma > 0 ? Html.format(" ± " + number, sigma) : "")
        + "</span>";
  }
}
