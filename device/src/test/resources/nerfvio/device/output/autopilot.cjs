// Plays an autopilot with ArduPilot's own codec, on a loopback port or on a serial device. It sends
// heartbeats, noise and TIMESYNC requests, and prints what it receives, one JSON object a line.
const dgram = require("node:dgram");
const fs = require("node:fs");
const tty = require("node:tty");
const mavlink = require("node-mavlink");

const { minimal, common } = mavlink;
const types = { ...minimal.REGISTRY, ...common.REGISTRY };
const protocol = new mavlink.MavLinkProtocolV2(1, 1);
const splitter = new mavlink.MavLinkPacketSplitter();
const print = (line) =>
  console.log(JSON.stringify(line, (key, v) => (typeof v === "bigint" ? `${v}` : v)));
let write = () => {};

if (process.argv[2].startsWith("/")) {
  const device = fs.openSync(process.argv[2], fs.constants.O_RDWR | fs.constants.O_NOCTTY);
  new tty.ReadStream(device).on("data", (bytes) => splitter.write(bytes));
  write = (bytes) => fs.writeSync(device, bytes);
  print({ port: 0 });
} else {
  const socket = dgram.createSocket("udp4");
  socket.on("message", (bytes, from) => {
    write = (reply) => socket.send(reply, from.port, from.address);
    splitter.write(bytes);
  });
  socket.bind(Number(process.argv[2]), "127.0.0.1", () => print({ port: socket.address().port }));
}

splitter.pipe(new mavlink.MavLinkPacketParser()).on("data", (packet) => {
  const type = types[packet.header.msgid];
  const { sysid, compid } = packet.header;
  print({ name: type.MSG_NAME, sysid, compid, ...packet.protocol.data(packet.payload, type) });
});

let sequence = 0;
setInterval(() => {
  write(Buffer.from([0xfd, 3, 0, 0, 0xfe, 9, 1]));
  for (const message of [
    Object.assign(new minimal.Heartbeat(), { autopilot: minimal.MavAutopilot.PX4 }),
    Object.assign(new common.TimeSync(), { tc1: 0n, ts1: 1234n }),
    Object.assign(new common.TimeSync(), { tc1: 0n, ts1: 99n, targetSystem: 9 }),
    Object.assign(new common.TimeSync(), { tc1: 5n, ts1: 99n }),
  ]) {
    write(protocol.serialize(message, sequence++ % 256));
  }
}, 100);
