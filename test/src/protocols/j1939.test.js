const fc = require("fast-check");
const { assert, CanError, canError, internal } = require("../../support/helpers");
const { bytes, hexOf, pattern, simulatedWire } = require("../../support/protocols");

const { toJ1939Task } = internal("protocols/j1939/task");

const task = (fields) => toJ1939Task(fields, undefined, 2 ** 20);
const messagesOf = ({ events }) =>
  events
    .filter(({ message }) => message && message.j1939.pgn !== 0xee00)
    .map(({ message }) => hexOf(message.data));
const outcomes = ({ replies }) =>
  replies.map(({ outcome, message }) => (message ? hexOf(message.data) : outcome));
const codes = ({ ends }) => ends.map((error) => error?.code);

describe("a J1939 participant", () => {
  let wire;
  beforeEach(() => (wire = simulatedWire()));
  function claimed(...settings) {
    const nodes = settings.map((each) => wire.add("j1939", each));
    wire.clock.advance(300);
    wire.take();
    return nodes;
  }

  it("sends only its claim for 250 ms, and answers nothing else meanwhile", () => {
    const node = wire.add("j1939", { j1939Name: "8000000000000005" });
    const job = node.ask(task({ pgn: 0xff00, data: "01" }));
    wire.play("18EA8001#CAFE00", "1CEC8001#100900020200EF00");
    wire.clock.advance(249);
    assert.deepEqual(wire.take(node), ["18EEFF80#0500000000000080"]);
    wire.clock.advance(5);
    assert.deepEqual([wire.take(node), job.ends], [["18FF0080#01"], [null]]);
  });

  it("shares out the addresses when many want the same", () => {
    const nodes = Array.from({ length: 12 }, () => wire.add("j1939", { address: 245 }));
    wire.clock.advance(2000);
    const addresses = new Set(nodes.map(({ states }) => states.at(-1).address));
    assert.equal(addresses.size, 12);
    assert.ok(addresses.has(245) && addresses.has(246));
    assert.ok([...addresses].every((address) => address >= 128 && address <= 247));
  });

  it("settles 40 nodes that want the same address with a few frames each", () => {
    const nodes = Array.from({ length: 40 }, () => wire.add("j1939", { address: 128 }));
    wire.clock.advance(1000);
    const last = nodes.map(({ states }) => states.at(-1)).filter(({ phase }) => phase === "claimed");
    assert.equal(new Set(last.map(({ address }) => address)).size, 40);
    assert.ok(wire.log.length < 40 * 8, `${wire.log.length} frames`);
  });

  it("defends its address at once, and answers a crowd of further rivals with one claim", () => {
    const [node] = claimed({ j1939Name: "8000000000000005" });
    const claim = "18EEFF80#0500000000000080";
    wire.play(...["06", "07", "08"].map((rival) => `18EEFF80#${rival}00000000000080`));
    assert.deepEqual(wire.take(node), [claim]);
    wire.clock.advance(100);
    assert.deepEqual(wire.take(node), [claim]);
    wire.play(...["06", "07"].map((rival) => `18EEFF80#${rival}00000000000080`));
    node.endpoint.halt(new Error("away"));
    assert.equal(wire.clock.pending(), 0);
  });

  it("falls silent in the middle of a transfer when it loses its address", () => {
    const [node] = claimed({ keepAddress: true });
    const job = node.ask(task({ pgn: 0xff00, data: pattern(100) }));
    wire.clock.advance(120);
    wire.take();
    wire.play("18EEFF80#0100000000000000");
    wire.clock.advance(5000);
    assert.match(wire.take(node).join(), /^18EEFFFE#\w{16}$/);
    assert.deepEqual(
      [codes(job), codes(node.ask(task({ request: "DM1" }))), node.errors.length],
      [["CAN_NO_ADDRESS"], ["CAN_NO_ADDRESS"], 1],
    );
  });

  it("does not fight a twin, and keeps trying on a bus that takes nothing", () => {
    const twins = claimed({ j1939Name: "8000000000000005" }, { j1939Name: "8000000000000005" });
    assert.match(twins.flatMap(({ errors }) => errors).join(), /the same NAME/);
    assert.deepEqual(
      twins.map(({ states }) => states.at(-1).phase),
      ["lost", "claimed"],
    );
    const [node] = claimed({ address: 9 });
    node.endpoint.halt(new Error("away"));
    node.failure = new CanError("CAN_SEND_TIMEOUT", "no acknowledgement");
    node.endpoint.run(false);
    wire.clock.advance(5500);
    assert.deepEqual(
      [node.errors.length, codes(node.ask(task({ request: 1 << 8 })))],
      [1, ["CAN_SEND_TIMEOUT"]],
    );
    node.failure = undefined;
    wire.clock.advance(1000);
    assert.deepEqual(node.states.at(-1), { phase: "claimed", address: 9 });
  });

  it("never answers for others, and refuses requests to itself that the flow does not answer", () => {
    const [node] = claimed({ answers: "65260" });
    wire.play(
      "1CEC8101#100900020200EF00",
      "18EA8101#EBFE00",
      "18EAFF01#EBFE00",
      "18EA8001#EBFE00",
      "18EA8001#ECFE00",
    );
    assert.deepEqual(wire.take(node), ["18E8FF80#01FFFFFF01EBFE00"]);
    assert.deepEqual(node.events, [
      { kind: "request", request: { pgn: 65260, priority: 6, source: 1, destination: 128 } },
    ]);
  });

  it("gives each request its answers: from all, long and slow, busy, refused or none", () => {
    const [node, engine] = claimed({}, { address: 0, answers: "DM2 65260 65259 65242" });
    const fromAll = node.ask(task({ request: "DM2" }));
    wire.play("18FECB03#00FF00000000FFFF");
    engine.ask(task({ pgn: "DM2", data: pattern(202) }));
    const [busy, refused, silent] = [65260, 65261, 65259].map((request) =>
      node.ask(task({ request, destination: 0 })),
    );
    wire.play("18E8FF00#03FFFFFF80ECFE00", "18E8FF00#01FFFFFF81ECFE00");
    wire.clock.advance(210);
    wire.play("18FEEC01#BB", "18FEEC00#AA");
    wire.clock.advance(5000);
    assert.deepEqual([fromAll, busy, refused, silent].map(outcomes), [
      ["00FF00000000FFFF", hexOf(pattern(202))],
      ["AA"],
      ["refused"],
      ["timeout"],
    ]);
    assert.equal(wire.take(node).filter((text) => text === "18EA0080#ECFE00").length, 2);
  });

  it("holds when asked, sends packets again, and obeys an abort", () => {
    const [node] = claimed({});
    const [job, aborted] = [0, 1].map(() =>
      node.ask(task({ pgn: 0xef00, destination: 1, data: pattern(9) })),
    );
    for (const control of [
      "1100FFFFFF",
      "1100FFFFFF",
      "110201FFFF",
      "110102FFFF",
      "13090002FF",
      "FF01FFFFFF",
    ])
      wire.playAndWait(`1CEC8001#${control}00EF00`, 600);
    assert.deepEqual(
      wire.take(node).map((text) => text.slice(2, 11)),
      ["EC0180#10", "EB0180#01", "EB0180#02", "EB0180#02", "EC0180#10"],
    );
    assert.deepEqual(job.ends, [null]);
    assert.match(aborted.ends[0].message, /aborted the transfer: busy/);
  });

  it("lets a short message pass a long one, unless it is a newer value of the same PGN", () => {
    const [node, other] = claimed({}, { address: 1 });
    for (const [pgn, data] of [
      ["DM1", pattern(10)],
      ["DM1", "00FF"],
      [0xff00, "07"],
    ])
      node.ask(task({ pgn, data }));
    wire.clock.advance(500);
    assert.deepEqual(messagesOf(other), ["07", hexOf(pattern(10)), "00FF"]);
  });

  it("sends fast packets by their PGN, however short", () => {
    const [node, other] = claimed({ nmea2000: true }, { address: 1, nmea2000: true });
    for (const data of ["0102", pattern(223), pattern(224)]) node.ask(task({ pgn: 129029, data }));
    wire.clock.advance(5000);
    assert.deepEqual(wire.take(node).slice(0, 2), ["19F80580#00020102FFFFFFFF", "19F80580#20DF00070E151C23"]);
    assert.deepEqual(messagesOf(other), [bytes("0102"), pattern(223), pattern(224)].map(hexOf));
  });

  it("either delivers a message whole or fails it, whatever frames are lost", () => {
    let mended = 0;
    let failed = 0;
    const check = (length, losses) => {
      wire = simulatedWire();
      const [sender, receiver] = claimed({}, { address: 1 });
      let count = 0;
      wire.loses = () => losses.includes(count++);
      const jobs = [1, 2].map((seed) =>
        sender.ask(task({ pgn: 0xef00, destination: 1, data: pattern(length, seed) })),
      );
      wire.clock.advance(60000);
      const got = messagesOf(receiver);
      const sent = [1, 2].map((seed) => hexOf(pattern(length, seed)));
      assert.deepEqual([got.filter((data) => !sent.includes(data)), wire.clock.pending()], [[], 0]);
      jobs.forEach(({ ends }, index) =>
        assert.ok(ends.length === 1 && (ends[0] || got.includes(sent[index]))),
      );
      if (jobs.some(({ ends }) => ends[0])) failed++;
      else if (losses.some((each) => each < count)) mended++;
    };
    const lengths = fc.oneof(fc.integer({ min: 9, max: 120 }), fc.integer({ min: 1780, max: 1900 }));
    fc.assert(fc.property(lengths, fc.array(fc.nat(40), { maxLength: 4 }), check), {
      seed: 21,
      numRuns: 400,
    });
    assert.ok(mended > 20 && failed > 20, `${mended} mended, ${failed} failed`);
  });

  it("names what is wrong with a message", () => {
    const WRONG = [
      [{ pgn: 65226 }, /has no data/],
      [{ pgn: 0xef05, data: "01" }, /^pgn must be/],
      [{ pgn: 65226, data: "01", dest: 1 }, /unknown field "dest"/],
      [{ pgn: 0xee00, data: "01" }, /by itself/],
      [{ pgn: 65226, data: pattern(1786) }, /Give a destination/],
      [{ request: 65226, destination: 254 }, /without an address/],
      [{ id: 0x123, data: "01" }, /29-bit/],
    ];
    for (const [fields, cause] of WRONG)
      assert.throws(() => task(fields), canError("CAN_INVALID_REQUEST", cause));
  });
});
