package nerfvio.drivers.bag;

/** How one format lays out its records. ROS 1 bags and MCAP differ in nothing else. */
interface RecordLayout {
  /** What a record at the file's top level is. */
  enum Kind {
    CHUNK,
    /** One that {@link #walk} understands. */
    CONTENT,
    OTHER,
    END
  }

  /**
   * A record's extent, which may reach past the end of the file.
   *
   * @param plainOffset where the records of an uncompressed chunk start in it, else 0
   */
  record Frame(Kind kind, long length, long plainOffset) {}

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

  /** Fills the catalogue from the file's index. False, or bad input, if that is of no use. */
  boolean readIndex(ByteFile file, BagIndex catalogue);

  Frame frameAt(ByteFile file, long position);

  /** The records inside a chunk record. */
  Bytes unpack(Bytes chunk);

  void walk(Bytes records, Visitor visitor);
}
