/**
 * The box's own MQTT 3.1.1 broker, on Netty's codec. One thread owns all of its state, and every
 * client is held to {@link nerfvio.drivers.broker.BrokerLimits}.
 */
@NullMarked
package nerfvio.drivers.broker;

import org.jspecify.annotations.NullMarked;
