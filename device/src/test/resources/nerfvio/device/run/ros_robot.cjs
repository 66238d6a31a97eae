// Plays a ROS 2 robot: Fast DDS carries the messages, and Foxglove's codec reads and writes them by
// its own copy of ROS's definitions. Its arguments are dds_peer's path, the domain and the release.
// It takes and prints one JSON object a line.
const { spawn } = require("node:child_process");
const readline = require("node:readline");
const { parse } = require("@foxglove/rosmsg");
const releases = require("@foxglove/rosmsg-msgs-common");
const { MessageReader, MessageWriter } = require("@foxglove/rosmsg2-serialization");

const [program, domain, release] = process.argv.slice(2);
const standard = releases[`ros2${release}`];
const graph = parse(
  [
    "rmw_dds_common/Gid gid\nrmw_dds_common/NodeEntitiesInfo[] node_entities_info_seq",
    `MSG: rmw_dds_common/Gid\nuint8[${release === "humble" ? 24 : 16}] data`,
    "MSG: rmw_dds_common/NodeEntitiesInfo\nstring<=256 node_namespace\nstring<=256 node_name\n" +
      "rmw_dds_common/Gid[] reader_gid_seq\nrmw_dds_common/Gid[] writer_gid_seq",
  ].join(`\n${"=".repeat(80)}\n`),
  { ros2: true },
);
const definitions = (type) =>
  type.startsWith("rmw") ? graph : [standard[type], ...Object.values(standard)];

// The lease is short, so that a test can outlast it.
const peer = spawn(program, [domain, 3], { stdio: ["pipe", "pipe", "inherit"] });
const readers = {};
const writers = {};
const plain = (key, value) => {
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  return ArrayBuffer.isView(value) ? [...value] : value;
};

readline.createInterface({ input: peer.stdout }).on("line", (line) => {
  const [kind, ...words] = line.split(" ");
  const message = kind === "data" && readers[words[0]].readMessage(Buffer.from(words[2], "hex"));
  console.log(JSON.stringify(message ? { kind: words[0], message } : { kind, words }, plain));
});

readline
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    const { verb, topic, type, qos, message } = JSON.parse(line);
    if (verb === "write") {
      const hex = Buffer.from(writers[topic].writeMessage(message)).toString("hex");
      peer.stdin.write(`write ${topic} ${hex}\n`);
      return;
    }
    readers[topic] = new MessageReader(definitions(type));
    writers[topic] = new MessageWriter(definitions(type));
    peer.stdin.write(`${verb} ${topic} ${type.replace("/", "::msg::dds_::")}_ ${qos}\n`);
  })
  .on("close", () => peer.stdin.end());
