package nerfvio.drivers.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.Processes;
import nerfvio.estimator.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** OpenSSL judges what is generated, and makes what users bring. */
class CertificateStoreTest {
  @TempDir Path folder;

  @Test
  void aGeneratedCertificateIsKeptAndValidForTheBoxsNamesOnAnyDate() throws IOException {
    ServerCertificate first = generated(folder);

    assertThat(generated(folder).pem()).isEqualTo(first.pem());
    assertThat(folder.resolve("certificate.pem")).hasContent(first.pem());
    assertThat(Files.getPosixFilePermissions(folder.resolve("secrets/key.pem")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    assertThat(openssl("x509 -in certificate.pem -noout -sha256 -fingerprint"))
        .contains("=" + first.fingerprint());
    for (String check :
        List.of(
            "-attime 60 -verify_hostname box-7.local",
            "-attime 4102444800 -verify_ip 10.1.2.3",
            "-verify_hostname localhost")) {
      assertThat(
              openssl(
                  "verify -CAfile certificate.pem -purpose sslserver "
                      + check
                      + " certificate.pem"))
          .contains("OK");
    }
  }

  @Test
  void aLostKeyOrAnUnwritableFolderStillGivesACertificate() throws IOException {
    ServerCertificate first = generated(folder);
    Files.writeString(folder.resolve("secrets/key.pem"), "-----BEGIN PRIVATE KEY-----\nAAAA");

    ServerCertificate second = generated(folder);

    assertThat(second.fingerprint()).isNotEqualTo(first.fingerprint());
    assertThat(generated(folder).fingerprint()).isEqualTo(second.fingerprint());
    assertThat(generated(folder.resolve("certificate.pem")).pem()).contains("CERTIFICATE");
  }

  @Test
  void theUsersKeyMayHaveAnyOfOpenSslsForms() throws IOException {
    issue("rsa", "rsa:2048");
    issue("ec", "ec -pkeyopt ec_paramgen_curve:P-384");
    openssl("pkey -in rsa.key -traditional -out rsa.old");
    openssl("pkey -in ec.key -traditional -out ec.old");
    Files.writeString(
        folder.resolve("both"),
        // This is how Notepad may save them.
        ("\uFEFF"
                + Files.readString(folder.resolve("ec.key"))
                + Files.readString(folder.resolve("ec.crt")))
            .replace("\n", "\r\n"));

    for (String key : List.of("rsa.key", "rsa.old", "ec.key", "ec.old")) {
      String certificate = key.replaceFirst("\\..*", ".crt");
      assertThat(folder.resolve(certificate)).hasContent(users(certificate, key).pem());
    }
    assertThat(folder.resolve("ec.crt")).hasContent(users("both", "both").pem());
    assertThat(folder.resolve("secrets")).doesNotExist();
  }

  @Test
  void aFaultInTheUsersFilesIsNamed() {
    issue("one", "ec -pkeyopt ec_paramgen_curve:P-256");
    issue("other", "ec -pkeyopt ec_paramgen_curve:P-256");
    openssl("pkey -in one.key -aes128 -passout pass:secret -out locked.key");

    assertRefused("one.crt", "other.key", "other.key: is not the key of");
    assertRefused("one.crt", "locked.key", "locked.key: holds no unencrypted PEM key");
    assertRefused("one.key", "one.crt", "one.key: holds no PEM certificate");
    assertRefused("one.crt", "gone.key", "gone.key: no such file");
  }

  private void assertRefused(String certificate, String key, String message) {
    assertThatThrownBy(() -> users(certificate, key))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  private static ServerCertificate generated(Path stateFolder) {
    return new CertificateStore(
            TlsSettings.DEFAULT, stateFolder, List.of("Box-7.local", "no name!", "10.1.2.3"))
        .get();
  }

  private ServerCertificate users(String certificate, String key) {
    TlsSettings settings =
        new TlsSettings(Optional.of(folder.resolve(certificate)), Optional.of(folder.resolve(key)));
    return new CertificateStore(settings, folder, List.of()).get();
  }

  private void issue(String name, String kind) {
    openssl(
        "req -x509 -nodes -subj /CN=box -newkey "
            + kind
            + " -keyout "
            + name
            + ".key -out "
            + name
            + ".crt");
  }

  private String openssl(String words) {
    return Processes.run(
        Processes.command("openssl", (Object[]) words.split(" ", -1)).directory(folder.toFile()));
  }
}
