package nerfvio.drivers.mqtt;

import static nerfvio.drivers.files.SecretFiles.readable;
import static nerfvio.estimator.BadInputException.require;

import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.nio.file.Path;
import java.util.Optional;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import nerfvio.drivers.files.SecretFiles;
import nerfvio.estimator.BadInputException;

/** Reads the secrets that the settings name. */
final class Credentials {
  private Credentials() {}

  static Optional<String> password(MqttSettings settings) {
    requireUserName(settings);
    return settings.passwordFile().map(SecretFiles::password);
  }

  static void requireUserName(MqttSettings settings) {
    require(
        settings.passwordFile().isEmpty() || settings.username().isPresent(),
        "mqtt.password_file needs mqtt.username");
  }

  /** Returns the TLS socket factory; empty for a broker without TLS. */
  static Optional<SSLSocketFactory> tls(MqttSettings settings) {
    require(
        settings.certificateFile().isPresent() == settings.keyFile().isPresent(),
        "mqtt.certificate_file and mqtt.key_file need each other");
    if (!settings.address().tls()) {
      require(
          settings.caFile().isEmpty() && settings.certificateFile().isEmpty(),
          "certificates are set, but the link would not be encrypted; use an mqtts:// URL");
      return Optional.empty();
    }
    // Netty, which the embedded broker brings, reads PEM; the JDK alone does not.
    SslContextBuilder builder = SslContextBuilder.forClient().sslProvider(SslProvider.JDK);
    settings.caFile().ifPresent(file -> trust(builder, file));
    settings
        .certificateFile()
        .ifPresent(file -> identify(builder, file, settings.keyFile().orElseThrow()));
    try {
      return Optional.of(((JdkSslContext) builder.build()).context().getSocketFactory());
    } catch (SSLException e) {
      throw new BadInputException("the mqtt certificates are unusable: " + e.getMessage(), e);
    }
  }

  private static void trust(SslContextBuilder builder, Path caFile) {
    try {
      builder.trustManager(readable(caFile));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(caFile + ": holds no PEM certificate", e);
    }
  }

  private static void identify(SslContextBuilder builder, Path certificateFile, Path keyFile) {
    try {
      builder.keyManager(readable(certificateFile), readable(keyFile));
    } catch (IllegalArgumentException e) {
      throw new BadInputException(
          certificateFile
              + " and "
              + keyFile
              + ": expected a PEM certificate and an unencrypted PKCS #8 key"
              + " (`openssl pkey` converts one)",
          e);
    }
  }
}
