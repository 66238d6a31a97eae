package nerfvio.device.admin;

/** A sign that the box is up. Changed settings must bring back each one that it had before. */
public enum Vital {
  STARTED("the box does not start"),
  FRAMES("no frames are processed"),
  MAP("no map is loaded"),
  BROKER("there is no link to the broker");

  private final String lack;

  Vital(String lack) {
    this.lack = lack;
  }

  /** Says that this sign is missing. */
  String lack() {
    return lack;
  }
}
