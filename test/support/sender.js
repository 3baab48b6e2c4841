const { internal } = require("./helpers");

const { FlowRequests } = internal("cyclic/requested/flow-requests");
const { CyclicSender } = internal("cyclic/cyclic-sender");
const { Settings } = internal("base/settings");

/** A `CyclicSender` with what its node adds: `start`, `stop`, and lists of what it has told. */
function senderOn(runner, settings, clock, requests = new FlowRequests(settings.autostart ?? true)) {
  const errors = [];
  const notices = [];
  const events = { error: (error) => errors.push(error), notice: (text) => notices.push(text) };
  const sender = new CyclicSender(new Settings(settings), requests, runner, events, clock);
  sender.markOutletOpen();
  return Object.assign(sender, {
    errors,
    notices,
    start: (topic) => sender.take({ topic, startTurn: requests.nextTurn() }),
    stop(topic) {
      requests.noteStop({ topic, turn: requests.nextTurn() });
      sender.obeyStops();
    },
  });
}

module.exports = { senderOn };
