package nerfvio.drivers.access;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import nerfvio.estimator.BadInputException;

/** The certificate with which the box's servers speak TLS. It does not give its key away. */
public final class ServerCertificate {
  private final X509Certificate certificate;
  private final SSLContext context;

  ServerCertificate(List<X509Certificate> chain, PrivateKey key) throws GeneralSecurityException {
    certificate = chain.get(0);
    KeyStore store = KeyStore.getInstance("JKS");
    try {
      store.load(null, null);
    } catch (IOException impossible) {
      throw new IllegalStateException(impossible);
    }
    char[] noPassword = {};
    store.setKeyEntry("box", key, noPassword, chain.toArray(X509Certificate[]::new));
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, noPassword);
    context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), null, null);
  }

  static ServerCertificate read(Path certificateFile, Path keyFile) {
    List<X509Certificate> chain = PemFiles.certificates(certificateFile);
    PrivateKey key = PemFiles.key(keyFile);
    try {
      require(
          isKeyOf(chain.get(0), key),
          keyFile + ": is not the key of the first certificate in " + certificateFile);
      return new ServerCertificate(chain, key);
    } catch (GeneralSecurityException error) {
      throw new BadInputException(
          certificateFile + ": cannot be used for TLS: " + error.getMessage(), error);
    }
  }

  /** Returns a context for a server that asks its clients for no certificate. */
  public SSLContext context() {
    return context;
  }

  /** Returns the certificate without its chain, for clients that pin it. */
  public String pem() {
    return PemFiles.text("CERTIFICATE", encoded());
  }

  /** Returns the SHA-256 fingerprint, as browsers and {@code openssl x509} show it. */
  public String fingerprint() {
    return HexFormat.ofDelimiter(":").withUpperCase().formatHex(Sha256.of(encoded()));
  }

  private byte[] encoded() {
    try {
      return certificate.getEncoded();
    } catch (CertificateEncodingException impossible) {
      throw new IllegalStateException(impossible);
    }
  }

  /** With another key the server would start, and every handshake would fail. */
  private static boolean isKeyOf(X509Certificate certificate, PrivateKey key)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signature.initSign(key);
    byte[] signed = signature.sign();
    try {
      signature.initVerify(certificate.getPublicKey());
      return signature.verify(signed);
    } catch (InvalidKeyException | SignatureException otherKind) {
      return false;
    }
  }
}
