const { internal } = require("./helpers");

const { Orders } = internal("cyclic/requested/flow-requests");
const { CyclicSender } = internal("cyclic/cyclic-sender");
const { Settings } = internal("base/settings");

/** A `CyclicSender` with what its node adds: `start`, `stop`, and lists of what it has told. */
function senderOn(runner, settings, clock, orders = new Orders(settings.autostart ?? true)) {
  const [errors, notices] = [[], []];
  const events = { error: (error) => errors.push(error), notice: (text) => notices.push(text) };
  const sender = new CyclicSender(new Settings(settings), orders, runner, events, clock);
  sender.markOutletOpen();
  return Object.assign(sender, {
    errors,
    notices,
    start: (topic) => sender.take({ topic, startTurn: orders.nextTurn() }),
    stop(topic) {
      orders.noteStop({ topic, turn: orders.nextTurn() });
      sender.obeyStops();
    },
  });
}

module.exports = { senderOn };
