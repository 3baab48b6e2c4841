const { fakeClock } = require("../../support/clock");
const { assert, candump, internal, processorOf } = require("../../support/helpers");
const { senderOn } = require("../../support/sender");

const { TimedTaskRunner } = internal("cyclic/task-runner");
const { Scheduler } = internal("cyclic/scheduler");

const DBC = `BO_ 1 Pack: 4 Bms
 SG_ Volts : 0|8@1+ (1,0) [0|255] "V" Inverter
 SG_ Amps : 8|8@1+ (1,0) [0|255] "A" Inverter
 SG_ Count : 16|8@1+ (1,0) [0|255] "" Inverter
 SG_ Sum : 24|8@1+ (1,0) [0|255] "" Inverter
BO_ 2 Alive: 0 Bms
BO_ 3 Cells: 2 Bms
 SG_ Page M : 0|8@1+ (1,0) [0|1] "" Inverter
 SG_ CellA m0 : 8|8@1+ (1,0) [0|255] "" Inverter
 SG_ CellB m1 : 8|8@1+ (1,0) [0|255] "" Inverter
BO_ 4 Flags: 1 Bms
 SG_ All : 0|8@1+ (1,0) [0|255] "" Inverter
 SG_ Low : 0|4@1+ (1,0) [0|15] "" Inverter
 SG_ High : 7|4@0+ (1,0) [0|15] "" Inverter
BO_ 5 Safe: 3 Bms
 SG_ Crc : 0|8@1+ (1,0) [0|255] "" Inverter
 SG_ Sequence : 8|4@1+ (1,0) [0|15] "" Inverter
 SG_ Torque : 16|8@1+ (1,0) [0|255] "" Inverter
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 10;
BA_DEF_ SG_ "GenSigStartValue" INT 0 255;
BA_ "GenSigStartValue" SG_ 1 Volts 48;
`;
const PACK = { message: "Pack", counter: "Count", algorithm: "xor", checksum: "Sum" };

function rig(messages, more) {
  const clock = fakeClock();
  const frames = [];
  const outlet = { isReady: () => true, send: (frame) => frames.push(candump(frame)) };
  const runner = new TimedTaskRunner(outlet, new Scheduler(clock));
  const sender = senderOn(runner, { messages, waitForValues: true, ...more }, clock);
  sender.load(processorOf(DBC));
  return {
    clock,
    sender,
    give: (values) => sender.take({ values }),
    /** What the next two cycles send, and what is waited for then. */
    look() {
      frames.length = 0;
      clock.advance(19);
      const sent = frames.splice(0);
      clock.advance(1);
      return { sent, waitingFor: sender.waitingFor };
    },
  };
}

describe("waiting for values", () => {
  it("holds a message back until its last signal has one, and sends the others meanwhile", () => {
    const { give, look } = rig([PACK, "Alive"]);
    assert.deepEqual(look(), { sent: ["002#", "002#"], waitingFor: ["Pack/Volts", "Pack/Amps"] });
    give({ Amps: 0 });
    assert.deepEqual(look(), { sent: ["002#"], waitingFor: ["Pack/Volts"] });
    give({ Volts: 0x30 });
    const { sent, waitingFor } = look();
    assert.deepEqual(
      { sent: sent.filter((text) => text !== "002#"), waitingFor },
      { sent: ["001#30000030", "001#30000131"], waitingFor: [] },
    );
  });

  it("sends start values as before without the setting", () => {
    const { look } = rig([PACK], { waitForValues: undefined });
    assert.deepEqual(look(), { sent: ["001#30000030", "001#30000131"], waitingFor: [] });
  });

  it("takes the values of a row as given", () => {
    const { give, look } = rig([{ ...PACK, values: { Amps: 1 } }]);
    assert.deepEqual(look(), { sent: [], waitingFor: ["Pack/Volts"] });
    give({ Volts: 2 });
    assert.deepEqual(look().sent, ["001#02010003", "001#02010102"]);
  });

  it("is not ended by a start or by a refused input, and waits for nothing while stopped", () => {
    const { give, look, sender } = rig([PACK]);
    assert.throws(() => give({ Volts: 1, Amps: 999 }));
    sender.stop();
    assert.deepEqual(look(), { sent: [], waitingFor: [] });
    sender.start();
    assert.deepEqual(look(), { sent: [], waitingFor: ["Pack/Volts", "Pack/Amps"] });
  });

  it("needs only the page that is sent, and waits again on a page without values", () => {
    const { give, look } = rig(["Cells"]);
    give({ CellB: 7 });
    assert.deepEqual(look(), { sent: ["003#0107", "003#0107"], waitingFor: [] });
    give({ Page: 0 });
    assert.deepEqual(look(), { sent: [], waitingFor: ["Cells/CellA"] });
  });

  it("needs every page of a rotation, but not its selector", () => {
    const { give, look } = rig([{ message: "Cells", rotate: true }]);
    give({ CellB: 7 });
    assert.deepEqual(look(), { sent: [], waitingFor: ["Cells/CellA"] });
    give({ CellA: 6 });
    assert.deepEqual(look(), { sent: ["003#0006", "003#0107"], waitingFor: [] });
  });

  it("needs no value for a signal whose bits others have filled", () => {
    const { give, look } = rig(["Flags", { message: "Safe", algorithm: "e2e11", dataId: 1 }]);
    give({ Low: 1 });
    assert.deepEqual(look().waitingFor, ["Flags/All", "Flags/High", "Safe/Torque"]);
    give({ High: 2 });
    assert.deepEqual(look(), { sent: ["004#21", "004#21"], waitingFor: ["Safe/Torque"] });
  });

  it("waits for a signal that a new version of the database adds", () => {
    const { give, look, sender } = rig([PACK]);
    give({ Volts: 1, Amps: 2 });
    sender.load(processorOf(DBC.replace("Pack: 4 Bms", 'Pack: 5 Bms\n SG_ Heat : 32|8@1+ (1,0) [0|9] "" X')));
    assert.deepEqual(look(), { sent: [], waitingFor: ["Pack/Heat"] });
  });

  it("falls back after a timeout only to values that a row has given", () => {
    const rows = [PACK, { message: "Flags", values: { All: 9 } }];
    const { clock, give, look } = rig(rows, { inputTimeout: 100, onTimeout: "defaults" });
    give({ Volts: 1, Amps: 2, All: 3 });
    clock.advance(200);
    const { sent, waitingFor } = look();
    assert.deepEqual(
      { sent: [...new Set(sent)], waitingFor },
      { sent: ["004#09"], waitingFor: ["Pack/Volts", "Pack/Amps"] },
    );
  });

  it("gives its runner no start values to fall back to by itself", () => {
    const { clock, give, look, sender } = rig([PACK], { inputTimeout: 100, onTimeout: "defaults" });
    give({ Volts: 1, Amps: 2 });
    // As in a stall of Node-RED, where only the engine sees the time run out.
    sender.close();
    clock.advance(200);
    assert.deepEqual(look().sent, []);
  });
});
