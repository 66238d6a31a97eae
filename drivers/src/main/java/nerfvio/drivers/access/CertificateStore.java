package nerfvio.drivers.access;

import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.files.AtomicFile;
import nerfvio.drivers.files.SecretFiles;
import nerfvio.estimator.BadInputException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives the page and the broker one certificate: the user's, or one that is generated once and kept
 * in the state folder. Nothing is read or written until a server asks.
 */
public final class CertificateStore {
  private static final Logger LOG = LoggerFactory.getLogger(CertificateStore.class);

  private final TlsSettings settings;
  private final Path generatedCertificate;
  private final Path generatedKey;
  private final List<String> names;
  private @Nullable ServerCertificate opened;

  /**
   * Names the files.
   *
   * @param names the box's host names and addresses; those of loopback are added
   */
  public CertificateStore(TlsSettings settings, Path stateFolder, List<String> names) {
    this.settings = settings;
    this.names = names;
    generatedCertificate = stateFolder.resolve("certificate.pem");
    generatedKey = SecretFiles.folderIn(stateFolder).resolve("key.pem");
  }

  /** Returns the certificate. A fault in the user's files is bad input. */
  public synchronized ServerCertificate get() {
    if (opened == null) {
      opened =
          settings
              .certificateFile()
              .map(file -> ServerCertificate.read(file, settings.keyFile().orElseThrow()))
              .or(this::readGenerated)
              .orElseGet(this::generate);
      LOG.info("The TLS certificate's SHA-256 fingerprint is {}", opened.fingerprint());
    }
    return opened;
  }

  /** Returns the certificate, if a server uses it. */
  public synchronized Optional<ServerCertificate> inUse() {
    return Optional.ofNullable(opened);
  }

  private Optional<ServerCertificate> readGenerated() {
    if (!Files.exists(generatedCertificate)) {
      return Optional.empty();
    }
    try {
      return Optional.of(ServerCertificate.read(generatedCertificate, generatedKey));
    } catch (BadInputException damaged) {
      LOG.warn("A new TLS certificate is generated, because of {}", damaged.getMessage());
      return Optional.empty();
    }
  }

  private ServerCertificate generate() {
    try {
      KeyPair keys = SelfSignedCertificate.newKeys();
      X509Certificate certificate =
          SelfSignedCertificate.issue(
              keys,
              Stream.concat(names.stream(), Stream.of("localhost", "127.0.0.1", "::1"))
                  .map(name -> name.strip().toLowerCase(Locale.ROOT))
                  .filter(SelfSignedCertificate::canName)
                  .distinct()
                  .toList());
      ServerCertificate generated = new ServerCertificate(List.of(certificate), keys.getPrivate());
      keep(generated, keys);
      return generated;
    } catch (GeneralSecurityException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  /** The certificate comes last, so that a power cut leaves none without its key. */
  private void keep(ServerCertificate generated, KeyPair keys) {
    try {
      SecretFiles.write(generatedKey, PemFiles.text("PRIVATE KEY", keys.getPrivate().getEncoded()));
      AtomicFile.writeText(generatedCertificate, generated.pem());
    } catch (BadInputException | UncheckedIOException fault) {
      LOG.warn("The TLS certificate will be another after a restart: {}", fault.getMessage());
    }
  }
}
