package nerfvio.drivers.bag;

/** How one format lays out its records. ROS 1 bags and MCAP differ in nothing else. */
interface RecordLayout {
  /** What a record at the file's top level is. */
  enum Kind {
    CHUNK,
    /** A record that {@link #walk} understands. */
    CONTENT,
    OTHER,
    END
  }

  /**
   * A record's extent, which may reach past the end of the file.
   *
   * @param recordsOffset the offset of the inner records in an uncompressed chunk record, else 0
   */
  record Extent(Kind kind, long length, long recordsOffset) {}

  /** Receives what {@link #walk} finds. */
  @FunctionalInterface
  interface Visitor {
    void message(long channel, long loggedNs, Bytes data);

    default void type(long id, String name) {}

    default void channel(long id, String topic, long typeId, String encoding) {}

    default void attachment(String name, Bytes data) {}
  }

  String name();

  /** Checks the file's header, and gives the position that follows it. */
  long start(ByteFile file);

  /**
   * Fills {@code index} from the file's own index. Returns false, or throws, if that is unusable.
   */
  boolean readIndex(ByteFile file, BagIndex index);

  Extent extentAt(ByteFile file, long position);

  /** The decompressed records inside a chunk record. */
  Bytes decompress(Bytes chunk);

  void walk(Bytes records, Visitor visitor);
}
