const { createSocket } = require("node:dgram");
const fs = require("node:fs");
const path = require("node:path");
const { backToBackSuite, closeBuses, counting, openBus } = require("../support/bus");
const { assert, candump, canError, corpus, tempFolder, until } = require("../support/helpers");
const { yachtGateway } = require("../support/network-adapters");
const { closePeers } = require("../support/network-peers");
const { run } = require("../support/programs");

const CANBOAT = "@canboat/canboatjs";
const WIND = "09FD020D FF A4 01 51 F2 FB FF FF";
const WIND_FRAME = "09FD020D#FFA40151F2FBFFFF";

/** The long `maxAge` is for a busy machine. */
const yacht = ({ channel }, more) => ({
  driver: "yacht-devices",
  channel,
  maxAge: 20000,
  silenceLimit: 0,
  ...more,
});
/** An extended id, and at least one byte. */
const fit = (text) => text.replace(/^(\w{3})#/, "1F000$1#").replace(/#$/, "#00");
const controllerIs = (bus, state) => until(() => bus.connection.report().controller === state);

describe("the yacht-devices driver", () => {
  afterEach(async () => {
    await closeBuses();
    await closePeers();
  });

  async function withGateway(protocol, settings, options) {
    const gateway = await yachtGateway(protocol, options);
    const bus = await openBus(yacht(gateway, settings));
    await until(() => protocol === "udp" || gateway.clients.length === 1);
    return { gateway, bus };
  }

  /** A line is lost while the bus connects again, so it is repeated as a boat's are. */
  const hearsWind = (gateway, bus) =>
    until(() => {
      gateway.hear(WIND);
      return bus.frames.splice(0).length > 0;
    });

  for (const protocol of ["tcp", "udp"]) {
    const pair = async () => {
      const gateway = await yachtGateway(protocol);
      return [yacht(gateway), yacht(gateway)];
    };
    backToBackSuite(`yacht-devices over ${protocol}`, pair, fit);

    it(`over ${protocol}, is silent until a frame shows that it is a gateway, and again after a silence`, async () => {
      const { gateway, bus } = await withGateway(protocol, { silenceLimit: 1500 });
      gateway.write(`hello\r\n${"x".repeat(300)}\r\n00:00:00.000 R 29FD020D 00\r\n`);
      await until(() => bus.connection.report().dropped === 3);
      assert.equal(bus.connection.report().controller, "silent");
      gateway.hear(WIND);
      assert.deepEqual(await bus.take(), [WIND_FRAME]);
      await controllerIs(bus, "active");
      await until(() => bus.connection.report().reconnects === 1);
      await controllerIs(bus, "silent");
    });

    it(`over ${protocol}, counts nothing as sent in a stall, and leaves at most eight frames with the gateway`, async () => {
      const { gateway, bus } = await withGateway(protocol, { maxAge: 1000 });
      await hearsWind(gateway, bus);
      gateway.stall();
      const results = await Promise.allSettled(counting(100).map((text) => bus.send(fit(text))));
      assert.deepEqual(new Set(results.map(({ status }) => status)), new Set(["rejected"]));
      assert.match(results[0].reason.message, /may or may not have been sent: .* both directions/);
      await until(() => bus.connection.report().reconnects === 1);
      await controllerIs(bus, "silent");
      await assert.rejects(bus.send("1F000001#01"), canError("CAN_SEND_TIMEOUT"));
      gateway.wake();
      await hearsWind(gateway, bus);
      await bus.send("1F000002#02");
      assert.deepEqual(gateway.onBus.slice(8), ["1F000002 02"]);
    });

    it(`over ${protocol}, sends nothing old after an outage`, async () => {
      const { gateway, bus } = await withGateway(protocol, { maxAge: 1000 });
      await gateway.close();
      await assert.rejects(bus.send("1F000001#01"), canError("CAN_BUS_UNAVAILABLE"));
      const second = await yachtGateway(protocol, { port: gateway.port });
      await hearsWind(second, bus);
      await bus.send("1F000002#02");
      assert.deepEqual(second.onBus, ["1F000002 02"]);
    });
  }

  it("takes a confirmation with the gateway's own source address, and shows that address", async () => {
    const transmit = (line) => `${line.slice(0, 6)}43${line.slice(8)}`;
    const { bus } = await withGateway("tcp", { receiveOwn: true }, { transmit });
    await bus.send(WIND_FRAME);
    const [frame] = await bus.takeFrames(1);
    assert.deepEqual([candump(frame), frame.echo], ["09FD0243#FFA40151F2FBFFFF", true]);
  });

  it("fails a frame that the gateway's filter stops, and stays connected if later ones pass", async () => {
    const transmit = (line) => !line.startsWith("1F0001") && line;
    const { gateway, bus } = await withGateway("tcp", { maxAge: 2000 }, { transmit });
    const [stopped, passed] = ["1F000100#01", "1F000200#02"].map((text) => bus.send(text));
    await assert.rejects(stopped, canError("CAN_BUS_UNAVAILABLE", /not confirmed.*filters/));
    await passed;
    const { sent, unsent, state } = bus.connection.report();
    assert.deepEqual({ sent, unsent, state }, { sent: 1, unsent: 1, state: "connected" });
    assert.equal(gateway.connections, 1);
  });

  it("fails a frame that is still unconfirmed when the bus closes", async () => {
    const lines = [];
    const { bus } = await withGateway("tcp", {}, { transmit: (line) => void lines.push(line) });
    const refused = assert.rejects(bus.send(WIND_FRAME), /may or may not have been sent/);
    await until(() => lines.length === 1);
    await bus.connection.close();
    await refused;
  });

  it("sends none of a message's frames if RAW cannot carry one of them", async () => {
    const { gateway, bus } = await withGateway("tcp");
    await assert.rejects(bus.send(WIND_FRAME, "123#01"), canError("CAN_UNSUPPORTED", /standard ids/));
    await assert.rejects(bus.send("1F000001#"), canError("CAN_UNSUPPORTED", /without data/));
    await bus.send("1F000002#02");
    assert.deepEqual(gateway.onBus, ["1F000002 02"]);
  });

  it("says so if the server is set to NMEA 0183", async () => {
    const { gateway, bus } = await withGateway("tcp");
    const causes = [];
    bus.connection.on("state", () => causes.push(bus.connection.error?.message));
    gateway.write("$YDHDG,12.0,,,3.1,E*1C\r\n");
    await until(() => /sends NMEA 0183. Set this port's server to the data protocol RAW/.test(causes.join()));
  });

  it("takes no packet from another sender, and never joins the halves of two lines", async () => {
    const { gateway, bus } = await withGateway("udp");
    const stranger = createSocket("udp4");
    await new Promise((sent) =>
      stranger.send("00:00:00.000 R 1F000001 01\r\n", gateway.port, "127.0.0.1", sent),
    );
    stranger.close();
    gateway.write("00:00:00.000 R 1F000002 01 02");
    gateway.write(" 07 08\r\n");
    gateway.hear(WIND);
    assert.deepEqual(await bus.take(), [WIND_FRAME]);
    await until(() => bus.connection.report().dropped === 2);
  });

  it("keeps the gateway's gaps between frames, and goes on past midnight", async () => {
    const { gateway, bus } = await withGateway("tcp");
    gateway.write(
      ["23:59:59.700", "23:59:59.950", "00:00:00.010"].map((time) => `${time} R ${WIND}\r\n`).join(""),
    );
    const [first, second, third] = (await bus.takeFrames(3)).map(({ timestamp }) => timestamp);
    assert.equal(Math.round(second - first), 250);
    assert.ok(third >= second && Math.abs(third - Date.now()) < 60000);
  });

  describe("against canboatjs", () => {
    let canboat;
    // It is no devDependency, since it would bring 88 packages and a native build to every checkout.
    before(function () {
      this.timeout(600000);
      const folder = tempFolder();
      const flags = ["--ignore-scripts", "--omit=optional", "--prefer-offline", "--no-audit", "--silent"];
      run("npm", "install", "--prefix", folder, ...flags, `${CANBOAT}@3.20.0`);
      canboat = require(path.join(folder, "node_modules", CANBOAT));
    });

    it("reads and writes the lines that canboatjs does, also those of a fast packet", async () => {
      const log = { pgn: 128275, prio: 6, src: 35, dst: 255, fields: { log: 123456, tripLog: 789 } };
      const { gateway, bus } = await withGateway("tcp");
      const lines = canboat.pgnToYdgwFullRawFormat(log);
      gateway.write(lines.map((line) => `${line}\r\n`).join(""));
      await bus.send(...(await bus.take(3)));
      const theirs = lines.map((line) => line.split(" ").slice(2).join(" ").toUpperCase());
      assert.deepEqual(gateway.onBus, theirs);
      const parser = new canboat.FromPgn({ useCamel: true });
      const { pgn, src, fields } = gateway.onBus.map((line) => parser.parseString(line)).at(-1);
      assert.deepEqual(
        { pgn, src, log: fields.log, tripLog: fields.tripLog },
        { pgn: 128275, src: 35, ...log.fields },
      );
    });

    for (const name of ["merrimac-ydwg-2020.raw", "simulator2.raw"])
      it(`reads every frame of ${name} as canboatjs does`, async function () {
        if (!corpus()) this.skip();
        const text = fs.readFileSync(corpus("marine", name), "latin1");
        const theirs = text
          .trim()
          .split("\r\n")
          .map((line) => canboat.parseN2kString(line));
        const { gateway, bus } = await withGateway("tcp");
        gateway.write(text);
        const ours = await bus.takeFrames(theirs.length);
        assert.deepEqual(
          ours.map(({ id, data }) => ({ id, data })),
          theirs.map(({ canId, data }) => ({ id: canId, data })),
        );
        assert.deepEqual(bus.warnings, []);
      });
  });
});
