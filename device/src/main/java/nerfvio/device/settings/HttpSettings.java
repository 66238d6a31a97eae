package nerfvio.device.settings;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The {@code http.*} settings.
 *
 * @param port the web page's plain port; empty for none, and 0 for any free port
 * @param tlsPort the same for HTTPS
 * @param passwordFile a file whose first line is the page's password
 * @param readOnlyPasswordFile the same for a login that may only look
 * @param listenHost the address to bind; if empty, loopback without a password, and every interface
 *     with one
 * @param names further host names that browsers may use for the box, besides its own name and
 *     addresses
 */
public record HttpSettings(
    Optional<Integer> port,
    Optional<Integer> tlsPort,
    Optional<Path> passwordFile,
    Optional<Path> readOnlyPasswordFile,
    Optional<String> listenHost,
    List<String> names,
    int maxUploadMb) {
  static final HttpSettings DEFAULT =
      new HttpSettings(
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          List.of(),
          1024);

  public HttpSettings {
    require(
        port.filter(number -> number < 0 || number > 65535).isEmpty(),
        "http.port must be from 0 to 65535");
    require(maxUploadMb >= 1, "http.max_upload_mb must be at least 1");
    require(
        tlsPort.filter(number -> number < 0 || number > 65535).isEmpty(),
        "http.tls_port must be from 0 to 65535");
    require(
        port.filter(number -> number != 0 && tlsPort.equals(port)).isEmpty(),
        "http.port and http.tls_port must differ");
  }

  public boolean hasPage() {
    return port.isPresent() || tlsPort.isPresent();
  }
}
