package nerfvio.drivers.access;

import static nerfvio.estimator.BadInputException.require;

import java.nio.file.Path;
import java.util.Optional;

/**
 * The {@code tls.*} settings, for the page and the box's own broker.
 *
 * @param certificateFile the PEM certificate, followed by its chain; if empty, one is generated
 * @param keyFile that certificate's key, as unencrypted PEM
 */
public record TlsSettings(Optional<Path> certificateFile, Optional<Path> keyFile) {
  public static final TlsSettings DEFAULT = new TlsSettings(Optional.empty(), Optional.empty());

  public TlsSettings {
    require(
        certificateFile.isPresent() == keyFile.isPresent(),
        "tls.certificate_file and tls.key_file need each other");
  }
}
