const fs = require("node:fs");
const { fakeClock } = require("./clock");
const { candump, corpus, internal, toFrame } = require("./helpers");

const { Settings } = internal("base/settings");
const { passesAny } = internal("bus/filter");
const { SERVICES } = internal("engine/services/index");
const { Turns } = internal("protocols/endpoints/turns");

const { readSettings } = internal("base/setting-declarations");

const READERS = {
  isotp: {
    declared: internal("protocols/isotp/settings").ISOTP_SETTINGS,
    optionsOf: internal("protocols/isotp/options").isoTpOptionsOf,
  },
  diagnostics: {
    declared: internal("protocols/diagnostics/settings").DIAGNOSTIC_SETTINGS,
    optionsOf: internal("protocols/diagnostics/client").diagnosticOptionsOf,
  },
  j1939: {
    declared: internal("protocols/j1939/settings").J1939_SETTINGS,
    optionsOf: internal("protocols/j1939/options").j1939OptionsOf,
  },
};

function readOptions(kind, settings, seed = "") {
  const { declared, optionsOf } = READERS[kind];
  return optionsOf(readSettings(declared, new Settings(settings)), seed);
}

const bytes = (hex) => Buffer.from(hex, "hex");
const hexOf = (data) => data.toString("hex").toUpperCase();
/** Bytes that differ with the seed, and do not repeat within a frame's distance. */
const pattern = (length, seed = 0) =>
  Buffer.from(Array.from({ length }, (_, index) => (index * 7 + (index >> 8) + seed * 31) & 0xff));

/** Endpoints on one wire, with a clock that moves only when told. `wire.loses` picks frames that nobody gets. */
function simulatedWire() {
  const clock = fakeClock();
  const turns = new Turns();
  const members = [];
  const carry = (frame, from) => {
    wire.log.push({ text: candump(frame), time: clock.now(), frame, from });
    if (wire.loses?.(frame)) return;
    for (const member of members.filter((each) => each !== from && passesAny(each.endpoint.filters, frame)))
      clock.after(0, () => member.endpoint.receive(toFrame(candump(frame))));
  };
  const wire = {
    clock,
    log: [],
    /** Takes the frames so far, or those of one member. */
    take: (from) =>
      wire.log
        .splice(0)
        .filter((entry) => !from || entry.from === from)
        .map(({ text }) => text),
    /** Frames of a scripted peer. */
    play(...texts) {
      for (const text of texts) {
        carry(toFrame(text));
        clock.advance(0);
      }
    },
    /** One frame, and then silence. */
    playAndWait(text, ms) {
      wire.play(text);
      clock.advance(ms);
    },
    add(kind, settings = {}, seed = String(members.length)) {
      const member = { events: [], errors: [], states: [], isPaused: false };
      const link = {
        clock,
        turns,
        isPaused: () => member.isPaused,
        send(frames, done) {
          // A list in `waiting` stands for a device that is full. It gets the callbacks.
          if (member.waiting) return void member.waiting.push(done);
          if (!member.failure) for (const frame of frames) carry(frame, member);
          done(member.failure);
        },
        tell: (events) => void (member.events.push(events), member.onEvent?.(events)),
        fail: (error) => member.errors.push(error),
        show: (state) => member.states.push(state),
      };
      member.endpoint = new SERVICES[kind].Endpoint(link, readOptions(kind, settings, seed));
      /** The job has `ends` once it has ended: a list of its error or null. */
      member.ask = (request, more) => {
        const job = { replies: [], ends: [] };
        const done = (error) => void (job.ends.push(error ?? null), (job.time = clock.now()));
        member.endpoint.submit({ request, reply: (reply) => job.replies.push(reply), done, ...more });
        clock.advance(0);
        return job;
      };
      members.push(member);
      member.endpoint.run(false);
      return member;
    },
  };
  return wire;
}

/** The frames of one transfer between the pair of nodes with this number, with those of its receiver. */
function transferFrames(protocol, pair, data, { blockSize, isAddressed }) {
  const wire = simulatedWire();
  if (protocol === "isotp") {
    const [sender] = [0x7e0, 0x7e8].map((first) => wire.add("isotp", { txId: first + pair, blockSize }));
    sender.ask(data);
  } else {
    const [sender] = [1, 11].map((first) => wire.add("j1939", { address: first + pair, nmea2000: true }));
    const [pgn, destination] = protocol === "j1939" ? [0xef00, isAddressed ? 11 + pair : 255] : [129029, 255];
    wire.clock.advance(300);
    wire.take();
    sender.ask({ pgn, priority: 6, destination, data });
  }
  wire.clock.advance(60000);
  return wire.take();
}

/** A file of the corpus, or undefined without one. */
const vectors = (name) =>
  corpus() && JSON.parse(fs.readFileSync(corpus("protocols", `${name}.json`), "utf8"));

/** Plays a transcript at its own pace, without the lines that `isOurs` picks. It gives those. */
function playAgainst(wire, lines, isOurs) {
  const frames = lines.map((line) => toFrame(line));
  const start = wire.clock.now();
  for (const frame of frames) {
    wire.clock.advance(Math.max(0, start + frame.timestamp - frames[0].timestamp - wire.clock.now()));
    if (!isOurs(frame)) wire.play(candump(frame));
  }
  wire.clock.advance(5000);
  return frames.filter(isOurs).map(candump);
}

module.exports = { bytes, hexOf, pattern, playAgainst, readOptions, simulatedWire, transferFrames, vectors };
