import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";

export const USAGE = `Usage: can-dbc test FLOW.json [options]

Runs a flow without the editor, and prints the result of each "expect" step.

  --junit FILE       Write the result as JUnit XML
  --html FILE        Write the result as a web page
  --timeout SECONDS  Give up after this long (default: 60)
  --user-dir FOLDER  Where relative paths and further nodes are (default: the flow's folder)

It exits with 0 if all steps passed, 1 if one failed or never ran, and 2 if the flow could not be run.`;

export interface TestOptions {
  flowFile: string;
  junit: string | undefined;
  html: string | undefined;
  timeoutMs: number;
  userDir: string;
}

const LONGEST_SECONDS = 2_000_000;

/** Undefined asks for help. Throws for anything else that is not a test to run. */
export function readArguments(args: string[]): TestOptions | undefined {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      junit: text,
      html: text,
      timeout: text,
      "user-dir": text,
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return undefined;
  const [command, flowFile, extra] = positionals;
  if (command !== "test" || flowFile === undefined || extra !== undefined)
    throw new Error('Give the command "test" and one flow file');
  const seconds = Number(values.timeout ?? 60);
  if (!(seconds > 0 && seconds <= LONGEST_SECONDS))
    throw new Error(`--timeout must be a number of seconds above 0, and at most ${LONGEST_SECONDS}`);
  return {
    flowFile: resolve(flowFile),
    junit: values.junit,
    html: values.html,
    timeoutMs: seconds * 1000,
    userDir: resolve(values["user-dir"] ?? dirname(flowFile)),
  };
}
