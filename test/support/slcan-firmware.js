const { openEnd } = require("./serial");

const BELL = "\x07";
const isFrame = (line) => /^[tTrRdDbB]/.test(line);

/** Each takes a command, changes the adapter's `mode`, and gives the reply. */
const FIRMWARES = {
  lawicel(line, adapter) {
    const isClosed = adapter.mode === "closed";
    if (line === "V") return "V1013\r";
    if (isFrame(line)) return adapter.mode === "open" ? "z\r" : BELL;
    if (line === "C" && !isClosed) adapter.mode = "closed";
    else if (isClosed && /^[OL]$/.test(line)) adapter.mode = line === "O" ? "open" : "listening";
    else if (!isClosed || !/^(S[0-8]|Y\d)$/.test(line)) return BELL;
    return "\r";
  },
  canable(line, adapter) {
    if (line === "C") adapter.mode = "closed";
    if (/^M/.test(line) && adapter.mode === "closed") adapter.isSilent = line === "M1";
    if (line === "O") adapter.mode = adapter.isSilent ? "listening" : "open";
    return line === "V" ? "b158aa7 github.com/normaldotcom/canable-fw.git\r" : "";
  },
  /** CANable's commands with Lawicel's replies. */
  weact: (line, adapter) => (line === "L" ? BELL : FIRMWARES.canable(line, adapter) || "\r"),
  /** It confirms everything but an empty line. */
  wican(line, adapter) {
    FIRMWARES.lawicel(line, adapter);
    return line === "V" ? "V2011\r" : "\r";
  },
  /** It confirms everything, and has no version. */
  plain(line, adapter) {
    FIRMWARES.lawicel(line, adapter);
    return "\r";
  },
  mute(line, adapter) {
    FIRMWARES.canable(line, adapter);
    return "";
  },
};

/** Plays an adapter on a cable's end. `firmware` is a name above, or such a function. */
async function adapterOn(end, firmware) {
  const adapter = { mode: "closed", commands: [], frames: [] };
  let partial = "";
  adapter.port = await openEnd(end, (chunk) => {
    const lines = (partial + chunk).split("\r");
    partial = lines.pop();
    for (const line of lines.filter(Boolean)) {
      (isFrame(line) ? adapter.frames : adapter.commands).push(line);
      const reply = (FIRMWARES[firmware] ?? firmware)(line, adapter);
      if (reply) adapter.port.write(reply);
    }
  });
  return adapter;
}

module.exports = { adapterOn, BELL, FIRMWARES };
