package nerfvio.drivers.fieldlog;

import nerfvio.drivers.bag.McapOpcodes;
import nerfvio.drivers.bag.Packer;
import nerfvio.drivers.ros.RosTypes;

/** The MCAP records that are the same in every log. */
final class McapRecords {
  private McapRecords() {}

  static Packer magic() {
    return new Packer().raw(new byte[] {(byte) 0x89, 'M', 'C', 'A', 'P', '0', '\r', '\n'});
  }

  /**
   * Returns the bytes with which every log starts. They name the writer, by which rotation knows
   * its own files.
   */
  static Packer opening() {
    return magic().record(McapOpcodes.HEADER, new Packer().string("ros2").string("nerfvio"));
  }

  static Packer schemasAndChannels() {
    Packer records = new Packer();
    for (Channel channel : Channel.values()) {
      records.record(
          McapOpcodes.SCHEMA,
          new Packer()
              .u16(channel.id)
              .string(channel.type.replace("/", "/msg/"))
              .string("ros2msg")
              .string(RosTypes.definition(channel.type)));
    }
    for (Channel channel : Channel.values()) {
      records.record(
          McapOpcodes.CHANNEL,
          new Packer()
              .u16(channel.id)
              .u16(channel.id)
              .string(channel.topic)
              .string("cdr")
              .sized(new Packer().string("offered_qos_profiles").string("")));
    }
    return records;
  }
}
