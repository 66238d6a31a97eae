package nerfvio.drivers.access;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.util.IPAddress;

/** Makes a key, and a certificate for it that can vouch for no other. */
final class SelfSignedCertificate {
  /** The dates are fixed, since a board with no battery does not know the date at first boot. */
  private static final Instant VALID_FROM = Instant.EPOCH;

  /** RFC 5280 sets this date aside for a certificate that does not expire. */
  private static final Instant VALID_UNTIL = Instant.parse("9999-12-31T23:59:59Z");

  private SelfSignedCertificate() {}

  static KeyPair newKeys() throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(new ECGenParameterSpec("secp256r1"));
    return generator.generateKeyPair();
  }

  /** Returns whether a certificate can hold this host name or address. */
  static boolean canName(String name) {
    return IPAddress.isValid(name) || name.matches("[a-z0-9_-]{1,63}(\\.[a-z0-9_-]{1,63}){0,15}");
  }

  static X509Certificate issue(KeyPair keys, List<String> names) throws GeneralSecurityException {
    BigInteger serial = new BigInteger(127, new SecureRandom()).setBit(126);
    // Clients look a trusted certificate up by its subject, and boxes may share a host name.
    X500Name subject =
        new X500NameBuilder()
            .addRDN(BCStyle.O, "nerfvio")
            .addRDN(BCStyle.OU, serial.toString(16))
            .addRDN(BCStyle.CN, names.get(0).substring(0, Math.min(64, names.get(0).length())))
            .build();
    GeneralName[] alternatives =
        names.stream()
            .map(
                name ->
                    new GeneralName(
                        IPAddress.isValid(name) ? GeneralName.iPAddress : GeneralName.dNSName,
                        name))
            .toArray(GeneralName[]::new);
    try {
      return new JcaX509CertificateConverter()
          .getCertificate(
              new JcaX509v3CertificateBuilder(
                      subject,
                      serial,
                      Date.from(VALID_FROM),
                      Date.from(VALID_UNTIL),
                      subject,
                      keys.getPublic())
                  .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                  .addExtension(
                      Extension.extendedKeyUsage,
                      false,
                      new ExtendedKeyUsage(KeyPurposeId.id_kp_serverAuth))
                  .addExtension(
                      Extension.subjectAlternativeName, false, new GeneralNames(alternatives))
                  .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate())));
    } catch (IOException | OperatorCreationException error) {
      throw new GeneralSecurityException(error);
    }
  }
}
