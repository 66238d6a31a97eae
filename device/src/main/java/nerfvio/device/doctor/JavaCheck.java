package nerfvio.device.doctor;

/**
 * Checks that this JVM can keep up with a camera. A JVM older than 17 cannot even load this class.
 */
record JavaCheck(String version, String vmName, boolean hasVectorApi, long maxHeapMb) {
  private static final String SUBJECT = "Java";
  private static final long MIN_HEAP_MB = 1000;

  static JavaCheck ofThisProcess() {
    return new JavaCheck(
        System.getProperty("java.version"),
        System.getProperty("java.vm.name"),
        ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent(),
        Runtime.getRuntime().maxMemory() / 1_000_000);
  }

  CheckResult run() {
    String detail = version + ", " + vmName + ", up to " + maxHeapMb + " MB of heap";
    if (!hasVectorApi) {
      return CheckResult.fail(
          SUBJECT, detail + ", no Vector API", "start it with the nerfvio launcher, not with java");
    }
    if (!vmName.contains("Server")) {
      return CheckResult.warn(
          SUBJECT,
          detail,
          "only HotSpot's server VM makes the Vector API fast; install openjdk-17-jre-headless");
    }
    if (maxHeapMb < MIN_HEAP_MB) {
      return CheckResult.warn(
          SUBJECT, detail, "a map may not fit; allow more, as in NERFVIO_JAVA_OPTIONS=-Xmx2g");
    }
    return CheckResult.ok(SUBJECT, detail);
  }
}
