package nerfvio.drivers.realsense;

/**
 * Tells the user why there are no samples. The driver puts the message in its status, and retries.
 */
final class CameraFault extends RuntimeException {
  CameraFault(String message) {
    super(message);
  }

  CameraFault(String message, Throwable cause) {
    super(message, cause);
  }
}
