package nerfvio.device.acceptance;

import java.util.Locale;

/** The steps of the test, in order, each with its share of the time. */
enum AcceptanceStep {
  REST(0.2, "Do not touch the camera."),
  LOOP(0.3, "Pick the camera up, walk a loop of 10 m or more, and put it back on its mark."),
  HEAT(0.5, "Leave the camera alone. Every core is now kept busy, to heat the board.");

  final double share;
  final String instruction;

  AcceptanceStep(double share, String instruction) {
    this.share = share;
    this.instruction = instruction;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
