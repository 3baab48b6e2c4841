import { MAX_EXTENDED_ID, MAX_STANDARD_ID } from "../../../frame/frame";
import { unavailable } from "../../device";
import { ANY_FRAME, type FrameFilter } from "../../filter";
import type { PassThruLibrary } from "./library";
import { MessageArray } from "./message-array";

const PASS_FILTER = 1;
const CLEAR_MSG_FILTERS = 0x0a;
/** Libraries need only support ten, and two are kept for changing over. */
const MOST_FILTERS = 8;

interface PassFilter {
  ext: boolean;
  mask: number;
  pattern: number;
}
type FilterSet = Map<string, PassFilter>;

/** A filter applies to one width of id, so "any" takes two. */
function toFilterSet(filters: readonly FrameFilter[]): FilterSet {
  const list = filters.flatMap(({ id, mask, format }) =>
    (format === "any" ? [false, true] : [format === "extended"]).map((ext) => {
      const used = mask & (ext ? MAX_EXTENDED_ID : MAX_STANDARD_ID);
      return { ext, mask: used, pattern: id & used };
    }),
  );
  return new Map(list.map((filter) => [JSON.stringify(filter), filter]));
}

const PASS_ALL = toFilterSet([ANY_FRAME]);

/** A channel's filters. Nothing is received without one. */
export class PassFilters {
  private readonly installed = new Map<string, bigint>();

  constructor(
    private readonly library: PassThruLibrary,
    private readonly channel: bigint,
  ) {
    // A new channel should have none anyway, and some libraries cannot do this.
    library.call("Ioctl", channel, CLEAR_MSG_FILTERS, null, null);
    this.apply(PASS_ALL);
  }

  /** Changes over by way of letting everything through, so that no frame is missed meanwhile. */
  set(filters: readonly FrameFilter[] | undefined): void {
    if (!this.library.has("StopMsgFilter")) return;
    const wanted = toFilterSet(filters ?? []);
    this.apply(PASS_ALL);
    if (wanted.size === 0 || wanted.size > MOST_FILTERS) return;
    // A library that refuses one is left letting everything through.
    if (this.add(wanted) === undefined) this.apply(wanted);
  }

  private apply(wanted: FilterSet): void {
    const refusal = this.add(wanted);
    // A library that does not tell the widths apart refuses the second of a pair as a repeat.
    if (refusal !== undefined && ![...wanted.keys()].some((key) => this.installed.has(key)))
      throw unavailable(refusal);
    for (const [key, id] of this.installed) {
      if (wanted.has(key)) continue;
      this.library.require("StopMsgFilter", this.channel, id);
      this.installed.delete(key);
    }
  }

  /** Returns why the library refused, if it did. */
  private add(filters: FilterSet): string | undefined {
    const message = (ext: boolean, id: number): Buffer =>
      new MessageArray(this.library.longSize, 1).set({ id, ext, data: Buffer.alloc(0) });
    for (const [key, { ext, mask, pattern }] of filters) {
      if (this.installed.has(key)) continue;
      const id = Buffer.alloc(8);
      const status = this.library.call(
        "StartMsgFilter",
        this.channel,
        PASS_FILTER,
        message(ext, mask),
        message(ext, pattern),
        null,
        id,
      );
      if (status !== "NOERROR") return this.library.explain("StartMsgFilter", status);
      this.installed.set(key, id.readBigUInt64LE());
    }
    return undefined;
  }
}
