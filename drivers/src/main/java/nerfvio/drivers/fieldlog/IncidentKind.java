package nerfvio.drivers.fieldlog;

import java.util.Locale;

/** A reason to keep the last 30 s. */
public enum IncidentKind {
  LOST,
  COASTING,
  SENSOR_FAULT,
  STALL,
  RESTART;

  /** The kind's name in JSON. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The name of its logs. */
  String logName() {
    return label().replace('_', '-');
  }
}
