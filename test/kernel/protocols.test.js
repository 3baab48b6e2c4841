const fs = require("node:fs");
const { closeBuses, openBus } = require("../support/bus");
const { assert, internal, tempFile, until } = require("../support/helpers");
const { receiversInKernel } = require("../support/kernel");
const { programSource, PYTHON, startProgram, stopPrograms } = require("../support/programs");
const { hexOf, pattern, readOptions } = require("../support/protocols");

const { EndpointHandle } = internal("engine/services/endpoint/handle");
const { meaningOf } = internal("protocols/diagnostics/meaning");
const { toDiagnosticRequest } = internal("protocols/diagnostics/request");

describe("protocols against Linux's own and scapy's, from the engine", () => {
  let bus;
  const handles = [];
  before(async () => {
    bus = await openBus(
      { driver: "socketcan", channel: "vcan0", fd: true, maxAge: 30000, stallLimit: 300000 },
      { filters: [] },
    );
  });
  afterEach(async () => {
    await Promise.all(handles.splice(0).map((handle) => handle.close()));
    await stopPrograms();
  });
  after(closeBuses);

  async function endpoint(kind, settings) {
    const own = { messages: [], errors: [] };
    const handle = bus.connection.services.add(
      EndpointHandle,
      { kind, options: readOptions(kind, settings) },
      {
        isStopped: false,
        queueSize: 10,
        onEvent: ({ message }) => message && message.j1939?.pgn !== 0xee00 && own.messages.push(message),
        onState: (state) => (own.state = state),
        onError: (error) => own.errors.push(error),
      },
    );
    handles.push(handle);
    own.ask = (request) =>
      new Promise((resolve, reject) => {
        const replies = [];
        handle.ask(
          request,
          (error) => (error ? reject(error) : resolve(replies)),
          (reply) => replies.push(reply),
        );
      });
    own.next = () => until(() => own.messages.shift(), "a message");
    own.has = (address) =>
      until(() => own.state?.phase === "claimed" && own.state.address === address, `the address ${address}`);
    // Once this has gone through, the engine has the endpoint.
    await bus.send("001#");
    return own;
  }

  const start = (line) => startProgram("bash", "-c", `exec ${line}`);
  async function listening(line) {
    const before = receiversInKernel();
    const program = start(line);
    await until(() => receiversInKernel() > before, `${line} to listen`);
    return program;
  }

  const ISOTP = {
    "classic, in blocks": [{ txId: "7E0", blockSize: 4, padding: "AA" }, "-s 7E8 -d 7E0 -p AA:AA -P a", 4095],
    "FD, past 4095 bytes": [{ txId: "7E0", fd: true, brs: true }, "-s 7E8 -d 7E0 -L 72:64:1", 4500],
    extended: [
      { txId: "6F1", rxId: "612", addressing: "extended", txAddress: "12", rxAddress: "F1" },
      "-s 612 -d 6F1 -x F1:12",
      100,
    ],
    "normal fixed": [{ txId: "18DA10F1", addressing: "fixed", stMin: 5 }, "-s 18DAF110 -d 18DA10F1", 100],
    mixed: [{ txId: "18CE10F1", addressing: "mixed", txAddress: "55" }, "-s 18CEF110 -d 18CE10F1 -x 55", 100],
  };
  for (const [name, [settings, flags, length]] of Object.entries(ISOTP)) {
    it(`ISO-TP both ways with isotprecv and isotpsend: ${name}`, async () => {
      const own = await endpoint("isotp", settings);
      const receiver = await listening(`isotprecv ${flags} -b 4 vcan0`);
      await Promise.all([own.ask(pattern(length, 1)), receiver.exited]);
      assert.equal(receiver.output.replace(/\s/g, ""), hexOf(pattern(length, 1)));
      const file = tempFile("message", hexOf(pattern(length, 2)).replace(/../g, "$& "));
      await start(`isotpsend ${flags} -b vcan0 < ${file}`).exited;
      assert.deepEqual([(await own.next()).data, own.errors], [pattern(length, 2), []]);
    });
  }

  it("BAM and RTS/CTS both ways with testj1939", async () => {
    const own = await endpoint("j1939", { address: 0x80 });
    await own.has(0x80);
    const receiver = await listening("stdbuf -oL testj1939 -B -r vcan0:0x90");
    for (const destination of [255, 0x90])
      await own.ask({ pgn: 0xef00, priority: 6, destination, data: pattern(20, destination) });
    const printed = () => receiver.output.replace(/^(\w\w \w{5}|\w{5} +):?|\s/gm, "").toUpperCase();
    await until(() => printed() === hexOf(pattern(20, 255)) + hexOf(pattern(20, 0x90))).catch(() =>
      assert.fail(receiver.output),
    );
    for (const [target, destination] of [
      [":,0xFECA", 255],
      [":0x80,0xEF00", 0x80],
    ]) {
      start(`testj1939 -B -s20 -w30 vcan0:0x91 ${target}`);
      const { data, j1939 } = await own.next();
      assert.deepEqual(
        [hexOf(data), j1939.source, j1939.destination],
        ["0123456789ABCDEF0123456789ABCDEF01234567", 0x91, destination],
      );
    }
  });

  it("ETP both ways with j1939cat", async () => {
    const own = await endpoint("j1939", { address: 0x80 });
    const output = tempFile("out", "");
    await own.has(0x80);
    await listening(`j1939cat -r vcan0:0x90 > ${output}`);
    await own.ask({ pgn: 0xef00, priority: 6, destination: 0x90, data: pattern(4000, 1) });
    await until(() => fs.statSync(output).size >= 4000);
    assert.deepEqual(fs.readFileSync(output), pattern(4000, 1));
    const sender = start(`j1939cat -i ${tempFile("in", pattern(4000, 2))} vcan0:0x91 :0x80,0xEF00`);
    assert.deepEqual((await own.next()).data, pattern(4000, 2));
    // Debian's version ends with a complaint about a truncated notice, even between two kernels.
    await sender.exited;
    assert.match(sender.errors, /^$|truncated/);
  });

  it("wins an address from j1939acd, and gives way to it", async () => {
    const claims = [];
    const filters = [{ id: 0xee0000, mask: 0xff0000, format: "extended", type: "data" }];
    const receive = ({ id, data }) => claims.push(`${id & 0xff} ${hexOf(data.reverse())}`);
    const unsubscribe = bus.connection.subscribe({ filters, receive });
    const daemon = (name, range) =>
      start(`j1939acd -r ${range} -a 128 -c ${tempFile("cache", "")} ${name} vcan0`);
    daemon("A00C810001200009", "128-130");
    await until(() => claims.includes("128 A00C810001200009"));
    const own = await endpoint("j1939", { j1939Name: "A00C810001200005" });
    await Promise.all([own.has(128), until(() => claims.includes("129 A00C810001200009"))]);
    daemon("200C810001200001", "128");
    await own.has(130);
    unsubscribe();
    assert.deepEqual(own.errors, []);
  });

  it("questions scapy's ECU by UDS and OBD-II", async () => {
    const scapy = startProgram(PYTHON, programSource("scapy-ecu.py"), "vcan0");
    await scapy.prints(/ready|Error/);
    const uds = await endpoint("diagnostics", { txId: "7E0", timeout: 60000, pendingTimeout: 60000 });
    const obd = await endpoint("diagnostics", { txId: "7E1", timeout: 60000 });
    async function ask(tester, form) {
      const request = toDiagnosticRequest(form);
      const [{ message }] = await tester.ask(request.bytes);
      assert.ok(message, scapy.errors);
      return meaningOf(request, message.data);
    }
    assert.equal((await ask(uds, { did: "F190" })).vin, "TESTVIN0000000001");
    assert.equal(hexOf((await ask(uds, { service: "requestSeed", level: 1 })).seed), "3657");
    assert.equal((await ask(uds, { service: "writeData", did: "F198", data: pattern(30) })).did, "F198");
    assert.equal((await ask(uds, { service: "ecuReset", type: "hard" })).name, "ConditionsNotCorrect");
    assert.equal((await ask(obd, "engineSpeed")).value, 1726);
    assert.deepEqual((await ask(obd, "storedFaults")).dtcs, ["U0100", "P0420", "U0100", "P0420"]);
  });
});
