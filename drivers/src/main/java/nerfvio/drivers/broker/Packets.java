package nerfvio.drivers.broker;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.mqtt.MqttConnectReturnCode;
import io.netty.handler.codec.mqtt.MqttFixedHeader;
import io.netty.handler.codec.mqtt.MqttMessage;
import io.netty.handler.codec.mqtt.MqttMessageIdVariableHeader;
import io.netty.handler.codec.mqtt.MqttMessageType;
import io.netty.handler.codec.mqtt.MqttPublishMessage;
import io.netty.handler.codec.mqtt.MqttPublishVariableHeader;
import io.netty.handler.codec.mqtt.MqttQoS;
import io.netty.handler.codec.mqtt.MqttSubAckMessage;
import io.netty.handler.codec.mqtt.MqttSubAckPayload;

/** Makes the packets that the broker sends. */
final class Packets {
  private Packets() {}

  /** Netty's encoder would answer in MQTT 5 to a client that must learn that there is none. */
  static ByteBuf connAck(MqttConnectReturnCode code, boolean isResumed) {
    return Unpooled.buffer(4)
        .writeByte(MqttMessageType.CONNACK.value() << 4)
        .writeByte(2)
        .writeBoolean(isResumed)
        .writeByte(code.byteValue());
  }

  static MqttMessage publish(Publication message, int packetId, boolean isResent) {
    return new MqttPublishMessage(
        new MqttFixedHeader(
            MqttMessageType.PUBLISH,
            isResent,
            MqttQoS.valueOf(message.qos()),
            message.isRetained(),
            0),
        new MqttPublishVariableHeader(message.topic(), packetId),
        Unpooled.wrappedBuffer(message.payload()));
  }

  /** Returns a packet that holds nothing but an id, such as PUBACK. */
  static MqttMessage answer(MqttMessageType type, int packetId) {
    return new MqttMessage(header(type), MqttMessageIdVariableHeader.from(packetId));
  }

  static MqttMessage subAck(int packetId, int[] returnCodes) {
    return new MqttSubAckMessage(
        header(MqttMessageType.SUBACK),
        MqttMessageIdVariableHeader.from(packetId),
        new MqttSubAckPayload(returnCodes));
  }

  static int idOf(MqttMessage packet) {
    return ((MqttMessageIdVariableHeader) packet.variableHeader()).messageId();
  }

  private static MqttFixedHeader header(MqttMessageType type) {
    MqttQoS flags = type == MqttMessageType.PUBREL ? MqttQoS.AT_LEAST_ONCE : MqttQoS.AT_MOST_ONCE;
    return new MqttFixedHeader(type, false, flags, false, 0);
  }
}
