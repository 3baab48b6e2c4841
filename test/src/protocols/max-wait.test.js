const { assert } = require("../../support/helpers");
const { bytes, pattern, simulatedWire } = require("../../support/protocols");

describe("maxWait", () => {
  function assertExpired(job, at) {
    assert.ok(job.time >= at && job.time <= at + 2, `It ended at ${job.time}, and not at ${at}`);
    assert.deepEqual(
      job.ends.map(({ code }) => code),
      ["CAN_SEND_TIMEOUT"],
    );
  }

  it("ends each ISO-TP message at its own time", () => {
    const wire = simulatedWire();
    const node = wire.add("isotp", { txId: "7E0", maxWait: 200 });
    const running = node.ask(pattern(20));
    const first = node.ask(bytes("01"));
    wire.clock.advance(100);
    const second = node.ask(bytes("02"));
    wire.clock.advance(800);
    assertExpired(first, 200);
    assertExpired(second, 300);
    assert.deepEqual(running.ends, []);
  });

  it("counts what a job has waited before it was submitted", () => {
    const wire = simulatedWire();
    const node = wire.add("isotp", { txId: "7E0", maxWait: 200 });
    node.ask(pattern(20));
    const fresh = node.ask(bytes("01"));
    const old = node.ask(bytes("02"), { waited: 150 });
    wire.clock.advance(800);
    assertExpired(old, 50);
    assertExpired(fresh, 200);
  });

  it("ends requests that wait for another node's turn, and gives up their place", () => {
    const wire = simulatedWire();
    const slow = wire.add("diagnostics", { txId: "7E0" });
    const hasty = wire.add("diagnostics", { txId: "7E0", maxWait: 200 });
    slow.ask(bytes("22F190"));
    const first = hasty.ask(bytes("22F191"));
    const second = hasty.ask(bytes("22F192"));
    slow.ask(bytes("22F193"));
    wire.clock.advance(5000);
    assertExpired(first, 200);
    assertExpired(second, 200);
    assert.deepEqual(wire.take(), ["7E0#0322F19000000000", "7E0#0322F19300000000"]);
  });

  for (const [kind, data] of Object.entries({ message: pattern(20), request: undefined })) {
    const task = { pgn: 0xef00, priority: 6, destination: 0, data };

    it(`ends a J1939 ${kind} while the address is claimed`, () => {
      const wire = simulatedWire();
      const node = wire.add("j1939", { maxWait: 100 });
      wire.take();
      const job = node.ask(task);
      wire.clock.advance(1000);
      assertExpired(job, 100);
      assert.match(job.ends[0].message, /address was still being claimed/);
      assert.deepEqual(wire.take(), []);
    });

    it(`counts the claim and the queue together for a J1939 ${kind}`, () => {
      const wire = simulatedWire();
      const node = wire.add("j1939", { maxWait: 400 });
      node.ask(task);
      const job = node.ask(task);
      wire.clock.advance(1000);
      assertExpired(job, 400);
    });
  }

  const REQUESTS = {
    isotp: pattern(20),
    diagnostics: bytes("22F190"),
    j1939: { pgn: 0xef00, priority: 6, destination: 0, data: pattern(20) },
  };
  for (const [kind, request] of Object.entries(REQUESTS)) {
    it(`leaves no timer when the queue of ${kind} is empty or halted`, () => {
      const wire = simulatedWire();
      const node = wire.add(kind, { txId: "7E0" });
      const askTwice = () => [node.ask(request), node.ask(request)];
      askTwice();
      wire.clock.advance(5000);
      const whenEmpty = wire.clock.pending();
      askTwice();
      node.endpoint.halt(new Error("halted"));
      const whenHalted = wire.clock.pending();
      node.endpoint.run(false);
      askTwice();
      node.endpoint.halt(new Error("halted"));
      assert.deepEqual(
        { whenEmpty, whenHalted, whenHaltedAtOnce: wire.clock.pending() },
        { whenEmpty: 0, whenHalted: 0, whenHaltedAtOnce: 0 },
      );
    });
  }
});
