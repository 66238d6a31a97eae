package nerfvio.estimator.diagnosis;

/**
 * Something wrong with the input, in words for the user.
 *
 * @param certain whether a named mistake explains the data. If not, the cause may be the scene, for
 *     example a moving one, and the finding is no reason to stop.
 * @param isSensorFault whether a sensor has failed, as opposed to the scene or the calibration
 */
public record Finding(String message, boolean certain, boolean isSensorFault) {
  public Finding(String message, boolean certain) {
    this(message, certain, false);
  }
}
