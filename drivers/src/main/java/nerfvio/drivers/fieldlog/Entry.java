package nerfvio.drivers.fieldlog;

/** One serialized message. */
record Entry(Channel channel, long stampNs, byte[] data) {
  /**
   * An upper bound on an entry's size besides its data, in memory or in a file with its indexes.
   */
  private static final int OVERHEAD_BYTES = 96;

  long weightBytes() {
    return weightOf(data.length);
  }

  static long weightOf(int dataBytes) {
    return (long) dataBytes + OVERHEAD_BYTES;
  }
}
