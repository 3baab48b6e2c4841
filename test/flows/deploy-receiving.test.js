const fs = require("node:fs");
const { numbered, range, useDeployRig } = require("../support/deploy-rig");
const { assert, sleep, tempFolder } = require("../support/helpers");
const { enginesOf, itOnLinux } = require("../support/processes");

const receiver = (id, more) => ({ id, type: "can-in", bus: "bus", wires: [[`${id}Frames`]], ...more });
const passOn = (id, next) => ({ id, type: "function", func: "return msg;", outputs: 1, wires: [[next]] });
const encodeEcho = [
  { id: "encode", type: "can-encode", database: "db", message: "Echo", wires: [["out"]] },
  { id: "out", type: "can-out", bus: "bus" },
];
const decode = (more) => ({
  id: "decode",
  type: "can-decode",
  database: "db",
  messages: ["Numbered"],
  ...more,
});

describe("received frames in a deploy", () => {
  const rig = useDeployRig();
  const numbersAt = async (name, count) =>
    (await rig.red.take(name, count)).map(({ payload }) => payload.Number ?? payload.data.readUInt32BE());
  const echoes = () => rig.wire.frames.filter(({ id }) => id === 6).map(({ data }) => data.readUInt32BE());

  const ECHO_FLOWS = {
    "can-in and Function nodes": [
      receiver("in", { wires: [["first"]] }),
      passOn("first", "decode"),
      decode({ wires: [["second"]] }),
      passOn("second", "encode"),
      ...encodeEcho,
    ],
    "a can-decode with a bus": [decode({ bus: "bus", wires: [["encode"]] }), ...encodeEcho],
  };
  for (const [title, nodes] of Object.entries(ECHO_FLOWS)) {
    itOnLinux(`all pass once through ${title}, on one engine, in 20 full deploys`, async () => {
      const flow = [{ id: "bus", maxAge: 60000 }, ...nodes];
      await rig.deploy(flow);
      const engines = enginesOf(rig.red.child.pid);
      let count = 0;
      const feeding = setInterval(() => rig.wire.send(...numbered(1, count++)), 2);
      try {
        for (let round = 0; round < 20; round++) {
          await rig.red.deploy(rig.flowOf(flow), round === 10 ? "reload" : "full");
          await rig.red.until(() => echoes().at(-1) >= count - 20);
        }
      } finally {
        clearInterval(feeding);
      }
      await rig.red.until(() => echoes().at(-1) === count - 1);
      assert.deepEqual(echoes(), range(count));
      assert.deepEqual(enginesOf(rig.red.child.pid), engines);
      assert.doesNotMatch(rig.red.log, /\[(?:warn|error)\] \[/);
    });
  }

  it("that wait in the backlog of a slow flow are left for the new nodes", async () => {
    const func = "const end = Date.now() + 2; while (Date.now() < end); return msg;";
    const flowOf = (first) => [
      { id: "bus", maxAge: 60000 },
      receiver("in", { wires: [["first"]] }),
      first,
      decode({ wires: [["encode"]] }),
      ...encodeEcho,
    ];
    await rig.deploy(flowOf({ ...passOn("first", "decode"), func }));
    // The slow flow would need 40 s for them.
    await rig.wire.send(...numbered(20000));
    await rig.red.until(() => echoes().length > 0);
    await rig.deploy(flowOf(passOn("first", "decode")));
    await rig.red.until(() => rig.wire.frames.at(-1).data.readUInt32BE() === 19999, "the last echo", 90000);
    assert.deepEqual(echoes(), range(20000));
  });

  it("are all recorded once through deploys of every type that follow each other at once", async () => {
    const folder = tempFolder();
    const flowOf = (name) =>
      rig.flowOf([
        receiver("in", { name, wires: [["record"]] }),
        { id: "record", type: "can-record", name, file: `${folder}/a.log` },
      ]);
    const recorded = () => {
      const text = fs
        .readdirSync(folder)
        .filter((name) => name.endsWith(".log"))
        .map((name) => fs.readFileSync(`${folder}/${name}`, "utf8"))
        .join("");
      return [...text.matchAll(/#(\w{8})/g)].map(([, digits]) => parseInt(digits, 16)).sort((a, b) => a - b);
    };
    await rig.red.deploy(flowOf("first"));
    await rig.red.status("in", /connected/);
    let count = 0;
    const feeding = setInterval(() => rig.wire.send(...numbered(3, 3 * count++)), 1);
    try {
      for (let round = 0; round < 12; round++) {
        const post = (type) =>
          rig.red.post("flows", flowOf(`${type} ${round}`), { "node-red-deployment-type": type });
        await Promise.all(["full", "reload", "reload", "nodes", "full", "flows"].map(post));
      }
    } finally {
      clearInterval(feeding);
    }
    await rig.red.until(() => recorded().at(-1) === 3 * count - 1);
    assert.deepEqual(recorded(), range(3 * count));
  });

  it("reach new nodes with other filters, with the time of their arrival", async () => {
    await rig.deploy([receiver("old", { filters: [{ id: "7FF" }] })]);
    const end = await rig.whileDeploying(rig.flowOf([receiver("new")]), "full", async () => {
      await rig.wire.send(...numbered(3000));
      await sleep(1000);
      return Date.now();
    });
    const frames = await rig.red.take("newFrames", 3000);
    assert.deepEqual(
      frames.map(({ payload }) => payload.data.readUInt32BE()),
      range(3000),
    );
    assert.ok(frames[0].payload.timestamp < end);
    await rig.red.until(() => rig.red.statuses.new?.bus.received === 3000);
    await rig.deploy([receiver("third")]);
    assert.equal((await rig.red.status("third", /connected/)).bus.received, 0);
  });

  it("go on reaching the nodes that a partial deploy leaves alone, and then those that it restarts", async () => {
    const flow = (name) => [
      receiver("stays", { wires: [["staysFrames", "decode"]] }),
      receiver("restarts", { name }),
      decode({ name, wires: [["decoded"]] }),
    ];
    await rig.deploy(flow("a"));
    await rig.whileDeploying(rig.flowOf(flow("b")), "nodes", async () => {
      await rig.wire.send(...numbered(500));
      assert.deepEqual(await numbersAt("staysFrames", 500), range(500));
    });
    await rig.wire.send(...numbered(10, 500));
    assert.deepEqual(await numbersAt("restartsFrames", 510), range(510));
    assert.deepEqual(await numbersAt("decoded", 510), range(510));
    assert.deepEqual(await numbersAt("staysFrames", 10), range(10, 500));
  });

  it("are counted in the log when the node that they were sent to is being restarted", async () => {
    const flow = (name) => [receiver("in", { wires: [["own", "seen"]] }), { ...passOn("own", "got"), name }];
    await rig.deploy(flow("a"));
    await rig.whileDeploying(rig.flowOf(flow("b")), "nodes", async () => {
      await rig.wire.send(...numbered(7));
      await rig.red.take("seen", 7);
    });
    await rig.logged(/7 messages were cut off.*next node on the wire/);
  });

  it("are counted when more come than the backlog holds, and the newest are kept", async () => {
    const flow = (name) => [{ id: "bus", backlog: 100 }, receiver("stays"), receiver("in", { name })];
    await rig.deploy(flow("a"));
    await rig.whileDeploying(rig.flowOf(flow("b")), "nodes", async () => {
      for (let part = 0; part < 5; part++) {
        await rig.wire.send(...numbered(50, part * 50));
        await rig.red.take("staysFrames", 50);
      }
    });
    assert.deepEqual(await numbersAt("inFrames", 100), range(100, 150));
    await rig.logged(/150 received frames were lost: more came during the deploy/);
    assert.equal((await rig.red.status("in", /lost/)).bus.dropped, 150);
  });

  it("keep a watchdog quiet and a snapshot honest about their age", async () => {
    const flow = [
      {
        id: "watch",
        type: "can-watch",
        bus: "bus",
        database: "db",
        wires: [["events"]],
        messages: [{ message: "Echo", cycleTime: 700 }],
      },
      { id: "ask", type: "inject", wires: [["snapshot"]] },
      {
        id: "snapshot",
        type: "can-snapshot",
        bus: "bus",
        database: "db",
        messages: ["Numbered"],
        staleAfter: 2000,
        wires: [["row"]],
      },
    ];
    const feeding = setInterval(() => rig.wire.send([6, "00000000"]), 5);
    try {
      await rig.deploy(flow);
      await rig.whileDeploying(rig.flowOf(flow), "full", () =>
        rig.wire.send([5, "00000009"]).then(() => sleep(3000)),
      );
      await rig.red.inject("ask");
      assert.deepEqual(Object.values((await rig.red.take("row"))[0].payload), [null]);
      assert.deepEqual(rig.red.debug("events"), []);
    } finally {
      clearInterval(feeding);
    }
  });

  it("are not held up by a deploy that is refused", async () => {
    await rig.deploy([receiver("in")]);
    const outdated = { flows: [], rev: "outdated" };
    assert.equal((await rig.red.post("flows", outdated, { "node-red-api-version": "v2" })).status, 409);
    await rig.wire.send(...numbered(3));
    assert.deepEqual(await numbersAt("inFrames", 3), range(3));
  });

  it("cross a virtual bus too", async () => {
    const flow = (name) => [
      { id: "near", type: "can-bus", driver: "virtual", receiveOwn: true },
      receiver("source", { wires: [["out", "seen"]] }),
      { id: "out", type: "can-out", bus: "near" },
      receiver("in", { bus: "near", name }),
    ];
    await rig.deploy(flow("a"));
    await rig.whileDeploying(rig.flowOf(flow("b")), "nodes", async () => {
      await rig.wire.send(...numbered(300));
      await rig.red.take("seen", 300);
    });
    assert.deepEqual(await numbersAt("inFrames", 300), range(300));
  });
});

describe("a bus in a deploy", () => {
  const rig = useDeployRig();
  const engines = () => enginesOf(rig.red.child.pid);

  for (const [title, change] of Object.entries({
    deleted: (flow) => flow.filter(({ id }) => id !== "bus"),
    disabled: (flow) => flow.map((node) => (node.id === "bus" ? { ...node, d: true } : node)),
    changed: (flow) => flow.map((node) => (node.id === "bus" ? { ...node, maxAge: 77 } : node)),
  })) {
    itOnLinux(`is closed at once when it is ${title}`, async () => {
      await rig.deploy([receiver("in")]);
      await rig.whileDeploying(change(rig.flowOf([receiver("in")])), "full", () =>
        rig.red.until(() => rig.wire.clients() === 0 && engines().length === 0),
      );
    });
  }

  itOnLinux("stays open when it is only renamed", async () => {
    await rig.deploy([receiver("in")]);
    const before = engines();
    await rig.deploy([{ id: "bus", name: "Powertrain" }, receiver("in")]);
    assert.deepEqual(engines(), before);
  });

  for (const type of ["full", "nodes"]) {
    it(`lets go of its device when a deploy of the type ${type} leaves it no user, and opens it again for one`, async () => {
      await rig.deploy([receiver("in")]);
      await rig.red.deploy(rig.flowOf([]), type);
      await rig.red.until(() => rig.wire.clients() === 0);
      await rig.red.deploy(rig.flowOf([receiver("in")]), "nodes");
      await rig.red.until(() => rig.wire.clients() === 1);
    });
  }

  itOnLinux("is replaced when a variable in its settings has a new value", async () => {
    const flowWith = (value) =>
      rig
        .flowOf([{ id: "bus", z: "tab", backlog: "${BACKLOG}" }, receiver("in")])
        .map((node) =>
          node.id === "tab" ? { ...node, env: [{ name: "BACKLOG", type: "num", value }] } : node,
        );
    await rig.red.deploy(flowWith("1000"));
    await rig.red.until(() => rig.wire.clients() === 1);
    const [first] = engines();
    await rig.red.deploy(flowWith("1000"));
    assert.deepEqual(engines(), [first]);
    await rig.red.deploy(flowWith("2000"));
    await rig.red.until(() => engines().length === 1 && engines()[0] !== first && rig.wire.clients() === 1);
  });
});
