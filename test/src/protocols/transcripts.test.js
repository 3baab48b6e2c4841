const { assert, candump, corpus, Reassembler, toFrame } = require("../../support/helpers");
const { bytes, hexOf, playAgainst, simulatedWire, vectors } = require("../../support/protocols");

const FILES = [
  "isotp-kernel",
  "isotp-recorded",
  "j1939-kernel",
  "j1939-recorded",
  "nmea2000-made",
  "nmea2000-recorded",
];
/** python-can-isotp abandons the transfer in both. We go on with it, as Linux does. */
const DISPUTED = [
  "stray consecutive and flow control frames, reserved frame type",
  "short consecutive frame in the middle is ignored",
];

const idOf = (frame) => candump({ ...frame, data: Buffer.alloc(0) }).split("#")[0];
const listed = ({ address, j1939, data, ...frame }) =>
  j1939
    ? { pgn: j1939.pgn, source: j1939.source, destination: j1939.destination, data: hexOf(data) }
    : { id: idOf(frame), ...(address !== undefined && { address }), data: hexOf(data) };

describe("the corpus's transcripts", () => {
  if (!corpus()) return it("need CAN_CORPUS");
  const cases = FILES.flatMap(vectors);

  it("are all here, and only the known ones are disputed", () => {
    assert.ok(cases.length > 80);
    assert.deepEqual(
      cases.filter(({ disputed }) => disputed).map(({ name }) => name),
      DISPUTED,
    );
  });

  for (const { name, protocol, kind, options = {}, frames, messages } of cases) {
    it(`overheard, ${protocol}: ${name}`, () => {
      const { ids = [options.txId, options.rxId], txAddress, fastPgns } = options;
      const reassembler = new Reassembler({ protocol, ids, addressByte: txAddress !== undefined, fastPgns });
      const heard = frames.flatMap((line) => reassembler.push(line));
      // A listener also gives the messages for other addresses than the receiver's.
      const isListed = ({ address }) => kind !== "receive" || address === txAddress;
      assert.deepEqual(heard.filter(isListed).map(listed), messages);
    });
  }

  for (const { name, kind, options, frames, messages, send, errors } of cases) {
    if (!options?.txId || kind === "listen") continue;
    const { txId, rxId, txAddress, rxAddress, stMin = 0, txDl } = options;
    const settings = { ...options, frameSize: txDl, stMin: stMin > 0xf0 ? (stMin - 0xf0) / 10 : stMin };

    if (kind !== "receive") {
      it(`as ISO-TP's sender: ${name}`, () => {
        const wire = simulatedWire();
        const sender = wire.add("isotp", settings);
        const job = sender.ask(bytes(send ?? messages[0].data));
        const flowControl = frames.filter((line) => idOf(toFrame(line)) === rxId);
        // Linux was the sender there, so only in scripted cases does the time of the answers mean anything.
        if (kind === "send") playAgainst(wire, frames, (frame) => idOf(frame) === txId);
        else for (const line of flowControl) wire.playAndWait(candump(toFrame(line)), 500);
        const expected = frames.map((line) => toFrame(line)).filter((frame) => idOf(frame) === txId);
        assert.deepEqual(wire.take(sender), expected.map(candump));
        assert.deepEqual(
          job.ends.map((error) => error?.code),
          [messages.length ? undefined : "CAN_TRANSFER_FAILED"],
        );
      });
    }
    if (kind === "send") continue;

    it(`as ISO-TP's receiver: ${name}`, () => {
      const wire = simulatedWire();
      const mirrored = { txId: rxId, rxId: txId, txAddress: rxAddress, rxAddress: txAddress, maxSize: 66000 };
      const receiver = wire.add("isotp", { ...settings, ...mirrored });
      const answers = playAgainst(wire, frames, (frame) => idOf(frame) === rxId);
      assert.deepEqual(wire.take(receiver), answers);
      assert.deepEqual(
        receiver.events.map(({ message }) => listed(message)),
        messages,
      );
      assert.ok(receiver.errors.length >= (errors?.length ?? 0));
    });
  }

  function claimed(wire, address) {
    const node = wire.add("j1939", { address });
    wire.clock.advance(300);
    wire.take();
    return node;
  }

  for (const { name, kind, options, frames, messages, send } of vectors("j1939-kernel")) {
    const from = (address) => (frame) => (frame.id & 0xff) === address;
    const [first] = messages;

    if (kind === "send" || (kind === "transfer" && messages.length === 1)) {
      it(`as J1939's sender: ${name}`, () => {
        const wire = simulatedWire();
        const source = options?.address ?? first.source;
        const { pgn, destination, data } = send ?? first;
        const node = claimed(wire, source);
        const job = node.ask({ pgn, destination, priority: 6, data: bytes(data) });
        const all = frames.map((line) => toFrame(line));
        for (const frame of all.filter((each) => !from(source)(each))) wire.playAndWait(candump(frame), 50);
        wire.clock.advance(5000);
        assert.deepEqual(wire.take(node), all.filter(from(source)).map(candump));
        assert.deepEqual(
          job.ends.map((error) => error?.code),
          [first ? undefined : "CAN_TRANSFER_FAILED"],
        );
      });
    }
    if (kind === "send") continue;

    it(`as J1939's receiver: ${name}`, () => {
      const address =
        options?.address ?? messages.find(({ destination }) => destination < 255)?.destination ?? 200;
      const wire = simulatedWire();
      const node = claimed(wire, address);
      const answers = playAgainst(wire, frames, from(address));
      assert.deepEqual(wire.take(node), answers);
      assert.deepEqual(
        node.events.filter(({ message }) => message).map(({ message }) => listed(message)),
        messages,
      );
    });
  }
});
