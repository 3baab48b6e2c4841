const { subscribe } = require("node:diagnostics_channel");
const { openBus } = require("./bus");
const { internal, processorOf } = require("./helpers");
const { block } = require("./processes");
const { senderOn } = require("./sender");

/** Stands for Node-RED: it sends 001 every 10 ms on the bus of its argument, and takes orders from a test. */

const { CyclicHandle } = internal("engine/services/cyclic/handle");

async function main() {
  let child;
  subscribe("child_process", ({ process: started }) => (child = started));
  const bus = await openBus(JSON.parse(process.argv[2]));
  const runner = bus.connection.services.add(CyclicHandle, () => undefined);
  const sender = senderOn(runner, { messages: [{ message: "A", cycleTime: 10 }] });
  sender.load(processorOf("BO_ 1 A: 1 E\n"));
  const orders = {
    send: (frame) => void bus.send(frame),
    stop: () => sender.stop(),
    stall: () => block(Infinity),
    exit: () => process.exit(),
  };
  process.on("message", (given) => given.forEach(([name, argument]) => orders[name](argument)));
  process.on("disconnect", orders.exit);
  process.send({ engineId: child.pid });
}

void main();
