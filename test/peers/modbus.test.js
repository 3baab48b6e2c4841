const { once } = require("node:events");
const net = require("node:net");
const { assert, candump, exampleFlow, freePort } = require("../support/helpers");
const { onTab, startNodeRed } = require("../support/node-red");
const { run, startProgram, stopPrograms } = require("../support/programs");

describe("the Modbus gateway example, with mbpoll", () => {
  let red, port, flow;
  before(async () => {
    port = await freePort();
    const more = [
      { signal: "Speed", address: 10, type: "float32" },
      { signal: "CoolantTemp", address: 12, type: "int32", scale: -1000, wordOrder: "low-first" },
      { signal: "Brightness", address: 14, type: "float32", wordOrder: "low-first", writable: true },
      { signal: "Charge", address: 20 },
    ];
    const extended = (node) =>
      node.type === "modbus-map" ? { ...node, port, registers: [...node.registers, ...more] } : node;
    flow = exampleFlow("Modbus gateway").map(extended);
    red = await startNodeRed({ flow });
  });
  after(() => Promise.all([red?.stop(), stopPrograms()]));

  async function mbpoll(options, ...values) {
    const program = startProgram(
      "mbpoll",
      "-p",
      port,
      "-0",
      "-1",
      ...options.split(" "),
      "127.0.0.1",
      ...values,
    );
    await program.exited;
    return program.output + program.errors;
  }

  it("serves decoded signals as holding registers, on loopback only", async () => {
    await red.until(async () => /\[0\]:\s+4250\s+\[1\]:\s+800\s/.test(await mbpoll("-r 0 -c 2")));
    assert.match(run("ss", "-Hltn", `sport = :${port}`), new RegExp(`^LISTEN.* 127.0.0.1:${port} .*\\n$`));
  });

  it("turns a register write into a frame", async () => {
    assert.match(await mbpoll("-r 2", "2", "100"), /Written 2 references/);
    assert.equal(candump((await red.take("frames to the vehicle"))[0].payload), "200#CA");
    assert.match(await mbpoll("-r 2"), /\[2\]:\s+2\s/);
  });

  it("agrees with it on floats and 32 bits, in both word orders", async () => {
    assert.match(await mbpoll("-r 10 -t 3:float -B"), /\[10\]:\s+42.5\s/);
    assert.match(await mbpoll("-r 12 -t 4:int"), /\[12\]:\s+-85000\s/);
    assert.match(await mbpoll("-r 14 -t 4:float", "40"), /Written 1 references/);
    assert.equal(candump((await red.take("frames to the vehicle"))[0].payload), "200#52");
  });

  it("answers with the right exceptions", async () => {
    assert.match(await mbpoll("-r 2 -c 3"), /Illegal data address/);
    assert.match(await mbpoll("-r 0", "1"), /Illegal data address/);
    assert.match(await mbpoll("-r 2", "7"), /Illegal data value/);
    assert.match(await mbpoll("-t 0"), /Illegal function/);
    assert.match(await mbpoll("-r 20"), /Target device failed to respond/);
    assert.deepEqual(red.debug("frames to the vehicle"), []);
  });

  it("serves no value once its message has stopped", async () => {
    await red.deploy(
      flow.filter(({ type }) => type !== "can-cyclic"),
      "nodes",
    );
    await red.until(async () => /Target device failed to respond/.test(await mbpoll("-r 0")));
  });

  it("works as well behind Node-RED's own TCP node", async () => {
    const server = net.createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const tcp = {
      id: "tcp",
      type: "tcp in",
      server: "client",
      host: "127.0.0.1",
      port: server.address().port,
      datamode: "stream",
      datatype: "buffer",
      wires: [["parse"]],
    };
    const [[socket]] = await Promise.all([
      once(server, "connection"),
      red.deploy(onTab([tcp, { id: "parse", type: "modbus-pdu", wires: [["requests"]] }])),
    ]);
    server.close();
    socket.write(Buffer.from("000100000006010300000001" + "0002000000", "hex"));
    const [first] = await red.take("requests");
    socket.end(Buffer.from("06010300050001", "hex"));
    assert.deepEqual([first.payload.address, (await red.take("requests"))[0].payload.address], [0, 5]);
  });
});
