const { once } = require("node:events");
const fs = require("node:fs");
const { WebSocketServer } = require("ws");
const {
  assert,
  candump,
  exampleFile,
  exampleFlow,
  EXAMPLES,
  formatFrame,
  freePort,
  parseFrame,
  ROOT,
  sleep,
} = require("../support/helpers");
const { startNodeRed } = require("../support/node-red");

/** These need a Modbus client, a broker or a dashboard: test/peers and test/editor run them. */
const WITH_PEERS = ["Modbus gateway", "MQTT gateway", "MQTT worker", "Log a machine to MQTT", "Dashboard"];

const OUR_TYPES = require(`${ROOT}/package.json`)["node-red"].nodes;
const MEANT_WARNINGS = { "Counters, checksums and faults": /^wrong |missing/ };
const FROM_A_BUSY_MACHINE = /skipped|behind/;

describe("the examples, in a real Node-RED", () => {
  let red;
  before(async () => (red = await startNodeRed()));
  after(() => red?.stop());

  const payloads = async (name, count) => (await red.take(name, count)).map(({ payload }) => payload);
  const click = (flow, name) =>
    red.inject(flow.find((node) => node.type === "inject" && node.name === name).id);

  /** What each shows once it is deployed. */
  const checks = {
    async "Vehicle demo"(flow) {
      const [first, , third] = await payloads("signals", 3);
      assert.deepEqual(
        [third.Gear, third.Speed === first.Speed && third.Acceleration === first.Acceleration],
        ["Drive", false],
      );
      await click(flow, "silence the battery");
      await red.until(() =>
        red
          .debug("faults")
          .some(({ topic, payload }) => topic === "BatteryStatus" && payload.event === "missing"),
      );
    },
    async "A whole test"() {
      assert.deepEqual([(await payloads("result"))[0].counts.passed, red.debug("failed")], [3, []]);
    },
    async "Battery without a DBC"() {
      assert.deepEqual(Object.assign(...(await payloads("values", 2))), {
        Charge: 80,
        Voltage: 53.12,
        Current: -12.5,
        Temperature: 21.5,
      });
    },
    async "Simulate an ECU"(flow) {
      assert.equal((await payloads("changes"))[0].Gear, "Park");
      await click(flow, "drive at 50");
      assert.deepEqual(await payloads("changes"), [{ Speed: 50, Gear: "Drive", Acceleration: 0 }]);
    },
    async "Modbus over a serial line"() {
      assert.match((await payloads("answer"))[0].toString("hex"), /^010302109a....$/);
    },
    async "Counters, checksums and faults"() {
      assert.deepEqual(
        (await payloads("events", 4)).map(({ event }) => event),
        ["counter", "checksum", "missing", "returned"],
      );
    },
    async "Record and replay"(flow) {
      await click(flow, "record");
      await sleep(500);
      await click(flow, "stop");
      assert.deepEqual(
        [(await payloads("signals"))[0].Speed, (await payloads("end"))[0].reason],
        [42, "end"],
      );
      await click(flow, "a stored drive");
      const [{ frames, warnings }] = await payloads("end");
      assert.deepEqual(
        [frames, warnings, new Set(red.debug("signals").map(({ topic }) => topic)).size],
        [148, [], 3],
      );
    },
    async "Send and receive frames"() {
      assert.deepEqual(
        (await red.take("all frames", 4)).map(({ topic }) => topic),
        ["123", "18DAF110", "200", "201"],
      );
      assert.deepEqual(
        red.debug("ids 100 to 1FF").map(({ payload }) => candump(payload)),
        ["123#DEADBEEF"],
      );
    },
    async "Encode and decode signals"() {
      assert.deepEqual(await payloads("changed signals", 3), ["High beam", 0, 80]);
      assert.equal(
        red.debug("messages").find(({ topic }) => topic === "BatteryStatus").payload.Voltage,
        12.4,
      );
    },
    async "Descriptions without a DBC"() {
      assert.deepEqual(await payloads("signals"), [{ "signal 0": 0xcdab, "signal 1": 0x78563412 }]);
      assert.deepEqual((await payloads("frame")).map(candump), ["123#ABCD123456780000"]);
    },
    async "CANopen node number in the id"() {
      const seen = (await red.take("signals", 2)).map(({ frame, payload }) => [candump(frame), payload.Node]);
      assert.deepEqual(seen, [
        ["185#D700F503", 5],
        ["709#05", 9],
      ]);
    },
    async J1939() {
      const [status, command] = await red.take("signals", 2);
      assert.deepEqual(
        [candump(status.frame), status.labels.OilTemp, command.j1939.destination],
        ["18FF1080#6009FFFFFFFFFFFF", "Not available", 128],
      );
    },
    async "OBD-II"() {
      assert.deepEqual(
        (await red.take("answer", 2)).map(({ frame }) => candump(frame)),
        ["7E8#04410C1AF8000000", "7E8#03410D5800000000"],
      );
    },
    async "Generator faults"(flow) {
      const spns = ({ dtcs }) => dtcs.map(({ spn }) => spn);
      const [active] = await payloads("faults");
      assert.deepEqual([active.lamps.redStop, spns(active)], ["on", [100, 110]]);
      await click(flow, "earlier faults?");
      assert.deepEqual(
        spns((await red.until(() => red.debug("faults").find(({ topic }) => topic === "DM2"))).payload),
        [168],
      );
    },
    async "Boat position"() {
      assert.deepEqual(await payloads("signals", 2), [
        { Date: null, Time: null, Latitude: 54.3625, Longitude: 10.1625, Satellites: 9 },
        { Heading: 0.7854 },
      ]);
    },
    async "Car VIN and speed"(flow) {
      assert.deepEqual((await payloads("answers", 2)).map(({ value }) => value).sort(), [
        88,
        "TESTVN00000000345",
      ]);
      await click(flow, "battery?");
      assert.deepEqual(await payloads("battery"), [
        { Identifier: 257, Charge: 80.5, Voltage: 370, Current: -12.5 },
      ]);
    },
    async "Frame formats"() {
      assert.deepEqual(
        [(await payloads("frames", 2)).map(candump), await payloads("text")],
        [["123#DEADBEEF", "123#DEADBEEF"], ["     123  CBFF          4  DE AD BE EF "]],
      );
    },
    async "CANpie server"(flow) {
      const server = new WebSocketServer({ host: "127.0.0.1", port: canpiePort });
      try {
        const [socket, request] = await once(server, "connection");
        socket.send(formatFrame("321#01", "canpie"));
        assert.deepEqual([request.url, (await payloads("frames")).map(candump)], ["/1", ["321#01"]]);
        const [[bytes]] = await Promise.all([once(socket, "message"), click(flow, "123#CAFE")]);
        assert.equal(candump(parseFrame(bytes, "canpie")), "123#CAFE");
        socket.terminate();
      } finally {
        server.close();
      }
    },
  };
  let canpiePort;
  before(async () => (canpiePort = await freePort()));

  for (const title of EXAMPLES.filter((each) => !WITH_PEERS.includes(each))) {
    it(title, async () => {
      const flow = exampleFlow(title).map((node) =>
        node.type === "websocket-client" ? { ...node, path: node.path.replace("55660", canpiePort) } : node,
      );
      await red.deploy([]);
      red.debugs = {};
      await red.deploy(flow);
      await checks[title](flow);
      assert.deepEqual(red.debug("errors"), []);
    });
  }

  it("open with no yellow or red status but those that they mean to show", async () => {
    const ports = { "modbus-map": await freePort(), "mqtt-broker": await freePort() };
    const isPeer = ({ type }) => /^(?:ui-|websocket)/.test(type);
    const nodes = EXAMPLES.flatMap((title) => exampleFlow(title).map((node) => ({ title, node })))
      .filter(({ node }) => !isPeer(node))
      .map(({ title, node }) => ({
        title,
        node: { ...node, ...(ports[node.type] && { port: ports[node.type] }) },
      }));
    const ours = nodes.filter(({ node }) => node.type in OUR_TYPES);
    const warnings = () =>
      ours.flatMap(({ title, node }) => {
        const { fill, text } = red.statuses[node.id] ?? {};
        const isMeant = MEANT_WARNINGS[title]?.test(text) || FROM_A_BUSY_MACHINE.test(text);
        return ["yellow", "red"].includes(fill) && !isMeant ? [`${title}, ${node.type}: ${text}`] : [];
      });
    await red.deploy([]);
    red.statuses = {};
    red.debugs = {};
    await red.deploy(nodes.map(({ node }) => node));
    // This comes seconds after the start, when every status has been updated from the bus's counters.
    await red.until(() => red.debug("events").some(({ payload }) => payload.event === "returned"));
    // Some pass by themselves, such as that of claiming an address.
    await red.until(() => warnings().length === 0, "", 10000).catch(() => assert.deepEqual(warnings(), []));
  });

  it("cover every node type, hold the databases that lie beside them, and can be imported together", () => {
    const nodes = EXAMPLES.flatMap(exampleFlow);
    const types = Object.keys(OUR_TYPES);
    assert.deepEqual(
      types.filter((type) => !nodes.some((node) => node.type === type)),
      [],
    );
    for (const { fileName, text } of nodes.filter((node) => node.fileName))
      assert.equal(text, fs.readFileSync(exampleFile(fileName), "utf8"));
    assert.equal(new Set(nodes.map(({ id }) => id)).size, nodes.length);
  });
});
