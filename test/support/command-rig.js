const { closeBuses, openBus } = require("./bus");
const { fileDatabase, load, unload, virtualBus } = require("./flow");
const { assert, processorOf, sleep, tempFile, until } = require("./helpers");

const FIRST_VERSION = {
  name: "Cmd",
  id: 256,
  max: 3000,
  factor: 1,
  brake: "Brake",
  gears: ["Neutral", "Park", "Drive"],
  hasExtra: false,
};

/** A database in which the ECU "Rig" commands a machine, with these changes to its first version. */
function commandDbc(changes) {
  const { name, id, max, factor, brake, gears, hasExtra } = { ...FIRST_VERSION, ...changes };
  return `BO_ ${id} ${name}: 4 Rig
 SG_ Speed : 0|16@1+ (${factor},0) [0|${max}] "" Ecu
 SG_ ${brake} : 16|8@1+ (1,0) [0|100] "" Ecu
 SG_ Gear : 24|8@1+ (1,0) [0|7] "" Ecu
BO_ 2 Aux: 1 Rig
 SG_ Lamp : 0|8@1+ (1,0) [0|9] "" Ecu
${hasExtra ? "BO_ 3 Extra: 0 Rig\n" : ""}BO_ 4 State: 1 Ecu
 SG_ Level : 0|8@1+ (1,0) [0|9] "" Rig
VAL_ ${id} Gear ${gears.map((label, raw) => `${raw} "${label}"`).join(" ")} ;
BA_DEF_ BO_ "GenMsgCycleTime" INT 0 10000;
BA_DEF_DEF_ "GenMsgCycleTime" 2;
`;
}

/** Loads nodes that use the bus "bus" and the database "db", and listens to that bus. */
async function commandRig(nodes, { isMissing } = {}) {
  const file = tempFile("rig.dbc", commandDbc());
  const ear = await openBus({ driver: "virtual", channel: "test" });
  let bus = virtualBus("bus");
  let database = fileDatabase(isMissing ? `${file}.missing` : file);
  let processor = processorOf(commandDbc());
  let deploys = 0;
  const flow = await load([bus, database, ...nodes]);
  const settled = () => until(() => flow.node("db").live.current ?? flow.node("db").live.error);
  await settled();
  return {
    ...flow,
    ear,
    file,
    async reload(changes) {
      await flow.reload(commandDbc(changes));
      processor = processorOf(commandDbc(changes));
    },
    /** Deploys a change to "bus" or "db", with any further settings for it. */
    async change(id, settings, type = "nodes") {
      if (id === "bus") bus = { ...bus, name: `bus ${++deploys}`, ...settings };
      else database = { ...database, name: `database ${++deploys}`, ...settings };
      await flow.deploy([bus, database, ...nodes], type);
      if (flow.node("db").live) await settled();
    },
    /** A frame's message and values, with labels in place of their numbers. */
    read(frame) {
      const { message, signals, labels } = processor.decode(frame, { labels: true });
      return { name: message.name, ...signals, ...labels };
    },
    /** Waits for each of these messages, and gives their last values. No other may be on the bus. */
    async hears(...names) {
      const heard = () => ear.frames.map((frame) => this.read(frame));
      ear.frames.length = 0;
      await sleep(10);
      await until(() => names.every((name) => heard().some((each) => each.name === name)), names.join());
      const last = new Map(heard().map((each) => [each.name, each]));
      assert.deepEqual([...last.keys()].sort(), names.toSorted());
      return names.map((name) => last.get(name));
    },
    codes: async () => (await flow.caught()).map(({ code }) => code),
  };
}

const closeRig = () => unload().then(closeBuses);
const cyclic = (settings) => ({
  id: "cyclic",
  type: "can-cyclic",
  bus: "bus",
  database: "db",
  ecu: "Rig",
  ...settings,
});

module.exports = { closeRig, commandDbc, commandRig, cyclic, FIRST_VERSION };
