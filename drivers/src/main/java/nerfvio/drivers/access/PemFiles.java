package nerfvio.drivers.access;

import static nerfvio.estimator.BadInputException.require;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import nerfvio.drivers.files.SecretFiles;
import nerfvio.drivers.files.TextLines;
import nerfvio.estimator.BadInputException;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMKeyConverter;

/** Certificates and keys as PEM. A file may hold both. No message shows a file's content. */
final class PemFiles {
  private static final int MAX_CHARS = 1 << 20;

  private PemFiles() {}

  static List<X509Certificate> certificates(Path file) {
    List<X509Certificate> chain = new ArrayList<>();
    try {
      for (Object block : blocks(file)) {
        if (block instanceof X509CertificateHolder holder) {
          chain.add(new JcaX509CertificateConverter().getCertificate(holder));
        }
      }
    } catch (CertificateException error) {
      throw new BadInputException(file + ": holds a damaged certificate", error);
    }
    require(!chain.isEmpty(), file + ": holds no PEM certificate");
    return chain;
  }

  /** Reads PKCS #8, and OpenSSL's older forms for RSA and EC keys. */
  static PrivateKey key(Path file) {
    JcaPEMKeyConverter converter =
        new JcaPEMKeyConverter().setAlgorithmMapping(X9ObjectIdentifiers.id_ecPublicKey, "EC");
    try {
      for (Object block : blocks(file)) {
        if (block instanceof PrivateKeyInfo key) {
          return converter.getPrivateKey(key);
        } else if (block instanceof PEMKeyPair pair) {
          return converter.getPrivateKey(pair.getPrivateKeyInfo());
        }
      }
    } catch (IOException error) {
      throw new BadInputException(file + ": holds a kind of key that Java cannot use", error);
    }
    throw new BadInputException(
        file + ": holds no unencrypted PEM key (`openssl pkey` decrypts one)");
  }

  static String text(String label, byte[] der) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
  }

  private static List<Object> blocks(Path file) {
    String text = TextLines.readAll(SecretFiles.readable(file).toPath(), MAX_CHARS);
    List<Object> blocks = new ArrayList<>();
    try (PEMParser parser = new PEMParser(new StringReader(text))) {
      for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
        blocks.add(block);
      }
    } catch (IOException | RuntimeException error) {
      throw new BadInputException(file + ": is not valid PEM", error);
    }
    return blocks;
  }
}
